//! `polc replay`.

use crate::analysis::{Analysis, Staffing, Timing};
use crate::budget::Budget;
use crate::cli::options::{Format, Origin};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::cli::{disk, input};
use crate::diagnostic::Code;
use crate::execution::Engine;
use crate::execution::json::{Answer, Verdict};
use crate::execution::log::DateOrder;
use crate::execution::replay::{Judged, Replay, Summary};
use crate::limits;
use crate::policy::id;
use crate::source::table::Fault;
use crate::source::text::{count, quote};
use std::io::{self, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// The log; `-` reads standard input and answers each event at once
    log: PathBuf,
    #[arg(long, default_value = "human")]
    format: Format,
    /// How to read dates such as 03/04/2026, where the log does not show it
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    #[command(flatten)]
    origin: Origin,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let live = disk::is_standard(&options.log);
    if live && disk::is_standard(&options.file) {
        return Err(Unusable(
            "the program and the log cannot both come from standard input".to_owned(),
        ));
    }
    let compiled = input::workflow(&options.file, options.origin.window, &Budget::unlimited())?;
    let analysis = Analysis::new(compiled, Timing::Skipped, Staffing::Skipped);
    let (None, Some(workflow)) = (input::refusal(&analysis, terminal), &analysis.program.workflow)
    else {
        return Ok(Status::Fails);
    };
    let engine = Engine::new(&analysis.program, workflow, &analysis.rules);
    let name = if live { "stdin".into() } else { options.log.to_string_lossy() };

    let (mut faults, mut violated, mut write_failed) = (0, false, false);
    let mut sink = |item: Result<Judged, Fault>| {
        let mut answer = || {
            match &item {
                Ok(judged) if options.format == Format::Json => {
                    terminal.json_line(&Answer::Event(Verdict::new(&engine, judged)))?
                }
                Ok(judged) => print(&engine, &name, judged, live, terminal)?,
                Err(Fault { line, message }) => {
                    faults += 1;
                    if live || faults <= limits::DIAGNOSTICS {
                        terminal.remark(
                            &format!("error[{}]", Code::InvalidTable.name()),
                            &format!("{name}:{line}: {message}"),
                        );
                    }
                    if live && options.format == Format::Json {
                        terminal.json_line(&Answer::BadRow {
                            line: *line,
                            allowed: false,
                            error: message,
                        })?;
                    }
                }
            }
            if live { terminal.flush() } else { Ok(()) }
        };
        let written = answer().inspect_err(|_| write_failed = true);
        violated |= !item.is_ok_and(|judged| judged.violations.is_empty());
        // A monitor whose reader has gone has no reason to wait for more events.
        if live && terminal.closed { Err(io::ErrorKind::BrokenPipe.into()) } else { written }
    };
    let replay = Replay::new(&engine, &mut sink);
    let outcome = if live {
        replay.stream(io::stdin().lock(), options.date_order)
    } else {
        std::fs::File::open(&options.log).and_then(|file| replay.whole(file, options.date_order))
    };
    match outcome {
        Ok(summary) => {
            summarize(&engine, &name, &summary, options.format, terminal)?;
            Ok(Status::of(!summary.passes(), false))
        }
        Err(error) if write_failed => Err(error.into()),
        Err(_) if terminal.closed => Ok(Status::of(violated, false)),
        Err(error) => Err(disk::cannot("read", &options.log, &error)),
    }
}

/// A file's allowed events go without saying; a monitor answers each.
fn print(
    engine: &Engine,
    name: &str,
    judged: &Judged,
    live: bool,
    terminal: &mut Terminal,
) -> io::Result<()> {
    let place = || format!("{name}:{}: case {}", judged.line, quote(judged.case_name));
    if live && judged.violations.is_empty() {
        terminal.verdict(
            true,
            "allowed",
            &format!(
                "{}: {} {}s {}",
                place(),
                quote(judged.user),
                judged.act.word(),
                quote(judged.task)
            ),
        )?;
    }
    for violation in &judged.violations {
        let rule = violation.rule.map(|rule| format!("rule {}", id(rule)));
        let cause: Vec<String> = rule
            .into_iter()
            .chain(violation.source.map(|span| engine.program.sources.place(span)))
            .collect();
        let cause =
            if cause.is_empty() { String::new() } else { format!(" ({})", cause.join(", ")) };
        terminal.verdict(
            false,
            &violation.kind.to_string(),
            &format!("{}: {}{cause}", place(), violation.message),
        )?;
    }
    Ok(())
}

/// With JSON, the summary goes to standard error, so that each line of the output is an event.
fn summarize(
    engine: &Engine,
    name: &str,
    summary: &Summary,
    format: Format,
    terminal: &mut Terminal,
) -> io::Result<()> {
    if summary.events + summary.bad_rows == 0 {
        let why = if summary.passed_over == 0 {
            "it has no events"
        } else {
            "none of its events starts or ends a task"
        };
        terminal.remark(
            &format!("error[{}]", Code::InvalidTable.name()),
            &format!("{name}: nothing was judged, as {why}"),
        );
    }
    let mut headline = format!(
        "{} in {}: {}",
        count(summary.events, "event"),
        count(summary.cases, "case"),
        count(summary.violations(), "violation")
    );
    for (number, noun) in [
        (summary.bad_rows, "unreadable row"),
        (summary.passed_over, "other lifecycle event"),
        (summary.unfinished.len(), "unfinished case"),
    ] {
        if number > 0 {
            headline += &format!(", {}", count(number, noun));
        }
    }
    let by_policy = summary.by_policy.iter().map(|(policy, number)| {
        format!("{} of policy {}", count(*number, "violation"), quote(policy))
    });
    let by_kind = summary
        .by_kind
        .iter()
        .map(|(kind, number)| format!("{} of kind {kind}", count(*number, "violation")));
    let unfinished = summary.unfinished.iter().map(|(case, point)| {
        format!(
            "case {} is unfinished: it lacks {}",
            quote(case),
            quote(&engine.workflow.point_name(*point))
        )
    });
    let details = by_policy.chain(by_kind).chain(unfinished);
    if format == Format::Json {
        for line in [headline].into_iter().chain(details) {
            terminal.remark("note", &line);
        }
        return Ok(());
    }
    let well = summary.passes();
    terminal.verdict(well, if well { "ok" } else { "failed" }, &headline)?;
    for line in details {
        terminal.line(&format!("  {line}"))?;
    }
    Ok(())
}
