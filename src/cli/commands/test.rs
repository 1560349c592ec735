//! `polc test`.

use crate::budget::Budget;
use crate::cli::options::{Format, Origin};
use crate::cli::status::{Outcome, Status};
use crate::cli::terminal::Terminal;
use crate::cli::{disk, input};
use crate::diagnostic::{Diagnostic, json};
use crate::execution::json::TestOutcome;
use crate::execution::{Engine, scenario};
use crate::source::Sources;
use crate::source::text::{count, quote};
use std::io;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Options {
    /// Programs, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[arg(long, default_value = "human")]
    format: Format,
    /// Succeed if the programs have no tests
    #[arg(long)]
    allow_no_tests: bool,
    #[command(flatten)]
    origin: Origin,
}

pub fn run(options: &Options, terminal: &mut Terminal) -> Outcome {
    let (mut status, mut passed, mut failed, mut broken) = (Status::Holds, 0, 0, 0);
    for path in disk::programs(&options.files)? {
        let compiled = match input::program(&path, options.origin.window, &Budget::unlimited()) {
            Ok(compiled) => compiled,
            Err(problem) => {
                status = terminal.unusable(&problem);
                continue;
            }
        };
        let program = &compiled.program;
        let errors: Vec<Diagnostic> = compiled
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .cloned()
            .collect();
        if !errors.is_empty() {
            broken += 1;
            print(None, &errors, &program.sources, options.format, terminal)?;
        } else if let Some(workflow) = &program.workflow
            && !program.tests.is_empty()
        {
            let engine = Engine::new(program, workflow, &compiled.rules);
            for test in &program.tests {
                let mut doubts = Vec::new();
                let failure = scenario::run(&engine, test, &mut doubts);
                match failure {
                    None => passed += 1,
                    Some(_) => failed += 1,
                }
                print(
                    Some(&test.name),
                    failure.as_slice(),
                    &program.sources,
                    options.format,
                    terminal,
                )?;
                if options.format == Format::Human {
                    for doubt in doubts {
                        terminal.line(&format!("  {doubt}"))?;
                    }
                }
            }
        }
    }
    let lacks_tests = passed + failed + broken == 0 && !options.allow_no_tests;
    if lacks_tests && status == Status::Holds {
        terminal.remark(
            "error",
            "no tests were found; write one as `test Name { at 9h Ana starts Review }`",
        );
    } else if options.format == Format::Human {
        let broken = if broken > 0 {
            format!("; {} did not compile", count(broken, "file"))
        } else {
            String::new()
        };
        terminal.line(&format!("{passed} passed, {failed} failed{broken}"))?;
    }
    Ok(status.max(Status::of(failed + broken > 0 || lacks_tests, false)))
}

fn print(
    test: Option<&str>,
    diagnostics: &[Diagnostic],
    sources: &Sources,
    format: Format,
    terminal: &mut Terminal,
) -> io::Result<()> {
    let (file, passed) = (sources.get(0).name(), diagnostics.is_empty());
    if format == Format::Json {
        return terminal.json_line(&TestOutcome {
            file,
            test,
            passed,
            diagnostics: json::convert(diagnostics, sources),
        });
    }
    terminal.verdict(
        passed,
        if passed { "ok" } else { "failed" },
        &format!("{file}: {}", test.map_or("does not compile".to_owned(), quote)),
    )?;
    terminal.diagnostics(diagnostics, sources);
    Ok(())
}
