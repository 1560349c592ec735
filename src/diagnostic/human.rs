//! Diagnostics for the terminal.

use super::excerpt::{Excerpt, WIDTH};
use super::{Diagnostic, Fix, Label};
use crate::source::Sources;
use crate::source::text::{printable, shorten};
use std::fmt::Write;

const MOST_LABELS: usize = 24;
const MOST_NEW_LINES: usize = 12;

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
        let lines: Vec<_> = text.split('\n').map(printable).collect();
        let _ = writeln!(out, "{}: {}", paint(kind, "1;36", color), lines.join("\n      "));
    };
    if let hidden @ 1.. = diagnostic.labels.len() - shown.len() {
        footer("note", &format!("{hidden} more places take part; `--format json` lists them all"));
    }
    for note in &diagnostic.notes {
        footer("note", note);
    }
    if let Some(help) = &diagnostic.help {
        footer("help", help);
    }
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
        let mut lines: Vec<&str> =
            new.split(['\r', '\n']).filter(|line| !line.trim().is_empty()).collect();
        let kind = match lines.iter().position(|line| line.trim() == old.trim()) {
            Some(kept) if lines.len() == 2 => {
                lines.remove(kept);
                " gets a new line"
            }
            _ if lines.len() > 1 => " becomes",
            _ => "",
        };
        let show = |line: &str| printable(&shorten(line, WIDTH)).into_owned();
        let _ = write!(out, "{title} {place}{number}{kind}:");
        if lines.len() < 2 {
            let _ = writeln!(out, " {}", show(lines.concat().trim()));
            continue;
        }
        let margin = &old[..old.len() - old.trim_start().len()];
        for line in lines.iter().take(MOST_NEW_LINES) {
            let line = line.strip_prefix(margin).unwrap_or(line).trim_end();
            let _ = write!(out, "\n        {}", show(&line.replace('\t', "  ")));
        }
        out += if lines.len() > MOST_NEW_LINES { "\n        …\n" } else { "\n" };
    }
    out
}
