//! The command line: the commands, and the options that several of them share.

use super::commands::{
    check, compile, fmt, network, reference, replay, report, simulate, staff, test,
};
use crate::budget::Signal;
use crate::calendar::duration;
use crate::source::Span;
use crate::syntax::{self, ast};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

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
    /// Judge each event of a log in CSV, JSON Lines or XES
    #[command(
        after_help = "Examples:\n  polc replay loan.pol log.csv\n  tail -f events.jsonl | polc replay loan.pol - --format json"
    )]
    Replay(replay::Options),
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

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
}

#[derive(Args)]
pub struct Common {
    /// Use this window instead of the program's, such as 2026-03-02..2026-03-06
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<ast::Window>,
    /// Answer "undecided" after this long: a number of seconds, or such as 500ms or 2min
    #[arg(long, value_name = "DURATION", value_parser = timeout)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
pub struct Origin {
    /// Use this window instead of the program's; only its start, the origin, matters here
    #[arg(long, value_name = "FROM..TO", value_parser = window)]
    pub window: Option<ast::Window>,
}

/// A signal that is raised once the time has passed.
pub fn alarm(after: Option<Duration>) -> Signal {
    let signal = Signal::default();
    match after {
        Some(Duration::ZERO) => signal.raise(),
        Some(after) => {
            let signal = signal.clone();
            std::thread::spawn(move || {
                std::thread::sleep(after);
                signal.raise();
            });
        }
        None => {}
    }
    signal
}

pub fn moment(text: &str) -> Result<ast::Moment, String> {
    let moment = syntax::moment(text.trim(), Span::default());
    moment.map_err(|problem| {
        format!(
            "{}{}",
            problem.message,
            problem.help.map_or_else(String::new, |help| format!("; {help}"))
        )
    })
}

pub fn window(text: &str) -> Result<ast::Window, String> {
    let (from, to) = text
        .split_once("..")
        .ok_or("write two dates with `..` between them, such as 2026-03-02..2026-03-06")?;
    let (from, to) = (moment(from)?, moment(to)?);
    if from.offset == to.offset
        && to.wall.plus(if to.has_time { 0 } else { crate::calendar::DAY - 1 }) < from.wall
    {
        return Err("the window ends before it begins".to_owned());
    }
    Ok(ast::Window { from, to, span: Span::default() })
}

fn timeout(text: &str) -> Result<Duration, String> {
    let microseconds = |number: &str, unit: i64| {
        duration::scale(number, unit).map(|(count, _)| Duration::from_micros(count as u64)).ok()
    };
    let whole = || Some(Duration::from_secs(duration::parse(text, 1).ok()?.try_into().ok()?));
    let fractional = || {
        text.strip_suffix("ms").map_or_else(
            || microseconds(text.strip_suffix('s').unwrap_or(text), 1_000_000),
            |number| microseconds(number, 1000),
        )
    };
    whole()
        .or_else(fractional)
        .ok_or_else(|| "write a number of seconds, or a duration such as 500ms or 2min".to_owned())
}

pub fn step(text: &str) -> Result<i64, String> {
    let seconds = duration::parse(text, 1)
        .ok()
        .filter(|&seconds| seconds > 0 && text.ends_with(char::is_alphabetic));
    seconds
        .ok_or_else(|| "write a duration above zero with its unit, such as 1d or 30min".to_owned())
}
