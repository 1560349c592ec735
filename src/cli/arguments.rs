//! The command line: the commands and their help.

use super::commands::{
    check, compile, fmt, import, network, reference, replay, report, simulate, staff, test,
};
use clap::{ColorChoice, Parser, Subcommand};
use std::path::PathBuf;

/// Compiles security policies on timed workflows, and says whether the workflow can always finish
#[derive(Parser)]
#[command(
    name = "polc",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  polc init                        write a small program to start from
  polc check workflow.pol          is it safe, controllable and staffable?
  polc replay workflow.pol log.csv did real runs obey it?

Exit status: 0 all holds, 1 errors or violations, 2 wrong call or unreadable file, 3 undecided"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` does so on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check programs or STNU files: names, rules, safeness, controllability and staffing
    #[command(after_help = "Examples:
  polc check loan.pol
  polc check policies/ --format sarif > polc.sarif
  polc check loan.pol --slide 1d --until 2026-12-31")]
    Check(check::Options),
    /// Write a program's rules as SCPR JSON
    #[command(
        after_help = "Examples:\n  polc compile loan.pol -o loan.json\n  polc compile loan.pol --format text"
    )]
    Compile(compile::Options),
    /// Write a program's temporal network, or convert an STNU file
    #[command(after_help = "Example:\n  polc network loan.pol --to graphml -o loan.stnu")]
    Network(network::Options),
    /// Find who can do each task within policy, or say why nobody can
    #[command(
        after_help = "Examples:\n  polc staff loan.pol --absent Ana\n  polc staff loan.pol --resilience 2"
    )]
    Staff(staff::Options),
    /// Run the workflow with random durations
    #[command(
        after_help = "Examples:\n  polc simulate loan.pol --seed 7\n  polc simulate loan.pol --runs 100 --format csv > log.csv"
    )]
    Simulate(simulate::Options),
    /// Judge each event of a log in CSV, JSON Lines or XES, gzipped or not
    #[command(
        after_help = "Examples:\n  polc replay loan.pol log.csv\n  polc replay audit.pol orders.xes.gz --only blocked --format csv > findings.csv\n  polc replay loan.pol export.csv --columns case=Claim,task=Step --as-of end\n  tail -f events.jsonl | polc replay loan.pol - --format json"
    )]
    Replay(replay::Options),
    /// Write a program from a BPMN diagram or a log, to which policies can be added
    #[command(
        after_help = "Examples:\n  polc import order.bpmn -o order.pol\n  polc import orders.xes.gz -o audit.pol"
    )]
    Import(import::Options),
    /// Run the `test` blocks of programs
    #[command(after_help = "Example:\n  polc test policies/")]
    Test(test::Options),
    /// Write one HTML page with the workflow, its timeline, its rules and the findings
    #[command(after_help = "Example:\n  polc report loan.pol -o loan.html")]
    Report(report::Options),
    /// Lay programs out in the standard style
    #[command(after_help = "Examples:\n  polc fmt loan.pol\n  polc fmt --check policies/")]
    Fmt(fmt::Options),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
        /// Exit when this process, the editor's, has ended
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process: Option<u32>,
    },
    /// Say what a diagnostic's code means, or list the codes
    #[command(after_help = "Example:\n  polc explain not-controllable")]
    Explain {
        /// The code in a message's brackets
        code: Option<String>,
    },
    /// Write a small program, with a test, to start from
    Init {
        /// The file to create, or a folder for workflow.pol
        #[arg(default_value = "workflow.pol")]
        path: PathBuf,
    },
    /// Print the JSON Schema of an output
    #[command(after_help = "Example:\n  polc schema scpr > scpr.schema.json")]
    Schema { name: reference::Schema },
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  polc completions bash > ~/.local/share/bash-completion/completions/polc"
    )]
    Completions { shell: clap_complete::Shell },
}
