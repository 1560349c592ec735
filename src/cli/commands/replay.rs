//! `polc replay`.

use super::digest::Digest;
use super::findings::{CSV_HEADER, Finding};
use super::log_file::{self, LogOptions};
use super::replay_summary::Closing;
use crate::analysis::{Analysis, Staffing, Timing};
use crate::budget::Budget;
use crate::calendar::DAY;
use crate::cli::options::{Origin, moment};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_percentage};
use crate::cli::{disk, input};
use crate::execution::json::{Answer, Verdict};
use crate::execution::log::{self, Log, Remark, Time, Times};
use crate::execution::replay::{
    AsOf, Judged, Scope, Sequence, Summary, Unfinished, monitor, replay_file,
};
use crate::execution::{Engine, Violation, ViolationKind};
use crate::limits;
use crate::program::Program;
use crate::source::table::Fault;
use crate::source::text::quote;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    /// A line for each event
    Json,
    /// A row for each finding
    Csv,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Kind {
    Blocked,
    Unknown,
    Unauthorized,
    RoleDisabled,
    Order,
    Timing,
    Limit,
    Overdue,
    Unfinished,
}

impl Kind {
    fn of_violation(self) -> Option<ViolationKind> {
        Some(match self {
            Self::Blocked => ViolationKind::Blocked,
            Self::Unknown => ViolationKind::Unknown,
            Self::Unauthorized => ViolationKind::Unauthorized,
            Self::RoleDisabled => ViolationKind::RoleDisabled,
            Self::Order => ViolationKind::Order,
            Self::Timing => ViolationKind::Timing,
            Self::Limit => ViolationKind::Limit,
            Self::Overdue => ViolationKind::Overdue,
            Self::Unfinished => return None,
        })
    }
}

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// The log; `-` reads standard input and answers each event at once
    log: PathBuf,
    #[arg(long, default_value = "human")]
    format: Format,
    /// Report and count only these kinds of finding
    #[arg(long, value_name = "KIND,…", value_delimiter = ',')]
    only: Vec<Kind>,
    /// List every finding and unfinished case, however many there are
    #[arg(long)]
    all: bool,
    /// Find the unfinished cases that are overdue at this date, or at the log's `end`
    #[arg(long, value_name = "DATE")]
    as_of: Option<String>,
    /// Take an end without a start for the whole task, though the log has other starts
    #[arg(long)]
    completions: bool,
    #[command(flatten)]
    reading: LogOptions,
    #[command(flatten)]
    origin: Origin,
}

impl Options {
    fn scope(&self, program: &Program, reading: &log::Options) -> Result<Scope, Unusable> {
        let kinds = self.only.iter().filter_map(|kind| kind.of_violation());
        let as_of = match self.as_of.as_deref().map(str::trim) {
            None => None,
            Some("end") => Some(AsOf::End),
            Some(text) => {
                let time = as_of(text, program, &mut Times::of(program, reading.date_order));
                Some(AsOf::At(time.map_err(|why| Unusable(format!("in `--as-of`, {why}")))?))
            }
        };
        Ok(Scope {
            only: (!self.only.is_empty()).then(|| kinds.collect()),
            with_unfinished: self.only.is_empty() || self.only.contains(&Kind::Unfinished),
            as_of,
        })
    }
}

/// A bare date is the end of that day, as it is at the end of a window.
fn as_of(text: &str, program: &Program, times: &mut Times) -> Result<Time, String> {
    let (time, zone) = (times.read_now(text)?, &program.clock.zone);
    let has_time = moment(text).map_or(text.contains(':'), |moment| moment.has_time);
    let wall = zone.wall(time.seconds);
    if !time.dated || has_time || wall.0.rem_euclid(DAY) != 0 {
        return Ok(time);
    }
    Ok(Time { seconds: zone.instant(wall.plus(DAY)), ..time })
}

/// Writes each verdict as it comes.
struct Writer<'a> {
    engine: &'a Engine<'a>,
    terminal: &'a mut Terminal,
    log: &'a str,
    format: Format,
    is_live: bool,
    /// Present where the findings are summed up at the end instead.
    digest: Option<Digest<'a>>,
    faults: usize,
    has_violation: bool,
    has_failed: bool,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let is_live = disk::is_standard(&options.log);
    if is_live && disk::is_standard(&options.file) {
        return Err(Unusable(
            "the program and the log cannot both come from standard input".to_owned(),
        ));
    }
    let reading = log::Options { completions: options.completions, ..options.reading.options()? };
    let compiled = input::workflow(&options.file, options.origin.window, &Budget::unlimited())?;
    let analysis = Analysis::new(compiled, Timing::Skipped, Staffing::Skipped);
    let (None, Some(workflow)) = (input::refusal(&analysis, terminal), &analysis.program.workflow)
    else {
        return Ok(Status::Fails);
    };
    let (program, name) = (&analysis.program, log_file::name(&options.log));
    let (engine, scope) =
        (Engine::for_logs(program, workflow, &analysis.rules), options.scope(program, &reading)?);
    let mut whole = None;
    if !is_live {
        let times = &mut Times::of(program, reading.date_order);
        match log_file::open(&options.log).and_then(|it| log_file::load(it, &reading, times)) {
            Ok(log) => log_file::tell_all(&name, whole.insert(log), terminal),
            Err(error) => return log_file::failure(&options.log, &error, terminal),
        }
    }
    if options.format == Format::Csv {
        writeln!(terminal, "{CSV_HEADER}")?;
    }
    let is_digested = options.format == Format::Human && !is_live && !options.all;
    let mut writer = Writer {
        engine: &engine,
        terminal,
        log: &name,
        format: options.format,
        is_live,
        digest: is_digested.then(|| Digest::new(&engine, &name)),
        faults: 0,
        has_violation: false,
        has_failed: false,
    };
    let outcome = match &whole {
        Some(log) => writer.replay(log, &scope),
        None => monitor(&engine, (io::stdin().lock(), &reading), &scope, &mut |it| writer.take(it)),
    };
    match outcome {
        Ok(summary) => {
            let closing = Closing { engine: &engine, scope: &scope, summary: &summary };
            writer.finish(&closing, options.all)?;
            Ok(closing.status())
        }
        Err(error) if writer.has_failed => Err(error.into()),
        Err(_) if writer.terminal.closed => Ok(Status::of(writer.has_violation, false)),
        Err(error) => log_file::failure(&options.log, &error, terminal),
    }
}

impl Writer<'_> {
    fn replay(&mut self, log: &Log, scope: &Scope) -> io::Result<Summary> {
        let (engine, is_digested) = (self.engine, self.digest.is_some());
        let sequence = match self.format {
            _ if is_digested => Sequence::ByCase,
            Format::Json => Sequence::ByTime,
            Format::Human | Format::Csv => Sequence::FindingsByTime,
        };
        let log = (log, sequence);
        let mut sink = |item: Result<&Judged, Remark>| self.take(item);
        // Findings that scroll past show progress enough, and a bar would get in between them.
        if !is_digested && io::stdout().is_terminal() {
            return replay_file(engine, log, scope, &mut sink, &|_| {});
        }
        with_percentage("judging the log", log.0.entries.len() as u64, |bar| {
            replay_file(engine, log, scope, &mut sink, &|done| bar.set_position(done as u64))
        })
    }

    #[inline]
    fn take(&mut self, item: Result<&Judged, Remark>) -> io::Result<()> {
        let mut written = match item {
            Ok(judged) => self.event(judged),
            Err(remark) => self.remark(&remark),
        };
        if self.is_live {
            written = written.and_then(|()| self.terminal.flush());
        }
        self.has_failed |= written.is_err();
        // A monitor whose reader has gone has no reason to wait for more events.
        if self.is_live && self.terminal.closed {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        written
    }

    /// A file's allowed events go without saying; a monitor answers each.
    fn event(&mut self, judged: &Judged) -> io::Result<()> {
        self.has_violation |= !judged.violations.is_empty();
        if self.format == Format::Json {
            return self.terminal.json_line(&Answer::Event(Verdict::new(self.engine, judged)));
        }
        if self.is_live && self.format == Format::Human && judged.violations.is_empty() {
            let (case, user, task) = (judged.case_name, judged.user, judged.task);
            let ([case, user, task], act) = ([case, user, task].map(quote), judged.act.word());
            let words = format!("{}:{}: case {case}: {user} {act}s {task}", self.log, judged.line);
            self.terminal.verdict(true, "allowed", &words)?;
        }
        for violation in &judged.violations {
            self.violation(judged.case, &Finding::at(judged), violation)?;
        }
        Ok(())
    }

    fn violation(
        &mut self,
        case: usize,
        finding: &Finding,
        violation: &Violation,
    ) -> io::Result<()> {
        if let Some(digest) = &mut self.digest {
            digest.add(case, finding, violation);
            return Ok(());
        }
        if self.format == Format::Csv {
            return finding.write_violation(self.engine, violation, self.terminal);
        }
        let words = finding.sentence(self.engine, self.log, violation);
        self.terminal.verdict(false, &violation.kind.to_string(), &words)
    }

    fn remark(&mut self, remark: &Remark) -> io::Result<()> {
        let Remark::Fault(Fault { line, message }) = remark else {
            log_file::tell(self.log, remark, self.terminal);
            return Ok(());
        };
        (self.faults, self.has_violation) = (self.faults + 1, true);
        if self.is_live || self.faults <= limits::DIAGNOSTICS {
            log_file::tell(self.log, remark, self.terminal);
        }
        if self.is_live && self.format == Format::Json {
            let answer = Answer::BadRow { line: *line, allowed: false, error: message };
            self.terminal.json_line(&answer)?;
        }
        Ok(())
    }

    /// With JSON or CSV, the summary goes to standard error.
    fn finish(&mut self, closing: &Closing, lists_all: bool) -> io::Result<()> {
        for case in &closing.summary.unfinished {
            self.unfinished(case, closing.scope)?;
        }
        if let Some(digest) = &self.digest {
            digest.print(self.terminal)?;
        }
        closing.warn(self.log, self.terminal);
        let (headline, details) = (closing.headline(), closing.details(lists_all));
        if self.format != Format::Human {
            for line in [headline].into_iter().chain(details) {
                self.terminal.remark("note", &line);
            }
            return Ok(());
        }
        let (well, word) = match closing.status() {
            Status::Holds => (true, "ok"),
            Status::Undecided => (false, "undecided"),
            Status::Fails | Status::Unusable => (false, "failed"),
        };
        self.terminal.verdict(well, word, &headline)?;
        for line in details {
            self.terminal.line(&format!("  {line}"))?;
        }
        if self.digest.as_ref().is_some_and(Digest::is_abridged) {
            self.terminal
                .line("  `--all` lists every finding, and `--format csv` writes them as a table")?;
        }
        Ok(())
    }

    fn unfinished(&mut self, case: &Unfinished, scope: &Scope) -> io::Result<()> {
        let engine = self.engine;
        if self.format == Format::Json {
            let Some(verdict) = Verdict::overdue(engine, case) else { return Ok(()) };
            return self.terminal.json_line(&Answer::Event(verdict));
        }
        if let Some((finding, violation)) = Finding::overdue(engine, case) {
            self.violation(case.number, &finding, violation)?;
        }
        if self.format == Format::Csv && scope.with_unfinished {
            let message =
                format!("the case lacks {}", quote(&engine.workflow.point_name(case.lacks)));
            let finding = Finding::unfinished(engine, case);
            finding.write_row(engine, ["unfinished", "", &message], self.terminal)?;
        }
        Ok(())
    }
}
