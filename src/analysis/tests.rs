//! Faults inside polc, provoked by handing a stage what no earlier stage would give it.

use super::*;
use crate::budget::{Budget, InternalFault, Undecided};
use crate::configuration::repair::Repairer;
use crate::configuration::{Setting, Shifts};
use crate::diagnostic::human;
use crate::program::ORIGIN;
use crate::testing::{codes, compiled, no_files};

const PROGRAM: &str = "import std.duties roles { R: a, b }
    workflow W { task A [1, 2] by R task B 1 by R } apply separate(A, B)";

#[test]
fn a_fault_in_staffing_is_an_error_and_not_a_spent_budget() {
    let (mut compiled, budget) = (compiled(PROGRAM), Budget::unlimited());
    // Only a task's point can trigger a rule.
    compiled.rules.all[0].trigger = ORIGIN;
    let timing = control(&compiled, &budget);
    let staffing = staff_briefly(&compiled, &timing, &no_files(), &budget, 1);

    let analysis = Analysis::new(compiled, timing, staffing);
    assert_eq!(codes(&analysis), ["internal"]);
    assert!(analysis.has_errors() && !analysis.stopped);
    assert_eq!(analysis.staffing.staffable(), None);
    let shown = human::render(&analysis.diagnostics[0], &analysis.program.sources, false);
    assert!(shown.starts_with("error[internal]") && shown.contains("a fault in polc"), "{shown}");
}

#[test]
fn repairs_do_without_steps_but_pass_a_fault_on() {
    let program = compiled(PROGRAM).program;
    let workflow = program.workflow.as_ref().unwrap();
    let shifts = Setting::new(&program, workflow).shifts().unwrap();
    let repairs = |why: Undecided| {
        let test = |_: &Setting, _: &Shifts, _: &Budget| Err(why);
        Repairer::new(&program, workflow, &shifts, &test, &Budget::unlimited())?
            .any_single_edits(&|_| Ok(true))
    };
    let fault = InternalFault("broken");
    assert_eq!(repairs(Undecided::Spent), Ok(Vec::new()));
    assert_eq!(repairs(fault.into()), Err(fault));
}
