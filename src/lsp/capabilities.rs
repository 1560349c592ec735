//! What the client says that it can do, and what the server offers in return. Whatever a client
//! does not claim, it is not sent.

use super::markup::Markup;
use lsp_types::{CompletionItemKind, SymbolKind};
use serde::Serialize;
use serde_json::{Value, json};

/// The command that applies a fix, for a client whose code actions cannot carry an edit.
pub const APPLY_FIX: &str = "polc.applyFix";

pub struct Client {
    pub hover_markup: Markup,
    pub code_action_literals: bool,
    pub preferred_actions: bool,
    pub applies_edits: bool,
    pub related_information: bool,
    pub nested_symbols: bool,
    pub prepares_renames: bool,
    pub watches_files: bool,
    pub document_symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    pub completion_kinds: Kinds,
}

/// The kinds of symbol or of completion that a client knows, by their numbers.
pub struct Kinds(Vec<Value>);

impl Kinds {
    /// A client that lists none knows the 18 of the protocol's first version.
    fn read(kinds: &Value) -> Self {
        match kinds["valueSet"].as_array() {
            Some(listed) => Self(listed.clone()),
            None => Self((1..=18).map(Value::from).collect()),
        }
    }

    /// The first of these kinds that the client knows. If it knows neither, it has promised to cope.
    fn first_known<Kind: Serialize>(&self, best: Kind, fallback: Kind) -> Kind {
        if !self.0.contains(&json!(best)) && self.0.contains(&json!(fallback)) {
            fallback
        } else {
            best
        }
    }

    pub fn symbol(&self, kind: SymbolKind) -> SymbolKind {
        self.first_known(kind, SymbolKind::FUNCTION)
    }

    pub fn completion(&self, kind: CompletionItemKind) -> CompletionItemKind {
        self.first_known(kind, CompletionItemKind::TEXT)
    }
}

impl Client {
    /// A capability that is malformed counts as absent, and spoils no other.
    pub fn read(capabilities: &Value) -> Self {
        let (document, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        // The formats are in the client's order of preference.
        let mut formats = document["hover"]["contentFormat"].as_array().into_iter().flatten();
        let format = formats.find(|format| *format == "markdown" || *format == "plaintext");
        Self {
            hover_markup: match format.and_then(Value::as_str) {
                Some("markdown") => Markup::Markdown,
                _ => Markup::Plain,
            },
            code_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            preferred_actions: document["codeAction"]["isPreferredSupport"] == true,
            applies_edits: workspace["applyEdit"] == true,
            related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            document_symbol_kinds: Kinds::read(&document["documentSymbol"]["symbolKind"]),
            workspace_symbol_kinds: Kinds::read(&workspace["symbol"]["symbolKind"]),
            completion_kinds: Kinds::read(&document["completion"]["completionItemKind"]),
        }
    }
}

/// The server's capabilities for this client.
pub fn offered_to(client: &Client) -> Value {
    let mut offered = json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": ["(", ","] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "foldingRangeProvider": true,
        "documentFormattingProvider": true,
        "inlayHintProvider": true,
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    });
    if client.prepares_renames {
        offered["renameProvider"] = json!({ "prepareProvider": true });
    }
    if client.code_action_literals {
        offered["codeActionProvider"] = json!({ "codeActionKinds": ["quickfix"] });
    } else {
        offered["codeActionProvider"] = json!(true);
        offered["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] });
    }
    offered
}
