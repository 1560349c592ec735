//! A file named on the command line, read as a program or as a network.

use super::disk::{self, Disk};
use super::status::{Status, Unusable};
use super::terminal::Terminal;
use crate::analysis::network::NetworkFile;
use crate::analysis::{self, Analysis, Compiled};
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::import::Content;
use crate::limits;
use crate::source::text::quote;
use crate::source::{Source, Sources, Span, decode};
use crate::stnu::format;
use crate::syntax::ast;
use std::path::Path;

pub enum Input {
    Program(Box<Compiled>),
    Network(Box<NetworkFile>),
}

/// A program comes back compiled, and a network read.
pub fn load(path: &Path, window: Option<ast::Window>, budget: &Budget) -> Result<Input, Unusable> {
    if path.extension().is_some_and(|extension| {
        ["csv", "tsv", "xes", "jsonl"].iter().any(|table| extension.eq_ignore_ascii_case(table))
    }) {
        let advice = "a log follows its program, as in `polc replay PROGRAM LOG`, and a staff list is read with `load`";
        return Err(Unusable(format!(
            "{} is a table, not a program; {advice}",
            quote(&path.to_string_lossy())
        )));
    }
    let bytes = disk::read_argument(path, limits::NETWORK_BYTES)?;
    if Content::of(&bytes[..bytes.len().min(1 << 16)]) == Content::Bpmn {
        let command =
            format!("polc import {} -o {}", path.display(), path.with_extension("pol").display());
        return Err(Unusable(format!(
            "{} is a BPMN diagram, not a program; import it first, with `{command}`",
            quote(&path.to_string_lossy())
        )));
    }
    let too_long = bytes.len() > limits::NETWORK_BYTES;
    let decoded = decode(bytes);
    let Some(reader) = format::reader(&decoded.text) else {
        return Ok(Input::Program(Box::new(analysis::compile(
            path, decoded, &Disk, window, budget,
        ))));
    };
    let read = if too_long {
        Err(Box::new(Diagnostic::limit("bytes in a file", limits::NETWORK_BYTES, Span::default())))
    } else if let Some(damage) = Diagnostic::damage(&decoded, 0) {
        Err(Box::new(damage))
    } else {
        reader.read(&decoded.text)
    };
    let sources = Sources::single(Source::new(path, decoded.text));
    Ok(Input::Network(Box::new(NetworkFile { sources, read })))
}

/// A compiled program, for a command that takes no network.
pub fn program(
    path: &Path,
    window: Option<ast::Window>,
    budget: &Budget,
) -> Result<Compiled, Unusable> {
    match load(path, window, budget)? {
        Input::Program(compiled) => Ok(*compiled),
        Input::Network(_) => Err(Unusable(format!(
            "{} is not a .pol program; only `check` and `network` take network files",
            quote(&path.to_string_lossy())
        ))),
    }
}

/// A compiled program, for a command that takes no library either.
pub fn workflow(
    path: &Path,
    window: Option<ast::Window>,
    budget: &Budget,
) -> Result<Compiled, Unusable> {
    Ok(program(path, window, budget)?.demanding_workflow())
}

/// Shows what keeps a command from going on with this program, and gives the status to end with.
pub fn refusal(analysis: &Analysis, terminal: &mut Terminal) -> Option<Status> {
    let status = Status::of(analysis.has_errors(), analysis.stopped);
    terminal.diagnostics(
        analysis.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()),
        &analysis.program.sources,
    );
    if status == Status::Undecided {
        terminal.remark("undecided", "the time ran out");
    }
    (status != Status::Holds).then_some(status)
}
