//! The language server, on the same compiler as `polc check`.
//!
//! The main loop only keeps the open texts. Each document has a thread that analyses its newest
//! text and drops older ones, and each request is answered on a thread of its own, so nothing slow
//! ever holds up typing.

mod actions;
mod completion;
mod context;
mod hover;
mod job;
mod navigation;
mod outline;
mod publish;
mod requests;
mod transport;
mod workspace;

use crate::source::{Files, Position, Source};
use job::{Buffers, Job};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{self as lsp, Url};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use transport::send;
use workspace::Workspace;

/// Room for the parser at the limit on nesting.
const STACK: usize = 16 << 20;

enum ServerInput {
    Received(Message),
    Analysed(Arc<Job>),
    Disconnected,
}

struct Document {
    job: Arc<Job>,
    worker: mpsc::Sender<Arc<Job>>,
}

struct Server {
    events: mpsc::Sender<ServerInput>,
    buffers: Buffers,
    documents: BTreeMap<Url, Document>,
    folders: Vec<PathBuf>,
    published: publish::Published,
    /// The client's capabilities, once it has introduced itself.
    client: Option<Value>,
    shutting_down: bool,
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    if let Err(error) = std::thread::Builder::new().stack_size(STACK).spawn(work) {
        eprintln!("polc lsp: cannot start a thread: {error}");
    }
}

/// Serves one client on standard input and output. Returns whether it shut the server down in order.
pub fn serve(disk: impl Files + Send + Sync + 'static) -> bool {
    let (events, inbox) = mpsc::channel();
    let reader = events.clone();
    spawn(move || {
        transport::receive(&mut std::io::stdin().lock(), |message| {
            _ = reader.send(ServerInput::Received(message))
        });
        let _ = reader.send(ServerInput::Disconnected);
    });
    let mut server = Server {
        events,
        buffers: Buffers::new(Arc::new(disk)),
        documents: BTreeMap::new(),
        folders: Vec::new(),
        published: Default::default(),
        client: None,
        shutting_down: false,
    };
    for event in inbox {
        match event {
            ServerInput::Received(Message::Request(request)) => server.request(request),
            ServerInput::Received(Message::Notification(notification))
                if notification.method != "exit" =>
            {
                _ = server.notification(notification)
            }
            ServerInput::Received(Message::Response(_)) => {}
            ServerInput::Analysed(job) => server.analysed(&job),
            ServerInput::Received(Message::Notification(_)) | ServerInput::Disconnected => break,
        }
    }
    server.shutting_down
}

impl Server {
    fn request(&mut self, Request { id, method, params }: Request) {
        let refuse = |code: ErrorCode, message: &str| {
            Response::new_err(id.clone(), code as i32, message.to_owned())
        };
        let response = match (method.as_str(), &self.client) {
            _ if self.shutting_down => {
                refuse(ErrorCode::InvalidRequest, "the server is shutting down")
            }
            ("initialize", None) => {
                let folders = params["workspaceFolders"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .map(|folder| &folder["uri"])
                    .chain([&params["rootUri"]]);
                self.folders = folders
                    .filter_map(|uri| Url::parse(uri.as_str()?).ok()?.to_file_path().ok())
                    .collect();
                self.client = Some(params["capabilities"].clone());
                Response::new_ok(
                    id,
                    json!({ "capabilities": requests::capabilities(), "serverInfo": { "name": "polc", "version": env!("CARGO_PKG_VERSION") } }),
                )
            }
            (_, None) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            ("shutdown", _) => {
                self.shutting_down = true;
                Response::new_ok(id, ())
            }
            _ => {
                let jobs = self.documents.values().map(|document| document.job.clone()).collect();
                let workspace = Workspace {
                    buffers: self.buffers.clone(),
                    jobs,
                    folders: self.folders.clone(),
                };
                return spawn(move || {
                    send(&Message::Response(requests::answer(
                        &workspace,
                        Request { id, method, params },
                    )))
                });
            }
        };
        send(&Message::Response(response));
    }

    /// A notification that cannot be read has no effect, as it cannot be answered.
    fn notification(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let client = self.client.as_ref()?;
        match method.as_str() {
            "initialized"
                if client["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true =>
            {
                let options = json!({ "watchers": [{ "globPattern": "**/*.{pol,csv,tsv}" }] });
                let registration = json!({ "registrations": [{ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options }] });
                send(&Message::Request(Request::new(
                    0.into(),
                    "client/registerCapability".to_owned(),
                    registration,
                )));
            }
            "textDocument/didOpen" => {
                let document = serde_json::from_value::<lsp::DidOpenTextDocumentParams>(params)
                    .ok()?
                    .text_document;
                self.edit(&document.uri, document.version, document.text);
            }
            "textDocument/didChange" => {
                let change: lsp::DidChangeTextDocumentParams =
                    serde_json::from_value(params).ok()?;
                let text = self.documents.get(&change.text_document.uri)?.job.buffer.text.clone();
                self.edit(
                    &change.text_document.uri,
                    change.text_document.version,
                    change.content_changes.into_iter().fold(text, apply),
                );
            }
            "textDocument/didClose" => {
                let uri = serde_json::from_value::<lsp::DidCloseTextDocumentParams>(params)
                    .ok()?
                    .text_document
                    .uri;
                self.documents.remove(&uri)?.job.cancel();
                self.buffers.close(&uri);
                self.published.replace(&uri, BTreeMap::new(), &self.buffers);
                self.refresh_readers(&uri);
            }
            "textDocument/didSave" => self.refresh_readers(
                &serde_json::from_value::<lsp::DidSaveTextDocumentParams>(params)
                    .ok()?
                    .text_document
                    .uri,
            ),
            "workspace/didChangeWatchedFiles" => {
                let files: lsp::DidChangeWatchedFilesParams =
                    serde_json::from_value(params).ok()?;
                files.changes.iter().for_each(|change| self.refresh_readers(&change.uri));
            }
            _ => {}
        }
        Some(())
    }

    fn edit(&mut self, uri: &Url, version: i32, text: String) {
        self.buffers.open(uri, version, text);
        self.restart(uri);
        self.refresh_readers(uri);
    }

    /// Analyses again the other documents that read this file.
    fn refresh_readers(&mut self, changed: &Url) {
        let identity = self.buffers.identity(&job::path_of(changed));
        let readers = self
            .documents
            .iter()
            .filter(|(uri, document)| *uri != changed && document.job.may_read(&identity));
        readers
            .map(|(uri, _)| uri.clone())
            .collect::<Vec<_>>()
            .iter()
            .for_each(|uri| self.restart(uri));
    }

    fn restart(&mut self, uri: &Url) {
        let Some(job) = Job::new(uri, &self.buffers).map(Arc::new) else { return };
        let document = self
            .documents
            .entry(uri.clone())
            .and_modify(|document| std::mem::replace(&mut document.job, job.clone()).cancel());
        let document = document.or_insert_with(|| {
            let (events, (worker, jobs)) = (self.events.clone(), mpsc::channel::<Arc<Job>>());
            spawn(move || {
                jobs.into_iter()
                    .filter(|job| job.run())
                    .for_each(|job| _ = events.send(ServerInput::Analysed(job)))
            });
            Document { job: job.clone(), worker }
        });
        let _ = document.worker.send(job);
    }

    fn analysed(&mut self, job: &Arc<Job>) {
        let uri = &job.buffer.uri;
        if self.documents.get(uri).is_some_and(|document| Arc::ptr_eq(&document.job, job))
            && let Some(analysis) = job.finished()
        {
            self.published.replace(
                uri,
                publish::by_file(analysis, &job.buffers, uri),
                &self.buffers,
            );
        }
    }
}

fn apply(text: String, change: lsp::TextDocumentContentChangeEvent) -> String {
    let Some(range) = change.range else { return change.text };
    let source = Source::new("", text);
    let [start, end] = [range.start, range.end].map(|position| offset(&source, position));
    let mut text = source.text;
    text.replace_range(start..end.max(start), &change.text);
    text
}

fn offset(source: &Source, position: lsp::Position) -> usize {
    source.offset_utf16(Position {
        line: position.line as usize,
        column: position.character as usize,
    })
}

fn position(source: &Source, offset: usize) -> lsp::Position {
    let Position { line, column } = source.position_utf16(offset);
    lsp::Position::new(line as u32, column as u32)
}

fn range(source: &Source, bytes: std::ops::Range<usize>) -> lsp::Range {
    lsp::Range::new(position(source, bytes.start), position(source, bytes.end))
}
