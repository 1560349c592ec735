//! `polc check`.

use super::checked::Checked;
use super::code_scanning::Scan;
use super::summary;
use crate::analysis::Windows;
use crate::analysis::json::{Report, SecondsJson, WindowVerdict};
use crate::analysis::{self, Analysis, Compiled, Staffing, Timing, margins, network};
use crate::budget::{Budget, Signal};
use crate::calendar::Interval;
use crate::cli::disk::{self, Disk};
use crate::cli::input::{self, Input};
use crate::cli::options::{self, Common, alarm};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_progress};
use crate::configuration::Setting;
use crate::diagnostic::{Diagnostic, json, short};
use crate::program::LimitId;
use crate::source::Sources;
use crate::syntax::ast::Moment;
use rayon::prelude::*;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Files checked together before their results are printed, which bounds memory.
const BATCH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    /// One object a line, one for each file
    Json,
    /// One line a diagnostic: file:line:column: error[code]: message
    Short,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

#[derive(clap::Args)]
pub struct Options {
    /// Programs, folders of them, or STNU files in GraphML, plain text or JSON
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[arg(long, default_value = "human")]
    format: Format,
    /// Exit with 1 if there are warnings
    #[arg(long)]
    deny_warnings: bool,
    /// Leave the table of safe starts out of the summary
    #[arg(long, short)]
    quiet: bool,
    /// Give, for each `require`, the least upper limit that would still hold
    #[arg(long, conflicts_with = "slide")]
    margins: bool,
    /// Move the window on by this much at a time, and list where the workflow is controllable
    #[arg(long, value_name = "STEP", requires = "until", value_parser = options::step)]
    slide: Option<i64>,
    /// The last date on which a slid window may start
    #[arg(long, value_name = "DATE", requires = "slide", value_parser = options::moment)]
    until: Option<Moment>,
    #[command(flatten)]
    common: Common,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let signal = alarm(options.common.timeout);
    let (mut status, mut scan) = (Status::Holds, Scan::default());
    let mut files = Vec::new();
    for path in &options.files {
        match disk::programs(std::slice::from_ref(path)) {
            Ok(found) => files.extend(found),
            Err(problem) => {
                scan.add_unreadable(path, &problem);
                status = terminal.unusable(&problem);
            }
        }
    }
    for (number, batch) in files.chunks(BATCH).enumerate() {
        let results: Vec<Result<Checked, Unusable>> =
            with_progress("checking", files.len(), &signal, |bar| {
                bar.set_position((number * BATCH) as u64);
                let one = |path: &PathBuf| {
                    let checked = check(path, options, &signal, (files.len() == 1).then_some(bar));
                    bar.inc(1);
                    checked
                };
                // Starting threads would take longer than a small file does.
                if batch.len() == 1 {
                    batch.iter().map(one).collect()
                } else {
                    batch.par_iter().map(one).collect()
                }
            });
        for (path, result) in batch.iter().zip(results) {
            status = status.max(match result {
                Ok(checked) => checked.print(options, terminal, &mut scan)?,
                Err(problem) => {
                    scan.add_unreadable(path, &problem);
                    terminal.unusable(&problem)
                }
            });
        }
    }
    if options.format == Format::Sarif {
        writeln!(terminal, "{:#}", scan.finish(status))?;
    }
    Ok(status)
}

fn check(
    path: &Path,
    options: &Options,
    signal: &Signal,
    bar: Option<&indicatif::ProgressBar>,
) -> Result<Checked, Unusable> {
    let budget = Budget::until(signal.clone());
    let mut compiled = match input::load(path, options.common.window, &budget)? {
        Input::Program(compiled) => *compiled,
        Input::Network(file) => {
            return Ok(Checked::Network(Box::new(network::check(*file, &budget))));
        }
    };
    let can_slide = compiled.program.workflow.is_some() && compiled.program.timing_is_sound;
    let analysis = match options.slide.zip(options.until) {
        Some((step, until)) if can_slide => {
            let timing = match slide(&compiled, step, until, signal, bar) {
                Ok(windows) => Timing::Sliding(windows),
                Err(error) => {
                    compiled.diagnostics.push(*error);
                    Timing::Skipped
                }
            };
            Analysis::new(compiled, timing, Staffing::Skipped)
        }
        _ => analysis::check(compiled, &Disk, &budget),
    };
    let analysis = if options.margins { add_margins(analysis, signal, bar) } else { analysis };
    Ok(Checked::Program(Box::new(analysis)))
}

fn add_margins(
    mut analysis: Analysis,
    signal: &Signal,
    bar: Option<&indicatif::ProgressBar>,
) -> Analysis {
    let (program, timing) = (&analysis.program, &analysis.timing);
    let (Some(workflow), Some(shifts), Some(holds)) =
        (&program.workflow, timing.shifts(), timing.controllable())
    else {
        return analysis;
    };
    let limits: Vec<LimitId> = workflow.requires().map(|(limit, ..)| limit).collect();
    if let Some(bar) = bar {
        bar.set_length(limits.len() as u64);
    }
    let one = |&limit: &LimitId| {
        let budget = Budget::until(signal.clone());
        let margin =
            margins::margin(&Setting::new(program, workflow), shifts, limit, holds, &budget);
        if let Some(bar) = bar {
            bar.inc(1);
        }
        margin
    };
    match limits.par_iter().map(one).collect() {
        Ok(margins) => analysis.with_margins(margins),
        Err(fault) => {
            analysis.diagnostics.push(analysis.internal(fault));
            analysis
        }
    }
}

fn slide(
    compiled: &Compiled,
    step: i64,
    until: Moment,
    signal: &Signal,
    bar: Option<&indicatif::ProgressBar>,
) -> Result<Windows, Box<Diagnostic>> {
    let windows = compiled.sliding_windows(step, until)?;
    if let Some(bar) = bar {
        bar.set_length(windows.len() as u64);
    }
    let one = |&window: &Interval| {
        if let Some(bar) = bar {
            bar.inc(1);
        }
        Ok((window, compiled.controllable_in(window, &Budget::until(signal.clone()))?))
    };
    windows.par_iter().map(one).collect()
}

impl Checked {
    /// The verdicts of `--slide`.
    fn windows(&self) -> Option<&Windows> {
        let Self::Program(analysis) = self else { return None };
        let Timing::Sliding(windows) = &analysis.timing else { return None };
        Some(windows)
    }

    /// The error that stands for the table of `--slide` where only diagnostics are written.
    fn failed_windows(&self) -> Option<Diagnostic> {
        let Self::Program(analysis) = self else { return None };
        summary::failed_windows(&analysis.program, self.windows()?)
    }

    fn print(&self, options: &Options, terminal: &mut Terminal, scan: &mut Scan) -> Outcome {
        let (sources, diagnostics, controllable, stopped) = match self {
            Self::Program(analysis) => (
                &analysis.program.sources,
                &analysis.diagnostics,
                analysis.timing.controllable(),
                analysis.stopped,
            ),
            Self::Network(network) => {
                (&network.sources, &network.diagnostics, network.controllable, network.stopped)
            }
        };
        let fails = controllable == Some(false)
            || diagnostics.iter().any(|diagnostic| diagnostic.is_error() || options.deny_warnings);
        let status = Status::of(fails, stopped);
        match options.format {
            Format::Human => {
                terminal.diagnostics(diagnostics, sources);
                summary::headline(self, status, terminal)?;
                if let Self::Program(analysis) = self {
                    if let Some(windows) = self.windows() {
                        summary::windows(&analysis.program.clock, windows, terminal)?;
                    } else if !options.quiet && !analysis.has_errors() {
                        summary::schedule(analysis, terminal)?;
                        summary::outlook(analysis, terminal)?;
                    }
                    summary::margins(analysis, terminal)?;
                }
            }
            Format::Json => terminal.json_line(&self.report(sources, diagnostics, controllable))?,
            Format::Short => {
                for diagnostic in diagnostics.iter().chain(&self.failed_windows()) {
                    terminal.write_all(short::render(diagnostic, sources).as_bytes())?;
                }
            }
            Format::Sarif => {
                scan.add(diagnostics, sources);
                scan.add(self.failed_windows().as_slice(), sources);
                if stopped {
                    let why = summary::sentence(self, Status::Undecided);
                    scan.add_undecided(&sources.get(0).path, &why);
                }
            }
        }
        if matches!(options.format, Format::Short | Format::Sarif)
            && (status == Status::Undecided || self.windows().is_some())
        {
            terminal.remark("note", &summary::sentence(self, status));
        }
        Ok(status)
    }

    fn report(
        &self,
        sources: &Sources,
        diagnostics: &[Diagnostic],
        controllable: Option<bool>,
    ) -> Report<'_> {
        let report = Report {
            file: sources.get(0).name(),
            controllable,
            diagnostics: json::convert(diagnostics, sources),
            ..Report::default()
        };
        let Self::Program(analysis) = self else { return report };
        let (clock, game) = (&analysis.program.clock, analysis.timing.game());
        let is_adaptive =
            analysis.program.workflow.as_ref().is_some_and(|workflow| workflow.is_adaptive);
        let arrivals = game.and_then(|game| game.arrivals.as_ref());
        Report {
            adaptive: is_adaptive.then_some(true),
            failing_arrivals: arrivals.map(|arrivals| SecondsJson::all_of(&arrivals.failing)),
            worst_end: game.and_then(|game| Some(game.worst_end()?.at)),
            margins: analysis.margins_json(),
            safe: analysis.rules.safe,
            staffable: analysis.staffing.staffable(),
            origin: clock.origin_in_utc(),
            configuration: analysis.placements(),
            windows: self.windows().map(|windows| {
                windows
                    .iter()
                    .map(|&(window, controllable)| WindowVerdict::new(clock, window, controllable))
                    .collect()
            }),
            ..report
        }
    }
}
