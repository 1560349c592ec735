//! `polc check`.

use super::summary;
use crate::analysis::Analysis;
use crate::analysis::json::{Report, WindowVerdict};
use crate::analysis::slide::Windows;
use crate::budget::{Budget, Signal};
use crate::calendar::Interval;
use crate::cli::disk::{self, Disk};
use crate::cli::input::{self, Input};
use crate::cli::options::{self, Common, alarm};
use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::{Terminal, with_progress};
use crate::diagnostic::{Diagnostic, json, sarif, short};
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
    /// Leave the schedule out of the summary
    #[arg(long, short)]
    quiet: bool,
    /// Move the window on by this much at a time, and list where the workflow is controllable
    #[arg(long, value_name = "STEP", requires = "until", value_parser = options::step)]
    slide: Option<i64>,
    /// The last date on which a slid window may start
    #[arg(long, value_name = "DATE", requires = "slide", value_parser = options::moment)]
    until: Option<Moment>,
    #[command(flatten)]
    common: Common,
}

struct Checked {
    input: Input,
    windows: Option<Windows>,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let (files, signal) = (disk::programs(&options.files)?, alarm(options.common.timeout));
    let (mut status, mut findings) = (Status::Holds, Vec::new());
    for (number, batch) in files.chunks(BATCH).enumerate() {
        let results: Vec<Result<Checked, Unusable>> =
            with_progress("checking", files.len(), |bar| {
                bar.set_position((number * BATCH) as u64);
                let one = |path: &PathBuf| {
                    check(path, options, &signal, (files.len() == 1).then_some(bar))
                        .inspect(|_| bar.inc(1))
                };
                // Starting threads would take longer than a small file does.
                if batch.len() == 1 {
                    batch.iter().map(one).collect()
                } else {
                    batch.par_iter().map(one).collect()
                }
            });
        for result in results {
            status = status.max(match result {
                Ok(checked) => checked.print(options, terminal, &mut findings)?,
                Err(problem) => terminal.unusable(&problem),
            });
        }
    }
    if options.format == Format::Sarif {
        writeln!(terminal, "{:#}", sarif::log(&findings))?;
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
    let (mut input, mut windows) = (input::load(path, options.common.window, &budget)?, None);
    match (&mut input, options.slide.zip(options.until)) {
        (Input::Network(network), _) => network.check(&budget),
        (Input::Program(analysis), Some((step, until)))
            if analysis.program.workflow.is_some() && analysis.program.timing_is_sound =>
        {
            match slide(analysis, step, until, signal, bar) {
                Ok(slid) => {
                    let any = |verdict: Option<bool>| {
                        slid.iter().any(|&(_, controllable)| controllable == verdict)
                    };
                    analysis.stopped |= any(None);
                    analysis.controllable =
                        if any(Some(false)) { Some(false) } else { (!any(None)).then_some(true) };
                    windows = Some(slid);
                }
                Err(diagnostic) => analysis.diagnostics.push(*diagnostic),
            }
        }
        (Input::Program(analysis), _) => analysis.check(&Disk, &budget),
    }
    Ok(Checked { input, windows })
}

fn slide(
    analysis: &Analysis,
    step: i64,
    until: Moment,
    signal: &Signal,
    bar: Option<&indicatif::ProgressBar>,
) -> Result<Windows, Box<Diagnostic>> {
    let windows = analysis.sliding_windows(step, until)?;
    bar.inspect(|bar| bar.set_length(windows.len() as u64));
    let one = |&window: &Interval| {
        bar.inspect(|bar| bar.inc(1));
        Ok((window, analysis.controllable_in(window, &Budget::until(signal.clone()))?))
    };
    windows.par_iter().map(one).collect()
}

impl Checked {
    fn print(
        &self,
        options: &Options,
        terminal: &mut Terminal,
        findings: &mut Vec<json::Diagnostic>,
    ) -> Outcome {
        let (sources, diagnostics, controllable, stopped) = match &self.input {
            Input::Program(analysis) => (
                &analysis.program.sources,
                &analysis.diagnostics,
                analysis.controllable,
                analysis.stopped,
            ),
            Input::Network(network) => {
                (&network.sources, &network.diagnostics, network.controllable, network.stopped)
            }
        };
        let fails = controllable == Some(false)
            || diagnostics.iter().any(|diagnostic| diagnostic.is_error() || options.deny_warnings);
        let status = Status::of(fails, stopped);
        match options.format {
            Format::Human => {
                terminal.diagnostics(diagnostics, sources);
                summary::headline(&self.input, status, terminal)?;
                match (&self.input, &self.windows) {
                    (Input::Program(analysis), Some(windows)) => {
                        summary::windows(&analysis.program.clock, windows, terminal)?
                    }
                    (Input::Program(analysis), None)
                        if !options.quiet && !analysis.has_errors() =>
                    {
                        summary::schedule(analysis, terminal)?
                    }
                    _ => {}
                }
            }
            Format::Json => terminal.json_line(&self.report(sources, diagnostics, controllable))?,
            Format::Short => diagnostics.iter().try_for_each(|diagnostic| {
                terminal.write_all(short::render(diagnostic, sources).as_bytes())
            })?,
            Format::Sarif => findings.extend(json::convert(diagnostics, sources)),
        }
        if matches!(options.format, Format::Short | Format::Sarif)
            && (status == Status::Undecided || self.windows.is_some())
        {
            terminal.remark("note", &summary::sentence(&self.input, status));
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
        let Input::Program(analysis) = &self.input else { return report };
        let clock = &analysis.program.clock;
        Report {
            safe: analysis.rules.safe,
            staffable: analysis.staffable,
            origin: clock.origin_in_utc(),
            configuration: analysis.placements(),
            windows: self.windows.as_ref().map(|windows| {
                windows
                    .iter()
                    .map(|&(window, controllable)| WindowVerdict::new(clock, window, controllable))
                    .collect()
            }),
            ..report
        }
    }
}
