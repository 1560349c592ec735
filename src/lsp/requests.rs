//! What the server offers, and which function answers each request.

use super::job::Job;
use super::workspace::Workspace;
use super::{actions, completion, hover, navigation, outline};
use crate::source::Source;
use lsp_server::{ErrorCode, Request, Response};
use lsp_types as lsp;
use serde_json::{Value, json};

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": ["(", ","] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "foldingRangeProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "inlayHintProvider": true,
    })
}

/// An open document, and a place in it.
pub struct Cursor<'a> {
    pub workspace: &'a Workspace,
    pub job: &'a Job,
    pub source: Source,
    pub offset: usize,
}

type Refusal = (ErrorCode, String);
type Handler<'a> = dyn Fn(&Cursor) -> Result<Value, Refusal> + 'a;

fn field<T: serde::de::DeserializeOwned>(value: &Value, name: &str) -> Result<T, Refusal> {
    T::deserialize(&value[name])
        .map_err(|error| (ErrorCode::InvalidParams, format!("in `{name}`: {error}")))
}

pub fn answer(workspace: &Workspace, Request { id, method, params }: Request) -> Response {
    match dispatch(workspace, &method, &params) {
        Ok(result) => Response::new_ok(id, result),
        Err((code, message)) => Response::new_err(id, code as i32, message),
    }
}

fn dispatch(workspace: &Workspace, method: &str, params: &Value) -> Result<Value, Refusal> {
    let failed = |message: String| (ErrorCode::RequestFailed, message);
    let (positioned, handler): (bool, &Handler) = match method
        .strip_prefix("textDocument/")
        .unwrap_or(method)
    {
        "workspace/symbol" => {
            return Ok(json!(outline::search(workspace, &field::<String>(params, "query")?)));
        }
        "hover" => (true, &|cursor| Ok(json!(hover::hover(cursor)))),
        "completion" => (true, &|cursor| Ok(json!(completion::complete(cursor)))),
        "signatureHelp" => (true, &|cursor| Ok(json!(completion::signature(cursor)))),
        "definition" => (true, &|cursor| Ok(json!(navigation::definition(cursor)))),
        "references" => (true, &|cursor| {
            Ok(json!(navigation::references(
                cursor,
                params["context"]["includeDeclaration"] != false
            )))
        }),
        "documentHighlight" => (true, &|cursor| Ok(json!(navigation::highlights(cursor)))),
        "prepareRename" => {
            (true, &|cursor| Ok(json!(navigation::prepare_rename(cursor).map_err(failed)?)))
        }
        "rename" => (true, &|cursor| {
            Ok(json!(
                navigation::rename(cursor, &field::<String>(params, "newName")?).map_err(failed)?
            ))
        }),
        "documentSymbol" => (false, &|cursor| Ok(json!(outline::symbols(cursor)))),
        "foldingRange" => (false, &|cursor| Ok(json!(outline::folds(&cursor.source)))),
        "formatting" => (false, &|cursor| Ok(json!(actions::formatting(&cursor.source)))),
        "codeAction" => {
            (false, &|cursor| Ok(json!(actions::fixes(cursor, field(params, "range")?))))
        }
        "inlayHint" => (false, &|cursor| Ok(json!(hover::hints(cursor, field(params, "range")?)))),
        _ => return Err((ErrorCode::MethodNotFound, format!("polc does not answer `{method}`"))),
    };
    let document: lsp::TextDocumentIdentifier = field(params, "textDocument")?;
    let position = if positioned { field(params, "position")? } else { lsp::Position::default() };
    let Some(job) = workspace.job(&document.uri) else { return Ok(Value::Null) };
    let source = Source::new(super::job::path_of(&document.uri), job.buffer.text.clone());
    handler(&Cursor { workspace, job, offset: super::offset(&source, position), source })
}
