//! The results of the stages together, as the front ends show them.

use super::compile::Compiled;
use super::control::{Timing, control};
use super::margins::{Least, Margin};
use super::repair::repair;
use super::staff::{self, Staffing, staff_briefly};
use crate::budget::{Budget, InternalFault};
use crate::diagnostic::Diagnostic;
use crate::policy::Rules;
use crate::program::{People, Program};
use crate::source::text::list;
use crate::source::{Files, Span};
use crate::staffing::Problem;

#[derive(Debug)]
pub struct Analysis {
    pub program: Program,
    pub rules: Rules,
    pub timing: Timing,
    pub staffing: Staffing,
    /// Present if they were asked for, and the timing has a verdict.
    pub margins: Option<Vec<Margin>>,
    /// Those of every stage, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// A stage was stopped from outside before it had its answer.
    pub stopped: bool,
}

/// All that `polc check` does after compiling.
pub fn check(compiled: Compiled, files: &dyn Files, budget: &Budget) -> Analysis {
    let timing = control(&compiled, budget);
    let timing = repair(&compiled, timing, files, budget);
    let staffing = staff_briefly(&compiled, &timing, files, budget, 1);
    Analysis::new(compiled, timing, staffing)
}

impl Analysis {
    pub fn new(compiled: Compiled, timing: Timing, staffing: Staffing) -> Self {
        let Compiled { program, rules, mut diagnostics, stopped, .. } = compiled;
        for diagnostic in [timing.diagnostic(), staffing.diagnostic()].into_iter().flatten() {
            let at = diagnostics.partition_point(|other| other.span() <= diagnostic.span());
            diagnostics.insert(at, diagnostic.clone());
        }
        let stopped = stopped || timing.is_stopped() || matches!(staffing, Staffing::Stopped);
        Self { program, rules, timing, staffing, margins: None, diagnostics, stopped }
    }

    pub fn with_margins(self, margins: Vec<Margin>) -> Self {
        let is_short = margins.iter().any(|margin| margin.least == Least::Undecided);
        Self { margins: Some(margins), stopped: self.stopped || is_short, ..self }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The error for a fault in work that a front end does after the stages.
    pub fn internal(&self, fault: InternalFault) -> Diagnostic {
        let span =
            self.program.workflow.as_ref().map_or(Span::default(), |workflow| workflow.name_span);
        Diagnostic::internal(fault, span)
    }

    /// The staffing problem with these people, if the program is safe and its timing has a verdict.
    pub fn problem<'a>(&'a self, people: &'a People) -> Option<Problem<'a>> {
        staff::problem(&self.program, &self.rules, &self.timing, people)
    }

    /// The verdicts in a few words: "safe, controllable and staffable".
    pub fn verdicts(&self) -> String {
        let verdicts = [
            (self.rules.safe, "safe"),
            (self.timing.controllable(), "controllable"),
            (self.staffing.staffable(), "staffable"),
        ];
        let mut good = Vec::new();
        let mut bad = Vec::new();
        for (verdict, quality) in verdicts {
            match verdict {
                Some(true) => good.push(quality),
                Some(false) => bad.push(format!("not {quality}")),
                None => {}
            }
        }
        let but = if good.is_empty() || bad.is_empty() { "" } else { ", but " };
        let mut words = format!("{}{but}{}", list(good, "and"), list(bad, "and"));
        if matches!(self.staffing, Staffing::Stopped | Staffing::TooHard) {
            words.push_str("; staffing is undecided");
        }
        words
    }
}
