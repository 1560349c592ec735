//! `polc import`.

use super::log_file::{self, LogOptions};
use crate::analysis;
use crate::budget::Budget;
use crate::calendar::Zone;
use crate::cli::disk::{self, Disk, Existing};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::execution::log::{self, Times};
use crate::import::{self, Call, Content, Draft, bpmn};
use crate::limits;
use crate::source::text::{count, quote};
use crate::source::{Files, decode};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Options {
    /// A BPMN 2.0 diagram, or a log in CSV, JSON Lines or XES, gzipped or not
    file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
    /// The process of a diagram that has several
    #[arg(long, value_name = "NAME_OR_ID")]
    process: Option<String>,
    /// The most rounds of a diagram's loops; 3 by default
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=limits::ROUNDS as i64))]
    rounds: Option<u16>,
    /// The program's time zone, in which times without an offset are read; UTC by default
    #[arg(long, value_name = "ZONE", value_parser = zone)]
    timezone: Option<Zone>,
    #[command(flatten)]
    reading: LogOptions,
}

fn zone(name: &str) -> Result<Zone, String> {
    Zone::named(name).ok_or_else(|| "write an IANA zone, such as Europe/Berlin".to_owned())
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let output = options.output.as_deref().filter(|path| !disk::is_standard(path));
    if let Some(path) = output {
        let name = quote(&path.to_string_lossy());
        if Disk.identity(path) == Disk.identity(&options.file) {
            return Err(Unusable(format!("{name} is an input, and will not be overwritten")));
        }
        if !options.force && path.symlink_metadata().is_ok() {
            return Err(Unusable(format!("{name} exists already; pass `--force` to overwrite it")));
        }
    }
    let cannot_read = |error: io::Error| disk::cannot("read", &options.file, &error);
    let (mut input, length) = log_file::open(&options.file).map_err(cannot_read)?;
    let mut head = Vec::new();
    input.by_ref().take(1 << 16).read_to_end(&mut head).map_err(cannot_read)?;
    let is_named_so = options.file.extension().is_some_and(|extension| extension == "bpmn");
    let is_blank = head.trim_ascii().is_empty();
    let content = if is_blank && is_named_so { Content::Bpmn } else { Content::of(&head) };
    let input = io::Cursor::new(head).chain(input);
    match content {
        Content::Log => from_log(options, (input, length), terminal),
        Content::Bpmn => from_diagram(options, input, terminal),
    }
}

fn from_diagram(options: &Options, input: impl Read, terminal: &mut Terminal) -> Outcome {
    let name = quote(&options.file.to_string_lossy());
    let log::Options { columns, encoding, date_order, .. } = options.reading.options()?;
    let has_times = options.timezone.is_some() || date_order.is_some();
    if has_times || encoding.is_some() || !columns.spelled().is_empty() {
        let flags = "its flags are `--process` and `--rounds`, and the others are for logs";
        return Err(Unusable(format!("{name} is a BPMN diagram; {flags}")));
    }
    let mut bytes = Vec::new();
    let read = input.take(limits::DIAGRAM_BYTES as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| disk::cannot("read", &options.file, &error))?;
    let request = bpmn::Request {
        path: &options.file,
        process: options.process.as_deref(),
        rounds: options.rounds.map_or(3, usize::from),
    };
    let (outcome, sources) = bpmn::import(bytes, &request);
    match outcome {
        bpmn::Outcome::Program(draft, warnings) => {
            terminal.diagnostics(&warnings, &sources);
            let output = options.output.as_deref().filter(|path| !disk::is_standard(path));
            let status = write(&draft, (output, options.force), terminal)?;
            if status == Status::Fails {
                let help = "loops inside loops multiply, so pass a smaller `--rounds`, \
                            or move a part of the diagram into a process of its own";
                terminal.remark("help", help);
            }
            Ok(status)
        }
        bpmn::Outcome::Refused(refusal) => {
            terminal.diagnostics([&*refusal], &sources);
            Ok(Status::Fails)
        }
        bpmn::Outcome::WhichProcess(why, processes) => {
            terminal
                .remark("error", &format!("{name} {why}; pick one with `--process NAME_OR_ID`"));
            for process in &processes {
                terminal.remark("process", process);
            }
            Ok(Status::Unusable)
        }
    }
}

fn from_log(options: &Options, input: (impl Read, u64), terminal: &mut Terminal) -> Outcome {
    if options.process.is_some() || options.rounds.is_some() {
        let name = quote(&options.file.to_string_lossy());
        return Err(Unusable(format!(
            "`--process` and `--rounds` are for BPMN diagrams, and {name} is none"
        )));
    }
    let reading = log::Options { with_roles: true, ..options.reading.options()? };
    let (zone, name) =
        (options.timezone.clone().unwrap_or_default(), log_file::name(&options.file));
    let mut times = Times::new(&zone, import::UNIT, reading.date_order);
    let log = match log_file::load(input, &reading, &mut times) {
        Ok(log) => log,
        Err(error) => return log_file::failure(&options.file, &error, terminal),
    };
    log_file::tell_all(&name, &log, terminal);
    let output = options.output.as_deref().filter(|path| !disk::is_standard(path));
    let program = output.map_or("audit.pol".into(), Path::to_string_lossy);
    let call =
        Call { log: &name, program: &program, zone: options.timezone.as_ref(), reading: &reading };
    match import::from_log(&log, &call) {
        Ok(draft) => {
            let status = write(&draft, (output, options.force), terminal)?;
            if log.bad_rows > 0 {
                let rows = count(log.bad_rows, "unreadable row");
                terminal.remark("note", &format!("the program was made without {rows}"));
            }
            Ok(status.max(Status::of(log.bad_rows > 0, false)))
        }
        Err(why) => {
            log_file::error(&format!("{name}: nothing was imported, as {why}"), terminal);
            Ok(Status::Fails)
        }
    }
}

/// A program is written only if it compiles.
fn write(
    draft: &Draft,
    (output, force): (Option<&Path>, bool),
    terminal: &mut Terminal,
) -> Outcome {
    let (path, text) = (Path::new("<imported program>"), decode(draft.text.clone().into()));
    let compiled = analysis::compile(path, text, &Disk, None, &Budget::unlimited());
    if compiled.has_errors() {
        let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        terminal.diagnostics(errors, &compiled.program.sources);
        terminal.remark("error", "nothing was imported, as the program would have these errors");
        return Ok(Status::Fails);
    }
    match output {
        Some(path) => {
            let existing = if force { Existing::Replace } else { Existing::Keep };
            disk::write(path, existing, |out| out.write_all(draft.text.as_bytes()))?;
            terminal.line(&format!("wrote {}: {}", path.display(), draft.contents))?;
        }
        None if io::stdout().is_terminal() => {
            for line in draft.text.lines() {
                terminal.line(line)?;
            }
        }
        None => terminal.write_all(draft.text.as_bytes())?,
    }
    for warning in &draft.warnings {
        terminal.remark("warning", warning);
    }
    let assumptions = count(draft.assumptions, "assumption");
    terminal.remark("note", &format!("{assumptions}, marked by `// assumed:` in the program"));
    Ok(Status::Holds)
}
