//! The diagnostics, each with its source lines.

use super::markup::{code, prose, remark};
use super::page::Page;
use crate::diagnostic::{Diagnostic, Label};
use crate::source::text::{count, escape_markup as escape, shorten};

const MOST_LABELS: usize = 40;

impl Page<'_> {
    pub(super) fn findings(&self) -> String {
        if self.analysis.diagnostics.is_empty() {
            return remark("No errors or warnings.");
        }
        self.analysis.diagnostics.iter().map(|diagnostic| self.finding(diagnostic)).collect()
    }

    fn finding(&self, diagnostic: &Diagnostic) -> String {
        let mut labels: Vec<&Label> = diagnostic.labels.iter().take(MOST_LABELS).collect();
        labels.sort_by_key(|label| label.span);
        let mut lines: Vec<String> = labels.iter().map(|label| self.source_line(label)).collect();
        if let more @ 1.. = diagnostic.labels.len() - labels.len() {
            lines.push(format!("<span>and {}</span>", count(more, "more line")));
        }
        let notes = diagnostic
            .notes
            .iter()
            .map(|note| ("Note", note))
            .chain(diagnostic.help.iter().map(|help| ("Help", help)));
        let notes: String = notes.map(|(kind, text)| note(kind, text)).collect();
        let (severity, code, message) =
            (diagnostic.severity.name(), diagnostic.code.name(), prose(&diagnostic.message));
        format!(
            "<article class=\"finding {severity}\">\n<h3><span>{severity}[{code}]</span> {message}</h3>\n<pre>{}</pre>\n{notes}</article>\n",
            lines.join("\n")
        )
    }

    /// The label's line with its part marked, and then what the label says.
    fn source_line(&self, label: &Label) -> String {
        let sources = &self.analysis.program.sources;
        let source = sources.get(label.span.file);
        let line = source.line_range(source.line_of(label.span.start as usize));
        let (start, end) =
            ((label.span.start as usize).min(line.end), (label.span.end as usize).min(line.end));
        let before = source.text
            [source.text.ceil_char_boundary(start.saturating_sub(80).max(line.start))..start]
            .trim_start();
        let [before, marked, after] =
            [before, &source.text[start..end], &source.text[end..line.end]]
                .map(|text| code(&shorten(text, 160).replace('\t', " ")));
        let place = if label.span.file == 0 {
            format!("{:>4}", sources.line_number(label.span))
        } else {
            escape(&sources.place(label.span))
        };
        format!(
            "<span>{place} │</span> {before}<mark>{marked}</mark>{after}  <em>← {}</em>",
            prose(&label.message)
        )
    }
}

/// The lines after a note's first tell a run: each has a time, two spaces, and what happens then.
fn note(kind: &str, text: &str) -> String {
    let mut lines = text.lines();
    let first = format!("<p><b>{kind}:</b> {}</p>\n", prose(lines.next().unwrap_or("")));
    let mut rows = String::new();
    for line in lines {
        let (time, what) =
            line.split_once("  ").filter(|(time, _)| !time.contains('`')).unwrap_or(("", line));
        rows += &format!("<tr><th>{}</th><td>{}</td></tr>\n", escape(time), prose(what));
    }
    if rows.is_empty() {
        first
    } else {
        format!("{first}<table class=\"story\">\n{rows}</table>\n")
    }
}
