//! Replay, tests and the library on a workflow with outside events, choices and rounds.

use crate::{Folder, each, outside};
use polc::{Action, Event, Execution, Program, ViolationKind};
use serde_json::json;

const CLAIM: &str = "import std.duties
unit seconds
roles { Clerk: Ana, Ben }
workflow Claim {
  await Arrival [0, 10]
  repeat at most 2 times {
    task Check [0, 5] by Clerk
    choice { case Fine {} case Unclear { await Reply [10, 20]
      again } }
  }
  optional { task Pay 0 by Clerk }
}
apply separate(Check, Pay)
";

#[test]
fn the_purchase_passes_its_test_and_its_simulated_runs_replay_clean() {
    let Some(path) = outside("cases/purchase.pol") else { return };
    let folder = Folder::with("p.pol", std::fs::read(path).unwrap());
    let tested = folder.run("test p.pol");
    assert_eq!(tested.status, 0, "{tested:?}");
    folder.write("log", folder.run("simulate p.pol --runs 20 --format csv").out);
    let replayed = folder.run("replay p.pol log");
    assert!(replayed.status == 0 && !replayed.out.contains("unfinished"), "{replayed:?}");
}

#[test]
fn an_await_happens_in_a_test() {
    let test = |reply: i64| {
        let steps = format!(
            "at 50 Arrival happens\nat 50 Ana starts Check\nat 51 Ana ends Check\n\
             at 55 Ben cannot start Check\nat {reply} Reply happens\nat 70 Ben cannot start Pay"
        );
        Folder::with("p.pol", format!("{CLAIM}test T {{\n{steps}\n}}")).run("test p.pol")
    };
    assert_eq!(test(61).status, 0, "{:?}", test(61));
    let early = test(60);
    assert!(early.status == 1 && early.error.contains("`Reply` happens 1s too early"), "{early:?}");
}

#[test]
fn a_case_is_finished_if_it_is_in_some_reading() {
    let folder = Folder::with("p.pol", CLAIM);
    folder.write(
        "log",
        "case,time,user,task,event\n1,0,,Arrival,start\n1,1,Zoe,Arrival,complete\n\
         1,2,Ana,Check,start\n1,3,Ana,Check,end\n\
         2,4,Ana,Check,start\n2,5,Ana,Check,end\n2,16,,Reply,end\n",
    );
    let output = folder.run("replay p.pol log --format json");
    assert_eq!(output.status, 0, "{output:?}");
    assert_eq!(each(&json!(output.lines()), "point")[0], "end(Arrival)");
    assert!(output.error.contains("0 violations, 1 unfinished case"), "{output:?}");
    assert!(output.error.contains("case `2` is unfinished: it lacks `start(Check)`"), "{output:?}");
}

#[test]
fn the_library_says_who_may_do_what_in_any_reading() {
    let program = Program::from_source(CLAIM).unwrap();
    let allowed = |run: &Execution, seconds: i64| {
        let events = run.allowed_at(seconds).into_iter();
        events.map(|event| format!("{} {}", event.user, event.task)).collect::<Vec<_>>()
    };
    let mut run = program.start();
    assert_eq!(allowed(&run, 99), ["system Arrival", "Ana Check", "Ben Check"]);
    let refusal = run.ask(Event::new(0, "", Action::Start, "Arrival"));
    assert_eq!(refusal.violations[0].kind, ViolationKind::Unknown);
    for action in [Action::Start, Action::End] {
        assert!(run.submit(Event::new(100, "Ana", action, "Check")).is_allowed());
    }
    assert_eq!(allowed(&run, 105), ["Ben Pay"]);
    assert_eq!(allowed(&run, 110), ["Ana Check", "Ben Check", "system Reply", "Ben Pay"]);
    assert!(run.is_finished() && !run.is_closed());

    let mut paid = run.clone();
    for action in [Action::Start, Action::End] {
        assert!(paid.submit(Event::new(110, "Ben", action, "Pay")).is_allowed());
        assert!(run.submit(Event::new(110, "Ben", action, "Check")).is_allowed());
    }
    assert!(paid.is_closed() && allowed(&paid, 120).is_empty());
    // Both have checked, and the last round takes no case that goes round again.
    assert!(!run.is_closed() && allowed(&run, 120).is_empty());
}

#[test]
fn a_block_may_have_started_in_time_while_its_first_task_may_still_run() {
    let folder = Folder::with(
        "p.pol",
        "roles { R: a } workflow W {
           task First [0, 1] by R
           repeat Rounds at most 2 times { task Next [1, 4] by R }
           require end(First) to start(Rounds) in [0, 2]
         }",
    );
    for (hour, status) in [(7, 0), (8, 1)] {
        folder.write("log", format!("case,time,user,task\n1,1,a,First\n2,{hour},a,First\n"));
        assert_eq!(folder.run("replay p.pol log --as-of end --only overdue").status, status);
    }
}
