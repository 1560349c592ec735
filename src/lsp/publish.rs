//! Diagnostics for the client. A file that several open programs read shows the findings of them all.

use super::buffers::Buffers;
use super::capabilities::Client;
use super::job::Findings;
use super::transport::send;
use crate::diagnostic::{Diagnostic, Label};
use crate::source::Sources;
use lsp_server::Notification;
use lsp_types::{self as lsp, Url};
use std::collections::{BTreeMap, BTreeSet};

const MOST_LABELS: usize = 200;
/// For a client that takes no related information, and gets the labels as lines of the message.
const MOST_LABELS_IN_TEXT: usize = 20;

pub type ByFile = BTreeMap<Url, Vec<lsp::Diagnostic>>;

/// For each open document, what its analysis found in each file.
#[derive(Default)]
pub struct Published(BTreeMap<Url, ByFile>);

/// The diagnostic, and the file that it belongs in.
pub fn convert(
    diagnostic: &Diagnostic,
    sources: &Sources,
    buffers: &Buffers,
    client: &Client,
) -> Option<(Url, lsp::Diagnostic)> {
    let primary = buffers.location(sources, diagnostic.span())?;
    let mut message = diagnostic.message.clone();
    if !client.related_information {
        for label in diagnostic.labels.iter().skip(1).take(MOST_LABELS_IN_TEXT) {
            message += &format!("\n{}: {}", sources.place(label.span), label.message);
        }
    }
    message.extend(
        diagnostic
            .notes
            .iter()
            .map(|note| format!("\nnote: {note}"))
            .chain(diagnostic.help.iter().map(|help| format!("\nhelp: {help}"))),
    );
    let related = |label: &Label| {
        Some(lsp::DiagnosticRelatedInformation {
            location: buffers.location(sources, label.span)?,
            message: label.message.clone(),
        })
    };
    let converted = lsp::Diagnostic {
        range: primary.range,
        severity: Some(if diagnostic.is_error() {
            lsp::DiagnosticSeverity::ERROR
        } else {
            lsp::DiagnosticSeverity::WARNING
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.name().to_owned())),
        source: Some("polc".to_owned()),
        message,
        related_information: (client.related_information && diagnostic.labels.len() > 1)
            .then(|| diagnostic.labels.iter().take(MOST_LABELS).filter_map(related).collect()),
        ..lsp::Diagnostic::default()
    };
    Some((primary.uri, converted))
}

pub fn by_file(findings: Findings, buffers: &Buffers, client: &Client, root: &Url) -> ByFile {
    let mut files = ByFile::from([(root.clone(), Vec::new())]);
    for diagnostic in findings.diagnostics {
        if let Some((uri, converted)) = convert(diagnostic, findings.sources, buffers, client) {
            files.entry(uri).or_default().push(converted);
        }
    }
    files
}

impl Published {
    /// Replaces what one document found, and tells the client of every file that this touches.
    pub fn replace(&mut self, root: &Url, found: ByFile, buffers: &Buffers) {
        let mut touched: BTreeSet<Url> = found.keys().cloned().collect();
        touched.extend(self.0.insert(root.clone(), found).into_iter().flat_map(ByFile::into_keys));
        self.0.retain(|_, files| !files.is_empty());
        for uri in touched {
            let mut diagnostics: Vec<lsp::Diagnostic> = Vec::new();
            for diagnostic in self.0.values().filter_map(|files| files.get(&uri)).flatten() {
                if !diagnostics.contains(diagnostic) {
                    diagnostics.push(diagnostic.clone());
                }
            }
            let version = buffers.at(&uri).map(|buffer| buffer.version);
            send(&Notification::new(
                "textDocument/publishDiagnostics".to_owned(),
                lsp::PublishDiagnosticsParams { uri, diagnostics, version },
            ));
        }
    }
}
