//! The `polc` command. With the language server, it is all that touches the disk, the terminal or the clock.

mod arguments;
mod commands;
mod disk;
mod input;
mod options;
mod status;
mod terminal;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};
use status::Status;
use std::io::Write;
use std::process::ExitCode;
use terminal::Terminal;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    let mut terminal = Terminal::new(color);
    let outcome = match command {
        Command::Check(options) => commands::check::run(&options, &mut terminal),
        Command::Compile(options) => commands::compile::run(&options, &mut terminal),
        Command::Network(options) => commands::network::run(&options, &mut terminal),
        Command::Staff(options) => commands::staff::run(&options, &mut terminal),
        Command::Simulate(options) => commands::simulate::run(&options, &mut terminal),
        Command::Replay(options) => commands::replay::run(&options, &mut terminal),
        Command::Import(options) => commands::import::run(&options, &mut terminal),
        Command::Test(options) => commands::test::run(&options, &mut terminal),
        Command::Report(options) => commands::report::run(&options, &mut terminal),
        Command::Fmt(options) => commands::fmt::run(&options, &mut terminal),
        Command::Lsp { client_process, .. } => {
            Ok(Status::of(!crate::lsp::serve(disk::Disk, client_process), false))
        }
        Command::Explain { code } => commands::reference::explain(code.as_deref(), &mut terminal),
        Command::Init { path } => commands::init::run(&path, &mut terminal),
        Command::Schema { name } => commands::reference::schema(name, &mut terminal),
        Command::Completions { shell } => {
            commands::reference::completions(shell, Arguments::command(), &mut terminal)
        }
    };
    let outcome = outcome.and_then(|status| {
        terminal.flush()?;
        Ok(status)
    });
    let status = outcome.unwrap_or_else(|problem| terminal.unusable(&problem));
    ExitCode::from(status.exit_code())
}
