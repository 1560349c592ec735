//! `polc compile`.

use crate::analysis::{self, Analysis, Staffing, Timing};
use crate::budget::Budget;
use crate::cli::disk::Disk;
use crate::cli::input;
use crate::cli::options::{Common, alarm};
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::Terminal;
use crate::diagnostic::{Code, Severity};
use crate::policy::{id, json::Document};
use crate::source::text::printable;
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// SCPR JSON; `polc schema scpr` describes it
    Json,
    /// The notation of the paper, one rule a line
    Text,
}

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[arg(long, default_value = "json")]
    format: Format,
    #[command(flatten)]
    common: Common,
}

/// For a command whose result does not depend on controllability.
pub fn only_warn_of_controllability(analysis: &mut Analysis) {
    for diagnostic in &mut analysis.diagnostics {
        if diagnostic.code == Code::NotControllable {
            diagnostic.severity = Severity::Warning;
        }
    }
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let budget = Budget::until(alarm(options.common.timeout));
    let compiled = input::workflow(&options.file, options.common.window, &budget)?;
    // The rules do not depend on the timing, and a game may take long: `check` plays it.
    let is_adaptive =
        compiled.program.workflow.as_ref().is_some_and(|workflow| workflow.is_adaptive);
    let timing = if is_adaptive { Timing::Skipped } else { analysis::control(&compiled, &budget) };
    let timing = analysis::repair(&compiled, timing, &Disk, &budget);
    let mut analysis = Analysis::new(compiled, timing, Staffing::Skipped);
    only_warn_of_controllability(&mut analysis);
    terminal.diagnostics(
        analysis.diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()),
        &analysis.program.sources,
    );
    let (None, Some(workflow)) = (input::refusal(&analysis, terminal), &analysis.program.workflow)
    else {
        return Ok(Status::of(analysis.has_errors(), true));
    };
    let (program, rules) = (&analysis.program, &analysis.rules.all);
    terminal.output(options.output.as_deref(), &program.sources, |out| match options.format {
        Format::Json => {
            serde_json::to_writer_pretty(&mut *out, &Document::new(program, workflow, rules))?;
            writeln!(out)
        }
        Format::Text => {
            for (index, rule) in rules.iter().enumerate() {
                let policy = &program.policies[rule.policy].name;
                let line = format!("{}: {}  // {policy}", id(index), rule.notation(workflow));
                writeln!(out, "{}", printable(&line))?;
            }
            Ok(())
        }
    })?;
    Ok(Status::Holds)
}
