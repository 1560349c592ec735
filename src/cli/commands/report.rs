//! `polc report`.

use crate::analysis;
use crate::budget::Budget;
use crate::cli::disk::Disk;
use crate::cli::input;
use crate::cli::options::{Common, alarm};
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::{Terminal, with_progress};
use crate::diagnostic::Code;
use crate::report;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// The program
    file: PathBuf,
    /// The page to write; standard output if left out
    #[arg(short, long, value_name = "OUT.html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let budget = Budget::until(alarm(options.common.timeout));
    let compiled = input::workflow(&options.file, options.common.window, &budget)?;
    let analysis = with_progress("checking", 1, budget.signal(), |_| {
        analysis::check(compiled, &Disk, &budget)
    });
    let status = input::refusal(&analysis, terminal).unwrap_or(Status::Holds);
    // These errors are verdicts, which the page is there to show. After any other, there is no sound program to draw.
    let is_verdict = |code: Code| {
        matches!(code, Code::NotControllable | Code::ConflictingRules | Code::NotExpressible)
    };
    let drawable = !analysis.stopped
        && analysis
            .diagnostics
            .iter()
            .all(|diagnostic| !diagnostic.is_error() || is_verdict(diagnostic.code));
    if drawable && let Some(workflow) = &analysis.program.workflow {
        let page = report::page(&analysis, workflow);
        terminal.output(options.output.as_deref(), &analysis.program.sources, |out| {
            out.write_all(page.as_bytes())
        })?;
    }
    Ok(status)
}
