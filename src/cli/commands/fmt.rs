//! `polc fmt`.

use crate::cli::disk::{self, Existing};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::diagnostic::{self, Diagnostic};
use crate::limits;
use crate::source::text::quote;
use crate::source::{Source, Sources, Span, decode};
use crate::syntax;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Options {
    /// Programs, or folders of them; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let mut status = Status::Holds;
    for path in disk::programs(&options.files)? {
        let outcome = format(&path, options.check, terminal);
        status = status.max(outcome.unwrap_or_else(|problem| terminal.unusable(&problem)));
    }
    Ok(status)
}

/// The file keeps its encoding, its byte-order mark and its line endings.
fn format(path: &Path, only_check: bool, terminal: &mut Terminal) -> Outcome {
    let bytes = disk::read_argument(path, limits::SOURCE_BYTES)?;
    let decoded = decode(bytes.clone());
    let (damage, encoding) = (Diagnostic::damage(&decoded, 0), decoded.encoding);
    let source = Source::new(path, decoded.text);
    let outcome = if bytes.len() > limits::SOURCE_BYTES {
        Err(vec![Diagnostic::limit("bytes in a file", limits::SOURCE_BYTES, Span::default())])
    } else if let Some(damage) = damage {
        Err(vec![damage])
    } else {
        syntax::format(&source.text, 0, source.newline())
    };
    let formatted = match outcome {
        Ok(text) => encoding.encode(&text).ok_or_else(|| {
            Unusable(format!("{} cannot be saved in its own encoding", quote(&source.name())))
        })?,
        Err(mut errors) => {
            diagnostic::tidy(&mut errors);
            terminal.diagnostics(&errors, &Sources::single(source));
            return Ok(Status::Fails);
        }
    };
    match (only_check, formatted != bytes) {
        (true, true) => terminal.line(&format!("{} is not formatted", source.name()))?,
        (false, _) if disk::is_standard(path) => terminal.write_all(&formatted)?,
        (false, true) => disk::write(path, Existing::Replace, |out| out.write_all(&formatted))?,
        (_, false) => {}
    }
    Ok(Status::of(only_check && formatted != bytes, false))
}
