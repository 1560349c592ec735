//! Diagnostics for the terminal. miette draws the source, from an excerpt made safe for it.

use super::{Diagnostic, Fix, Label, Severity};
use crate::source::text::{is_unprintable, printable, shorten};
use crate::source::{Source, Sources};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
};
use miette::{SourceCode, SourceSpan, SpanContents};
use std::fmt::{self, Write};

const MOST_LABELS: usize = 24;
/// Bytes shown of a long line, of which `LEAD` come before its first label.
const WIDTH: usize = 200;
const LEAD: usize = 60;
/// Unlabelled lines between two labels that are still shown.
const BRIDGE: usize = 2;

/// Text in an ANSI style, where colour is on.
pub fn paint(text: &str, style: &str, color: bool) -> String {
    if color { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_owned() }
}

pub fn render(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let style = if diagnostic.is_error() { "1;31" } else { "1;33" };
    let title = format!("{}[{}]", diagnostic.severity.name(), diagnostic.code.name());
    let message = paint(&printable(&diagnostic.message), "1", color);
    let mut out = format!("{}: {message}\n", paint(&title, style, color));

    let shown = &diagnostic.labels[..diagnostic.labels.len().min(MOST_LABELS)];
    let mut files = Vec::new();
    for label in shown {
        if !files.contains(&label.span.file) {
            files.push(label.span.file);
            let labels: Vec<&Label> =
                shown.iter().filter(|other| other.span.file == label.span.file).collect();
            Excerpt::new(sources.get(label.span.file), &labels, diagnostic.severity)
                .draw(&mut out, color);
        }
    }

    let mut footer = |kind: &str, text: &str| {
        let _ = writeln!(out, "{}: {}", paint(kind, "1;36", color), printable(text));
    };
    if let hidden @ 1.. = diagnostic.labels.len() - shown.len() {
        footer("note", &format!("{hidden} more places take part; `--format json` lists them all"));
    }
    diagnostic.notes.iter().for_each(|note| footer("note", note));
    diagnostic.help.iter().for_each(|help| footer("help", help));
    for fix in &diagnostic.fixes {
        out.push_str(&preview(fix, sources, color));
    }
    out
}

/// The first few lines that a fix changes, as they would read.
fn preview(fix: &Fix, sources: &Sources, color: bool) -> String {
    let mut lines: Vec<_> =
        fix.edits.iter().map(|edit| (edit.span.file, sources.line_number(edit.span))).collect();
    lines.sort_unstable();
    lines.dedup();
    let mut out = String::new();
    for (index, &(file, number)) in lines.iter().take(6).enumerate() {
        let source = sources.get(file);
        let range = source.line_range(number - 1);
        let inside = |edit: &&super::Edit| {
            range.start <= edit.span.start as usize && edit.span.end as usize <= range.end
        };
        let mut local = Fix {
            message: String::new(),
            edits: fix.edits.iter().filter(inside).cloned().collect(),
        };
        for edit in &mut local.edits {
            edit.span.start -= range.start as u32;
            edit.span.end -= range.start as u32;
        }
        if range.len() > WIDTH || local.edits.is_empty() {
            continue;
        }
        let title = if index == 0 { paint(" fix", "1;32", color) + ":" } else { " ".repeat(5) };
        let place =
            if file == 0 { "line ".to_owned() } else { format!("{}:", printable(&source.name())) };
        let old = &source.text[range];
        let new = local.apply(file, old);
        let changed = new
            .split(['\r', '\n'])
            .map(str::trim)
            .find(|line| !line.is_empty() && *line != old.trim());
        let kind = if new.lines().count() > 1 { " gets a new line" } else { "" };
        let _ = writeln!(
            out,
            "{title} {place}{number}{kind}: {}",
            printable(&shorten(changed.unwrap_or(""), WIDTH))
        );
    }
    out
}

/// The labelled lines of one file, cut short and made printable, with their true line numbers.
#[derive(Debug)]
struct Excerpt {
    name: String,
    severity: Severity,
    text: String,
    /// Each line's offset in `text` and its line in the file.
    lines: Vec<(usize, usize)>,
    /// Each label, with its column in the file.
    labels: Vec<(LabeledSpan, usize)>,
}

impl Excerpt {
    fn new(source: &Source, labels: &[&Label], severity: Severity) -> Self {
        let name = printable(&source.name()).into_owned();
        let mut excerpt =
            Self { name, severity, text: String::new(), lines: Vec::new(), labels: Vec::new() };
        let line_of = |label: &Label| source.line_of(label.span.start as usize);
        let mut lines: Vec<usize> = labels.iter().map(|label| line_of(label)).collect();
        lines.sort_unstable();
        lines.dedup();
        for (index, &line) in lines.iter().enumerate() {
            let here: Vec<&Label> =
                labels.iter().copied().filter(|label| line_of(label) == line).collect();
            excerpt.push_line(source, line, &here, labels[0]);
            if let Some(&next) = lines.get(index + 1).filter(|&&next| next - line <= BRIDGE + 1) {
                (line + 1..next)
                    .for_each(|between| excerpt.push_line(source, between, &[], labels[0]));
            }
        }
        excerpt
    }

    fn push_line(&mut self, source: &Source, line: usize, labels: &[&Label], primary: &Label) {
        let whole = source.line_range(line);
        let mut window = whole.clone();
        if whole.len() > WIDTH {
            let focus = labels.first().map_or(whole.start, |label| label.span.start as usize);
            window.start =
                source.text.floor_char_boundary(focus.saturating_sub(LEAD).max(whole.start));
            window.end = source.text.floor_char_boundary((window.start + WIDTH).min(whole.end));
        }
        let clean = |range: std::ops::Range<usize>| -> String {
            let shown = |c: char| if c != '\t' && is_unprintable(c) { '\u{FFFD}' } else { c };
            source.text[range].chars().map(shown).collect()
        };
        self.lines.push((self.text.len(), line));
        self.text.push_str(if window.start > whole.start { "…" } else { "" });
        let base = self.text.len();
        self.text.push_str(&clean(window.clone()));
        // The space gives a label at the end of the line something to point at.
        self.text.push_str(if window.end < whole.end { "…\n" } else { " \n" });
        for &label in labels {
            let place = |offset: u32| {
                let offset = source
                    .text
                    .floor_char_boundary((offset as usize).clamp(window.start, window.end));
                base + clean(window.start..offset).len()
            };
            let start = place(label.span.start);
            let end = place(label.span.end).max(self.text.ceil_char_boundary(start + 1));
            let message =
                (!label.message.is_empty()).then(|| printable(&label.message).into_owned());
            let new = if std::ptr::eq(label, primary) {
                LabeledSpan::new_primary_with_span
            } else {
                LabeledSpan::new_with_span
            };
            self.labels.push((
                new(message, start..end),
                source.position(label.span.start as usize).column,
            ));
        }
    }

    fn draw(&self, out: &mut String, color: bool) {
        let theme =
            if color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let mut drawn = String::new();
        let _ = GraphicalReportHandler::new_themed(theme)
            .without_cause_chain()
            .render_report(&mut drawn, self);
        for line in drawn.lines().skip_while(|line| !line.contains('╭')) {
            let _ = writeln!(out, "{}", line.trim_end());
        }
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let index_of =
            |offset: usize| self.lines.partition_point(|&(start, _)| start <= offset) - 1;
        let (first, last) =
            (index_of(span.offset()), index_of(span.offset() + span.len().saturating_sub(1)));
        let (start, line) = self.lines[first];
        let end = self.lines.get(last + 1).map_or(self.text.len(), |&(next, _)| next);
        let column = self
            .labels
            .iter()
            .find(|(label, _)| label.offset() == span.offset())
            .map_or(0, |&(_, column)| column);
        let bytes = &self.text.as_bytes()[start..end];
        // miette joins two snippets when the line count of the first reaches the second.
        let reach = last - first + 1 + BRIDGE;
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            bytes,
            (start..end).into(),
            line,
            column,
            reach,
        )))
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, _: &mut fmt::Formatter<'_>) -> fmt::Result {
        Ok(())
    }
}

impl std::error::Error for Excerpt {}

impl miette::Diagnostic for Excerpt {
    fn severity(&self) -> Option<miette::Severity> {
        (self.severity == Severity::Warning).then_some(miette::Severity::Warning)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().map(|(label, _)| label.clone())))
    }
}
