//! One finding of a replay, as a line for people and as a row of CSV.

use crate::calendar::duration;
use crate::cli::terminal::Terminal;
use crate::execution::log::guard;
use crate::execution::replay::{Judged, Unfinished};
use crate::execution::{Engine, Violation};
use crate::policy::id;
use crate::source::text::{printable, quote};
use std::io::{self, Write};

pub const CSV_HEADER: &str = "case,time,user,task,kind,policy,message,line";

/// A violation, or without one, that a case is unfinished.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    pub line: usize,
    pub case: &'a str,
    pub user: &'a str,
    pub task: &'a str,
    pub seconds: i64,
    pub origin: Option<i64>,
}

impl<'a> Finding<'a> {
    pub fn at(judged: &Judged<'a>) -> Self {
        let Judged { line, case_name, user, task, seconds, origin, .. } = *judged;
        Self { line, case: case_name, user, task, seconds, origin }
    }

    /// At the case's last event, with the task that it lacks.
    pub fn unfinished(engine: &'a Engine, case: &'a Unfinished) -> Self {
        let Unfinished { line, seconds, origin, .. } = *case;
        let task = engine.workflow.owner_name(case.lacks);
        Self { line, case: &case.name, user: "", task, seconds, origin }
    }

    /// At the last second for the point that is late.
    pub fn overdue(engine: &'a Engine, case: &'a Unfinished) -> Option<(Self, &'a Violation)> {
        let (violation, point, seconds) = case.overdue.as_ref()?;
        let task = engine.workflow.owner_name(*point);
        Some((Self { task, seconds: *seconds, ..Self::unfinished(engine, case) }, violation))
    }

    /// What follows the kind. `log` is the name of the file.
    pub fn sentence(&self, engine: &Engine, log: &str, violation: &Violation) -> String {
        let mut causes = Vec::from_iter(violation.rule.map(|rule| format!("rule {}", id(rule))));
        causes.extend(violation.source.map(|span| engine.program.sources.place(span)));
        let cause =
            if causes.is_empty() { String::new() } else { format!(" ({})", causes.join(", ")) };
        format!("{log}:{}: case {}: {}{cause}", self.line, quote(self.case), violation.message)
    }

    pub fn write_violation(
        &self,
        engine: &Engine,
        violation: &Violation,
        terminal: &mut Terminal,
    ) -> io::Result<()> {
        let policy = violation.policy.map_or("", |policy| engine.policy_name(policy));
        self.write_row(engine, [&violation.kind.to_string(), policy, &violation.message], terminal)
    }

    pub fn write_row(
        &self,
        engine: &Engine,
        [kind, policy, message]: [&str; 3],
        terminal: &mut Terminal,
    ) -> io::Result<()> {
        let program = engine.program;
        let time = match self.origin {
            Some(origin) => program.clock.zone.literal(origin + self.seconds),
            None => {
                let sign = if self.seconds < 0 { "-" } else { "" };
                format!("{sign}{}", duration::in_unit(self.seconds.abs(), program.units[0]))
            }
        };
        let text = |cell: &str| guard(&printable(cell)).into_owned();
        let [case, user, task, policy, message] =
            [self.case, self.user, self.task, policy, message].map(text);
        let (kind, line) = (kind.to_owned(), self.line.to_string());
        let cells = [case, time, user, task, kind, policy, message, line].map(quoted);
        writeln!(terminal, "{}", cells.join(","))
    }
}

/// A spreadsheet may split at a semicolon too, and what follows one must not become a formula.
fn quoted(cell: String) -> String {
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}
