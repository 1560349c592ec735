//! The main loop. It only keeps the open texts. Each document has a thread that analyses its newest
//! text and drops older ones, and each request is answered on a thread of its own, so nothing slow
//! ever holds up typing. An analysis that takes long shows its syntax and names before it ends.

use super::buffers::{Buffers, path_of};
use super::capabilities::{self, Client};
use super::editor_process;
use super::job::Job;
use super::positions::offset;
use super::publish::{self, ByFile, Published};
use super::requests;
use super::transport::{self, send};
use super::workspace::Workspace;
use crate::source::{Files, Source};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{self as lsp, Url};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

/// Room for the parser at the limit on nesting.
const STACK: usize = 16 << 20;

enum ServerInput {
    Received(Message),
    /// The job has more to show.
    Progressed(Arc<Job>),
    Disconnected,
}

struct Document {
    job: Arc<Job>,
    worker: mpsc::Sender<Arc<Job>>,
    /// What the client has been told of this job.
    shown: Option<ByFile>,
}

struct Server {
    inputs: mpsc::Sender<ServerInput>,
    buffers: Buffers,
    documents: BTreeMap<Url, Document>,
    published: Published,
    /// The client's capabilities, once it has introduced itself.
    client: Option<Arc<Client>>,
    shutting_down: bool,
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    if let Err(error) = std::thread::Builder::new().stack_size(STACK).spawn(work) {
        eprintln!("polc lsp: cannot start a thread: {error}");
    }
}

/// Serves one client on standard input and output, for as long as the process `editor` runs. Returns
/// whether the client shut the server down in order.
pub fn serve(disk: impl Files + Send + Sync + 'static, editor: Option<u32>) -> bool {
    let (inputs, inbox) = mpsc::channel();
    let reader = inputs.clone();
    spawn(move || {
        transport::receive(&mut std::io::stdin().lock(), |message| {
            let _ = reader.send(ServerInput::Received(message));
        });
        let _ = reader.send(ServerInput::Disconnected);
    });
    let mut server = Server {
        inputs,
        buffers: Buffers::new(Arc::new(disk)),
        documents: BTreeMap::new(),
        published: Published::default(),
        client: None,
        shutting_down: false,
    };
    if let Some(editor) = editor {
        server.stop_after(editor);
    }
    for input in inbox {
        match input {
            ServerInput::Received(Message::Request(request)) => server.request(request),
            ServerInput::Received(Message::Notification(notification)) => {
                if notification.method == "exit" {
                    break;
                }
                // A notification cannot be answered, not even to say that it is malformed.
                let _ = server.notification(notification);
            }
            ServerInput::Received(Message::Response(_)) => {}
            ServerInput::Progressed(job) => server.publish(&job),
            ServerInput::Disconnected => break,
        }
    }
    server.shutting_down
}

impl Server {
    fn request(&mut self, request: Request) {
        let id = request.id.clone();
        let refuse = |code: ErrorCode, message: &str| {
            Response::new_err(id.clone(), code as i32, message.to_owned())
        };
        let response = match (request.method.as_str(), &self.client) {
            _ if self.shutting_down => {
                refuse(ErrorCode::InvalidRequest, "the server is shutting down")
            }
            ("initialize", None) => Response::new_ok(id, self.initialize(&request.params)),
            (_, None) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
            ("shutdown", _) => {
                self.shutting_down = true;
                Response::new_ok(id, ())
            }
            ("initialize", Some(_)) => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (_, Some(client)) => {
                let uri = request.params["textDocument"]["uri"].as_str().map(Url::parse);
                let buffers = match uri.and_then(|uri| self.buffers.at(&uri.ok()?)) {
                    Some(asked_about) => self.buffers.preferring(asked_about),
                    None => self.buffers.clone(),
                };
                let workspace = Workspace {
                    client: client.clone(),
                    buffers,
                    jobs: self.documents.values().map(|document| document.job.clone()).collect(),
                };
                return spawn(move || send(&requests::answer(&workspace, request)));
            }
        };
        send(&response);
    }

    fn initialize(&mut self, params: &Value) -> Value {
        // Each of the three replaced the next in some version of the protocol.
        if let Some(folders) = params["workspaceFolders"].as_array()
            && !folders.is_empty()
        {
            self.buffers
                .folders
                .extend(folders.iter().filter_map(|folder| folder_at(&folder["uri"])));
        } else if let Some(root) = folder_at(&params["rootUri"]) {
            self.buffers.folders.push(root);
        } else if let Some(root) = params["rootPath"].as_str() {
            self.buffers.folders.push(root.into());
        }
        if let Ok(editor) = u32::deserialize(&params["processId"]) {
            self.stop_after(editor);
        }
        let client = self.client.insert(Arc::new(Client::read(&params["capabilities"])));
        json!({
            "capabilities": capabilities::offered_to(client),
            "serverInfo": { "name": "polc", "version": env!("CARGO_PKG_VERSION") },
        })
    }

    fn stop_after(&self, editor: u32) {
        // Some clients write 0 for no process.
        if editor == 0 {
            return;
        }
        let inputs = self.inputs.clone();
        spawn(move || {
            editor_process::wait_for_end(editor);
            // Standard error may have been the editor's too.
            let _ = writeln!(std::io::stderr(), "polc lsp: the editor's process {editor} is gone");
            let _ = inputs.send(ServerInput::Disconnected);
        });
    }

    fn notification(&mut self, notification: Notification) -> serde_json::Result<()> {
        let Notification { method, params } = notification;
        let Some(client) = &self.client else { return Ok(()) };
        match method.as_str() {
            "initialized" if client.watches_files => {
                let registration = json!({
                    "id": "files",
                    "method": "workspace/didChangeWatchedFiles",
                    "registerOptions": { "watchers": [{ "globPattern": "**/*.{pol,csv,tsv,ics}" }] },
                });
                transport::ask(
                    "client/registerCapability",
                    json!({ "registrations": [registration] }),
                );
            }
            "textDocument/didOpen" => {
                let opened: lsp::DidOpenTextDocumentParams = serde_json::from_value(params)?;
                let document = opened.text_document;
                self.edit(&document.uri, document.version, document.text);
            }
            "textDocument/didChange" => self.change(serde_json::from_value(params)?),
            "textDocument/didClose" => {
                let closed: lsp::DidCloseTextDocumentParams = serde_json::from_value(params)?;
                self.close(&closed.text_document.uri);
            }
            // Not every client watches files, so any save is the moment to read them again.
            "textDocument/didSave" => self.restart_all(Job::reads_the_disk),
            "workspace/didChangeWatchedFiles" => {
                let files: lsp::DidChangeWatchedFilesParams = serde_json::from_value(params)?;
                for change in &files.changes {
                    self.refresh_readers(&change.uri);
                }
            }
            "workspace/didChangeWorkspaceFolders" => {
                let changed: lsp::DidChangeWorkspaceFoldersParams = serde_json::from_value(params)?;
                for removed in &changed.event.removed {
                    self.buffers.folders.retain(|folder| *folder != path_of(&removed.uri));
                }
                for added in &changed.event.added {
                    self.buffers.folders.extend(added.uri.to_file_path());
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn change(&mut self, changed: lsp::DidChangeTextDocumentParams) {
        let lsp::VersionedTextDocumentIdentifier { uri, version } = changed.text_document;
        let Some(document) = self.documents.get(&uri) else { return };
        let mut text = document.job.buffer.text.clone();
        for change in changed.content_changes {
            text = apply(text, change);
        }
        self.edit(&uri, version, text);
    }

    fn edit(&mut self, uri: &Url, version: i32, text: String) {
        self.buffers.open(uri, version, text);
        self.restart(uri);
        self.refresh_readers(uri);
    }

    fn close(&mut self, uri: &Url) {
        let Some(document) = self.documents.remove(uri) else { return };
        document.job.cancel();
        self.buffers.close(uri);
        self.published.replace(uri, BTreeMap::new(), &self.buffers);
        self.refresh_readers(uri);
    }

    /// Analyses again the other documents that read this file.
    fn refresh_readers(&mut self, changed: &Url) {
        let identity = self.buffers.identity(&path_of(changed));
        self.restart_all(|job| job.buffer.uri != *changed && job.may_read(&identity));
    }

    fn restart_all(&mut self, is_stale: impl Fn(&Job) -> bool) {
        let stale = self.documents.iter().filter(|(_, document)| is_stale(&document.job));
        let stale: Vec<Url> = stale.map(|(uri, _)| uri.clone()).collect();
        for uri in &stale {
            self.restart(uri);
        }
    }

    fn restart(&mut self, uri: &Url) {
        let Some(job) = Job::new(uri, &self.buffers).map(Arc::new) else { return };
        let worker = match self.documents.remove(uri) {
            Some(earlier) => {
                earlier.job.cancel();
                earlier.worker
            }
            None => self.start_worker(),
        };
        let _ = worker.send(job.clone());
        let (watched, inputs) = (job.clone(), self.inputs.clone());
        spawn(move || watched.watch(|| report(&watched, &inputs)));
        self.documents.insert(uri.clone(), Document { job, worker, shown: None });
    }

    fn start_worker(&self) -> mpsc::Sender<Arc<Job>> {
        let (worker, jobs) = mpsc::channel::<Arc<Job>>();
        let inputs = self.inputs.clone();
        spawn(move || {
            for job in jobs {
                job.run(|| report(&job, &inputs));
            }
        });
        worker
    }

    fn publish(&mut self, job: &Arc<Job>) {
        let uri = &job.buffer.uri;
        if let Some(document) = self.documents.get_mut(uri)
            && Arc::ptr_eq(&document.job, job)
            && let Some(findings) = job.findings()
            && let Some(client) = &self.client
        {
            let found = publish::by_file(findings, &job.buffers, client, uri);
            if document.shown.as_ref() != Some(&found) {
                document.shown = Some(found.clone());
                self.published.replace(uri, found, &self.buffers);
            }
        }
    }
}

fn report(job: &Arc<Job>, inputs: &mpsc::Sender<ServerInput>) {
    let _ = inputs.send(ServerInput::Progressed(job.clone()));
}

fn folder_at(uri: &Value) -> Option<PathBuf> {
    Url::parse(uri.as_str()?).ok()?.to_file_path().ok()
}

fn apply(text: String, change: lsp::TextDocumentContentChangeEvent) -> String {
    let Some(range) = change.range else { return change.text };
    let source = Source::new("", text);
    let [start, end] = [range.start, range.end].map(|position| offset(&source, position));
    let mut text = source.text;
    text.replace_range(start..end.max(start), &change.text);
    text
}
