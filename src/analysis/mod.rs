//! The compiler's stages in order. Every command and the language server run these, as far as they need.

pub mod json;
pub mod network;
pub mod slide;

use crate::budget::{Budget, Undecided};
use crate::calendar::TooMany;
use crate::configuration::{self, Configuration, Explanation, Schedule, Setting, Shifts, repair};
use crate::diagnostic::{self, Code, Diagnostic};
use crate::limits;
use crate::policy::{self, Rules};
use crate::program::{self, People, Program, Workflow};
use crate::source::text::list;
use crate::source::{Decoded, Files, Source, Span};
use crate::staffing::{self, Plan, Problem};
use crate::stnu::Window;
use crate::syntax::ast;
use std::path::Path;

/// The steps that `check` gives to staffing, and again to explaining it: so many, and so many a point.
const STAFFING_STEPS: (u64, u64) = (3_000_000, 1_000);

#[derive(Debug)]
pub struct Analysis {
    pub program: Program,
    pub rules: Rules,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    pub controllable: Option<bool>,
    pub timing: Option<Timing>,
    pub staffable: Option<bool>,
    /// The plan, and the window of each point under it.
    pub plan: Option<(Plan, Vec<Window>)>,
    /// A stage was stopped from outside before it had its answer.
    pub stopped: bool,
    window: Option<ast::Window>,
}

#[derive(Debug)]
pub struct Timing {
    pub shifts: Shifts,
    pub configuration: Configuration,
    /// For each point, if the program is controllable.
    pub windows: Vec<Window>,
    /// If it is not.
    pub explanation: Option<Explanation>,
}

/// The error for a check that would outgrow memory.
fn too_large(span: Span) -> Diagnostic {
    Diagnostic::limit(
        "derived constraints, or weights too large to add up",
        limits::DERIVED_EDGES,
        span,
    )
}

pub fn too_many(TooMany(span): TooMany) -> Diagnostic {
    Diagnostic::limit("calendar occurrences in the window", limits::OCCURRENCES, span)
        .help("shorten the window, or use longer periods")
}

impl Analysis {
    /// Names, rules and safeness. `window` replaces the program's own.
    pub fn compile(
        path: &Path,
        decoded: Decoded,
        files: &dyn Files,
        window: Option<ast::Window>,
        budget: &Budget,
    ) -> Self {
        let damage = Diagnostic::damage(&decoded, 0);
        let (program, diagnostics) =
            program::build(Source::new(path, decoded.text), files, window, damage);
        let mut analysis = Self {
            program,
            rules: Rules::default(),
            diagnostics,
            controllable: None,
            timing: None,
            staffable: None,
            plan: None,
            stopped: false,
            window,
        };
        if let Some(workflow) = &analysis.program.workflow {
            match policy::compile(&analysis.program, workflow, budget, &mut analysis.diagnostics) {
                Ok(rules) => analysis.rules = rules,
                Err(why) => analysis.give_up(why),
            }
        } else {
            analysis
                .diagnostics
                .extend(analysis.program.policies.iter().flat_map(policy::never_triggered));
        }
        diagnostic::tidy(&mut analysis.diagnostics);
        analysis
    }

    /// All that `polc check` does after compiling.
    pub fn check(&mut self, files: &dyn Files, budget: &Budget) {
        self.configure(budget);
        self.repair(files, budget);
        self.staff_briefly(budget, 1);
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The earliest controllable configuration.
    pub fn schedule(&self) -> Option<&Schedule> {
        self.timing
            .as_ref()
            .filter(|timing| !timing.windows.is_empty())?
            .configuration
            .outcome
            .as_ref()
            .ok()
    }

    /// The workflow, with an error if this is a library.
    pub fn demand_workflow(&mut self) -> Option<&Workflow> {
        if self.program.workflow.is_none() && !self.has_errors() {
            let diagnostic = Diagnostic::new(
                Code::MissingWorkflow,
                "this command needs a workflow, and the file has none",
                Span::default(),
                "a library",
            );
            self.diagnostics.push(
                diagnostic
                    .help("run it on the file that declares the workflow and imports this one"),
            );
        }
        self.program.workflow.as_ref()
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let at = self.diagnostics.partition_point(|other| other.span() <= diagnostic.span());
        self.diagnostics.insert(at, diagnostic);
    }

    fn give_up(&mut self, why: Undecided) {
        match (why, &self.program.workflow) {
            (Undecided::TooLarge, Some(workflow)) => self.report(too_large(workflow.name_span)),
            _ => self.stopped = true,
        }
    }

    /// Finds the earliest controllable configuration, or says why there is none.
    pub fn configure(&mut self, budget: &Budget) {
        let Some(workflow) =
            self.program.workflow.as_ref().filter(|_| self.program.timing_is_sound)
        else {
            return;
        };
        let setting = Setting::new(&self.program, workflow);
        let shifts = match setting.shifts() {
            Ok(shifts) => shifts,
            Err(limit) => return self.report(too_many(limit)),
        };
        let timing = setting.configure(&shifts, budget).and_then(|configuration| {
            let (windows, explanation) = match &configuration.outcome {
                Ok(schedule) => (schedule.windows(budget)?, None),
                Err(failure) => (
                    Vec::new(),
                    Some(configuration::explain(
                        &self.program,
                        workflow,
                        &configuration,
                        failure,
                        budget,
                    )?),
                ),
            };
            Ok(Timing { shifts, configuration, windows, explanation })
        });
        match timing {
            Ok(timing) => {
                self.controllable = Some(timing.explanation.is_none());
                timing
                    .explanation
                    .iter()
                    .for_each(|explanation| self.report(explanation.diagnostic.clone()));
                self.timing = Some(timing);
            }
            Err(why) => self.give_up(why),
        }
    }

    /// Adds fixes to a `not-controllable` error.
    pub fn repair(&mut self, files: &dyn Files, budget: &Budget) {
        let error =
            self.diagnostics.iter_mut().find(|diagnostic| diagnostic.code == Code::NotControllable);
        let (Some(error), Some(workflow), Some(timing)) =
            (error, &self.program.workflow, &self.timing)
        else {
            return;
        };
        error.fixes =
            repair::fixes(&self.program, workflow, &timing.shifts, (files, self.window), budget);
        if !error.fixes.is_empty() {
            error.help = Some(
                error
                    .fixes
                    .iter()
                    .map(|fix| fix.message.as_str())
                    .collect::<Vec<_>>()
                    .join(", or "),
            );
        }
    }

    /// The staffing problem with these people, if the program is safe and controllable.
    pub fn problem<'a>(&'a self, people: &'a People) -> Option<Problem<'a>> {
        let setting =
            Setting { people, ..Setting::new(&self.program, self.program.workflow.as_ref()?) };
        let sound = self.rules.safe == Some(true) && self.controllable == Some(true);
        Some(Problem {
            setting,
            shifts: &self.timing.as_ref().filter(|_| sound)?.shifts,
            rules: &self.rules.all,
        })
    }

    /// Staffs the program within `effort` times the small, fixed number of steps that `check` allows.
    pub fn staff_briefly(&mut self, budget: &Budget, effort: u64) {
        let points =
            self.program.workflow.as_ref().map_or(0, |workflow| workflow.points.len() as u64);
        let steps = effort * (STAFFING_STEPS.0 + STAFFING_STEPS.1 * points);
        self.staff(None, &budget.with_steps(steps), steps);
    }

    /// Looks for a plan among `people`, or among everyone. `explaining` is the steps for saying why there is none.
    pub fn staff(&mut self, people: Option<&People>, budget: &Budget, explaining: u64) {
        let Some(problem) = self.problem(people.unwrap_or(&self.program.people)) else { return };
        let before = budget.spent();
        match problem.plan(budget) {
            Ok(Ok(plan)) => match plan.schedule.windows(&budget.with_steps(u64::MAX)) {
                Ok(windows) => (self.staffable, self.plan) = (Some(true), Some((plan, windows))),
                Err(_) => self.stopped = true,
            },
            Ok(Err(impasse)) => {
                let diagnostic = staffing::explain(
                    &self.program,
                    &problem,
                    impasse,
                    budget.spent() - before,
                    &budget.with_steps(explaining),
                );
                self.staffable = Some(false);
                self.report(diagnostic);
            }
            Err(why) => self.stopped |= why == Undecided::Stopped,
        }
    }

    /// The verdicts in a few words: "safe, controllable and staffable".
    pub fn verdicts(&self) -> String {
        let verdicts = [
            (self.rules.safe, "safe"),
            (self.controllable, "controllable"),
            (self.staffable, "staffable"),
        ];
        let those = |holds: bool| {
            verdicts
                .iter()
                .filter(move |(verdict, _)| *verdict == Some(holds))
                .map(|&(_, quality)| quality)
        };
        let (good, bad) = (
            list(those(true), "and"),
            list(those(false).map(|quality| format!("not {quality}")), "and"),
        );
        let but = if good.is_empty() || bad.is_empty() { "" } else { ", but " };
        let undecided = self.staffable.is_none() && self.problem(&self.program.people).is_some();
        format!("{good}{but}{bad}{}", if undecided { "; staffing is undecided" } else { "" })
    }
}
