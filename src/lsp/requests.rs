//! What the server offers, and which function answers each request.

use super::buffers::path_of;
use super::capabilities::APPLY_FIX;
use super::cursor::Cursor;
use super::positions::offset;
use super::transport;
use super::workspace::Workspace;
use super::{
    actions, completion, folds, formatting, hints, hover, navigation, outline, rename, signature,
};
use crate::source::Source;
use lsp_server::{ErrorCode, Request, Response};
use lsp_types as lsp;
use serde_json::{Value, json};

struct Refusal(ErrorCode, String);

fn field<T: serde::de::DeserializeOwned>(value: &Value, name: &str) -> Result<T, Refusal> {
    T::deserialize(&value[name])
        .map_err(|error| Refusal(ErrorCode::InvalidParams, format!("in `{name}`: {error}")))
}

fn failed(message: String) -> Refusal {
    Refusal(ErrorCode::RequestFailed, message)
}

pub fn answer(workspace: &Workspace, Request { id, method, params }: Request) -> Response {
    match dispatch(workspace, &method, &params) {
        Ok(result) => Response::new_ok(id, result),
        Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
    }
}

fn execute(params: &Value) -> Result<Value, Refusal> {
    let command: String = field(params, "command")?;
    if command != APPLY_FIX {
        return Err(Refusal(ErrorCode::InvalidParams, format!("polc has no command `{command}`")));
    }
    let [request]: [lsp::ApplyWorkspaceEditParams; 1] = field(params, "arguments")?;
    transport::ask("workspace/applyEdit", json!(request));
    Ok(Value::Null)
}

fn dispatch(workspace: &Workspace, method: &str, params: &Value) -> Result<Value, Refusal> {
    // A request about a document that is not open is answered with null.
    let at = |position: lsp::Position, handler: &dyn Fn(&Cursor) -> Result<Value, Refusal>| {
        let document: lsp::TextDocumentIdentifier = field(params, "textDocument")?;
        let Some(job) = workspace.job(&document.uri) else { return Ok(Value::Null) };
        let source = Source::new(path_of(&document.uri), job.buffer.text.clone());
        handler(&Cursor { workspace, job, offset: offset(&source, position), source })
    };
    let (position, start) = (|| field(params, "position"), lsp::Position::default());
    match method {
        "workspace/symbol" => {
            Ok(json!(outline::search(workspace, &field::<String>(params, "query")?)))
        }
        "workspace/executeCommand" => execute(params),
        "textDocument/hover" => at(position()?, &|cursor| Ok(json!(hover::hover(cursor)))),
        "textDocument/completion" => {
            at(position()?, &|cursor| Ok(json!(completion::complete(cursor))))
        }
        "textDocument/signatureHelp" => {
            at(position()?, &|cursor| Ok(json!(signature::help(cursor))))
        }
        "textDocument/definition" => {
            at(position()?, &|cursor| Ok(json!(navigation::definition(cursor))))
        }
        "textDocument/references" => {
            let with_declaration = params["context"]["includeDeclaration"] != false;
            at(position()?, &|cursor| Ok(json!(navigation::references(cursor, with_declaration))))
        }
        "textDocument/documentHighlight" => {
            at(position()?, &|cursor| Ok(json!(navigation::highlights(cursor))))
        }
        "textDocument/prepareRename" => {
            at(position()?, &|cursor| Ok(json!(rename::prepare(cursor).map_err(failed)?)))
        }
        "textDocument/rename" => {
            let name: String = field(params, "newName")?;
            at(position()?, &|cursor| Ok(json!(rename::rename(cursor, &name).map_err(failed)?)))
        }
        "textDocument/documentSymbol" => at(start, &|cursor| Ok(json!(outline::symbols(cursor)))),
        "textDocument/foldingRange" => at(start, &|cursor| Ok(json!(folds::folds(&cursor.source)))),
        "textDocument/formatting" => {
            at(start, &|cursor| Ok(json!(formatting::edits(&cursor.source))))
        }
        "textDocument/codeAction" => {
            let range = field(params, "range")?;
            let only: Option<Vec<_>> = field(&params["context"], "only")?;
            let only = only.unwrap_or_default();
            at(start, &|cursor| Ok(json!(actions::actions(cursor, range, &only))))
        }
        "textDocument/inlayHint" => {
            let range = field(params, "range")?;
            at(start, &|cursor| Ok(json!(hints::hints(cursor, range))))
        }
        _ => Err(Refusal(ErrorCode::MethodNotFound, format!("polc does not answer `{method}`"))),
    }
}
