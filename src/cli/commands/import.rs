//! `polc import`.

use super::log_file::{self, LogOptions};
use crate::analysis;
use crate::budget::Budget;
use crate::calendar::Zone;
use crate::cli::disk::{self, Disk, Existing};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::execution::log::{self, Times};
use crate::import::{self, Call, Content, Draft};
use crate::source::text::{count, quote};
use crate::source::{Files, decode};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Options {
    /// A log in CSV, JSON Lines or XES, gzipped or not
    file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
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
    match Content::of(&head) {
        Content::Log => from_log(options, (io::Cursor::new(head).chain(input), length), terminal),
        Content::Bpmn => Err(Unusable(format!(
            "{} is a BPMN diagram; polc imports logs in CSV, JSON Lines and XES",
            quote(&options.file.to_string_lossy())
        ))),
    }
}

fn from_log(options: &Options, input: (impl Read, u64), terminal: &mut Terminal) -> Outcome {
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
    let (path, text) =
        (output.unwrap_or(Path::new("audit.pol")), decode(draft.text.clone().into()));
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
