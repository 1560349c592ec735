//! `polc network`.

use super::compile::only_warn_of_controllability;
use crate::analysis::{self, Analysis, Staffing, Timing};
use crate::budget::Budget;
use crate::cli::input::{self, Input};
use crate::cli::options::{Common, alarm};
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::Terminal;
use crate::diagnostic::{Code, Diagnostic};
use crate::program::Workflow;
use crate::source::text::quote;
use crate::stnu::format::{self, Format};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// A program, or an STNU file
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

fn no_single_network(workflow: &Workflow) -> Diagnostic {
    let message =
        format!("{} is adaptive, so there is no single STNU to write", quote(&workflow.name));
    let label = "its shifts, cases and rounds are settled as the run unfolds";
    Diagnostic::new(Code::Unsupported, message, workflow.name_span, label)
        .help("`polc check` decides it; for a network, write one run as a fixed workflow")
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let budget = Budget::until(alarm(options.common.timeout));
    let (named, sources) = match input::load(&options.file, options.common.window, &budget)? {
        Input::Network(file) => {
            terminal.diagnostics(file.read.as_ref().err().map(|error| &**error), &file.sources);
            (file.read.ok().map(|located| located.named), file.sources)
        }
        Input::Program(compiled) => {
            let mut compiled = compiled.demanding_workflow();
            let timing =
                match compiled.program.workflow.as_ref().filter(|workflow| workflow.is_adaptive) {
                    Some(workflow) => {
                        compiled.diagnostics.push(no_single_network(workflow));
                        Timing::Skipped
                    }
                    None => analysis::control(&compiled, &budget),
                };
            let mut analysis = Analysis::new(compiled, timing, Staffing::Skipped);
            let named = analysis.network();
            if named.is_some() {
                only_warn_of_controllability(&mut analysis);
            }
            terminal.diagnostics(
                analysis.diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()),
                &analysis.program.sources,
            );
            if let Some(status) = input::refusal(&analysis, terminal) {
                return Ok(status);
            }
            (named, analysis.program.sources)
        }
    };
    let Some(named) = named else { return Ok(Status::Fails) };
    let (text, caveat) = format::write(&named, options.to);
    if let Some(caveat) = caveat {
        terminal.remark("warning", caveat);
    }
    terminal.output(options.output.as_deref(), &sources, |out| out.write_all(text.as_bytes()))?;
    Ok(Status::Holds)
}
