//! Source lines with their labels. miette draws them, from an excerpt made safe for it.

use super::{Label, Severity};
use crate::source::Source;
use crate::source::text::{is_unprintable, printable};
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents,
};
use miette::{SourceCode, SourceSpan, SpanContents};
use std::fmt::{self, Write};

/// Bytes shown of a long line, of which `LEAD` come before its first label.
pub const WIDTH: usize = 200;
const LEAD: usize = 60;
/// Unlabelled lines between two labels that are still shown.
const BRIDGE: usize = 2;

/// The labelled lines of one file, cut short and made printable, with their true line numbers.
#[derive(Debug)]
pub struct Excerpt {
    name: String,
    severity: Severity,
    text: String,
    /// Each line's offset in `text` and its line in the file.
    lines: Vec<(usize, usize)>,
    /// Each label, with its column in the file.
    labels: Vec<(LabeledSpan, usize)>,
}

impl Excerpt {
    pub fn new(source: &Source, labels: &[&Label], severity: Severity) -> Self {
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
                for between in line + 1..next {
                    excerpt.push_line(source, between, &[], labels[0]);
                }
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

    pub fn draw(&self, out: &mut String, color: bool) {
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
