//! A compiler and checker for security policies on workflows whose tasks take uncertain time.
//!
//! Most people use the `polc` command. This library is for a workflow engine that enforces a
//! program as it runs: ask who may do what now, submit an event, and get the decision with its reasons.
//!
//! ```
//! use polc::{Action, Event, Program};
//!
//! let program = Program::from_source(
//!     "import std.duties
//!      roles { Clerk: Ana, Ben }
//!      workflow Payment {
//!        task Enter [5min, 30min] by Clerk
//!        task Approve [5min, 10min] by Clerk
//!      }
//!      apply separate(Enter, Approve)",
//! )?;
//! let mut run = program.start();
//! assert!(run.submit(Event::new(0, "Ana", Action::Start, "Enter")).is_allowed());
//! assert!(run.submit(Event::new(600, "Ana", Action::End, "Enter")).is_allowed());
//!
//! assert_eq!(run.allowed_at(900), [Event::new(900, "Ben", Action::Start, "Approve")]);
//! let refusal = run.ask(Event::new(900, "Ana", Action::Start, "Approve"));
//! assert_eq!(refusal.violations[0].policy.as_deref(), Some("separate"));
//! # Ok::<(), polc::Error>(())
//! ```

// docs/architecture.md gives the order in which these use one another.
mod adaptive;
mod analysis;
mod api;
mod budget;
mod calendar;
mod cli;
mod configuration;
mod diagnostic;
mod execution;
mod game;
mod ids;
mod import;
mod limits;
mod lsp;
mod policy;
mod program;
mod report;
mod source;
mod staffing;
mod stnu;
mod syntax;

#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(test)]
mod testing;

pub use api::{Action, Decision, Error, Event, Execution, Program, Violation};
pub use execution::ViolationKind;

/// The `polc` command, for its binary. Not part of the library's interface.
#[doc(hidden)]
pub use cli::main as run_command;
