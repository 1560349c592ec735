//! The commands that print what polc knows of itself: `explain`, `schema` and `completions`.

use crate::cli::status::{Outcome, Status, Unusable};
use crate::cli::terminal::Terminal;
use crate::diagnostic::Code;
use crate::source::text::{closest, quote};
use crate::{analysis, execution, policy};
use schemars::generate::SchemaSettings;
use std::io::Write;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Schema {
    /// The output of `compile`
    #[value(alias = "compile")]
    Scpr,
    /// A line of `check --format json`
    Check,
    /// The output of `staff --format json`
    Staff,
    /// A line of `replay --format json`
    Replay,
    /// A line of `test --format json`
    Test,
}

pub fn explain(name: Option<&str>, terminal: &mut Terminal) -> Outcome {
    let Some(name) = name else {
        terminal.table(
            ["code", "meaning"],
            Code::ALL.iter().map(|code| [code.name().to_owned(), code.summary()]),
        )?;
        return Ok(Status::Holds);
    };
    let name = name.rsplit('[').next().unwrap_or(name).trim_end_matches([']', ':']);
    let Some(code) = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(name)) else {
        let hint = closest(name, Code::ALL.iter().map(|code| code.name()))
            .map_or("`polc explain` lists them".to_owned(), |meant| {
                format!("did you mean `{meant}`?")
            });
        return Err(Unusable(format!("there is no code {}; {hint}", quote(name))));
    };
    writeln!(terminal, "{}[{}]\n\n{}", code.severity().name(), code.name(), code.explanation())?;
    Ok(Status::Holds)
}

pub fn schema(name: Schema, terminal: &mut Terminal) -> Outcome {
    let generator = SchemaSettings::draft2020_12().for_serialize().into_generator();
    let schema = match name {
        Schema::Scpr => generator.into_root_schema_for::<policy::json::Document>(),
        Schema::Check => generator.into_root_schema_for::<analysis::json::Report>(),
        Schema::Staff => generator.into_root_schema_for::<analysis::staff_json::Report>(),
        Schema::Replay => generator.into_root_schema_for::<execution::json::Answer>(),
        Schema::Test => generator.into_root_schema_for::<execution::json::TestOutcome>(),
    };
    writeln!(terminal, "{:#}", schema.as_value())?;
    Ok(Status::Holds)
}

pub fn completions(
    shell: clap_complete::Shell,
    mut command: clap::Command,
    terminal: &mut Terminal,
) -> Outcome {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "polc", &mut script);
    terminal.write_all(&script)?;
    Ok(Status::Holds)
}
