//! A minimal client of `polc lsp`, for the tests and the benchmark.

use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

pub struct Client {
    pub server: Child,
    folder: PathBuf,
    inbox: mpsc::Receiver<Value>,
    /// Messages that arrived while another was awaited.
    backlog: VecDeque<Value>,
    /// The latest id of a request, or version of a document.
    pub counter: i64,
}

fn read(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    input.read_line(&mut header).ok()?;
    let mut body =
        vec![0; header.trim().strip_prefix("Content-Length: ")?.parse::<usize>().ok()? + 2];
    Read::read_exact(input, &mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

/// The capabilities of an editor that can do everything.
pub fn all_capabilities() -> Value {
    let kinds = json!({ "valueSet": Vec::from_iter(1..=26) });
    json!({
        "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                "isPreferredSupport": true,
            },
            "completion": { "completionItemKind": kinds },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
            "publishDiagnostics": { "relatedInformation": true },
            "rename": { "prepareSupport": true },
        },
        "workspace": { "applyEdit": true, "symbol": { "symbolKind": kinds } },
    })
}

impl Client {
    /// A client that can do everything, with this folder as its workspace.
    pub fn start(folder: &Path) -> Self {
        let mut client = Self::spawn(&folder.canonicalize().unwrap(), &[]);
        client.initialize(json!({ "capabilities": all_capabilities(), "rootUri": client.uri("") }));
        client
    }

    /// Starts the server with these options. Files are named from `folder`.
    pub fn spawn(folder: &Path, options: &[&str]) -> Self {
        let folder = folder.to_owned();
        let mut command = Command::new(env!("CARGO_BIN_EXE_polc"));
        let mut server = command
            .arg("lsp")
            .args(options)
            .env("XDG_CACHE_HOME", folder.join(".cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, (sender, inbox)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut output)).try_for_each(|message| sender.send(message))
        });
        Self { server, folder, inbox, backlog: VecDeque::new(), counter: 0 }
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, params: Value) -> Value {
        let mut response = self.request("initialize", params);
        self.notify("initialized", json!({}));
        response["result"]["capabilities"].take()
    }

    pub fn uri(&self, name: &str) -> String {
        url::Url::from_file_path(self.folder.join(name)).unwrap().into()
    }

    pub fn send(&mut self, body: &str) {
        self.server
            .stdin
            .as_ref()
            .unwrap()
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The first message that is `wanted`. The time limit only keeps a fault from hanging the tests.
    pub fn expect(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            match self.backlog.iter().position(&wanted) {
                Some(index) => return self.backlog.remove(index).unwrap(),
                None => self
                    .backlog
                    .push_back(self.inbox.recv_timeout(Duration::from_secs(120)).unwrap()),
            }
        }
    }

    /// The whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let id = self.counter;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        self.expect(|message| message["id"] == id && message["method"].is_null())
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.notify("textDocument/didOpen", json!({ "textDocument": { "uri": self.uri(name), "languageId": "pol", "version": 0, "text": text } }));
    }

    pub fn change(&mut self, name: &str, text: &str) {
        self.edit(name, json!({ "text": text }));
    }

    pub fn edit(&mut self, name: &str, change: Value) {
        self.counter += 1;
        self.notify("textDocument/didChange", json!({ "textDocument": { "uri": self.uri(name), "version": self.counter }, "contentChanges": [change] }));
    }

    /// The next diagnostics published for a file, with their version.
    pub fn diagnostics(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        self.expect(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
        })["params"]
            .take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        let _ = self.server.wait();
    }
}
