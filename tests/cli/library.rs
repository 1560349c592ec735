//! The public library, as a workflow engine would use it.

use crate::{Folder, project};
use polc::{Action, Event, Program, ViolationKind};

const HOUR: i64 = 3600;

#[test]
fn asking_changes_nothing_and_submitting_always_does() {
    let program =
        Program::load(project("examples/round_trip.pol"), |path| std::fs::read(path)).unwrap();
    assert_eq!(program.origin(), Some(1_420_070_400));
    let mut run = program.start();
    let who = |run: &polc::Execution, hour: i64| {
        run.allowed_at(hour * HOUR).iter().map(|event| event.user.to_owned()).collect::<Vec<_>>()
    };
    assert_eq!((who(&run, 7), who(&run, 8)), (vec![], vec!["Alice".to_owned(), "Bob".to_owned()]));

    let start = Event::new(8 * HOUR, "Bob", Action::Start, "OutwardJourney");
    assert!(run.ask(start).is_allowed() && run.submit(start).is_allowed());
    assert_eq!(run.ask(start).violations[0].kind, ViolationKind::Order);
    assert!(run.submit(Event::new(12 * HOUR, "Bob", Action::End, "OutwardJourney")).is_allowed());
    assert_eq!(who(&run, 14), ["Alice"]);

    let untouched = run.clone();
    let blocked = run
        .submit(Event::new(14 * HOUR, "Bob", Action::Start, "ReturnJourney"))
        .violations
        .remove(0);
    assert_eq!(
        (blocked.kind, blocked.rule.as_deref(), blocked.policy.as_deref()),
        (ViolationKind::Blocked, Some("r7"), Some("DriverRests"))
    );
    assert_eq!(
        run.allowed_at(18 * HOUR),
        [Event::new(18 * HOUR, "Bob", Action::End, "ReturnJourney")]
    );
    assert_eq!((who(&untouched, 14).len(), run.is_finished()), (1, false));
    assert!(!run.ask(Event::new(i64::MAX, "Bob", Action::End, "ReturnJourney")).is_allowed());
}

#[test]
fn errors_read_as_the_command_prints_them() {
    let programs: [&[u8]; 6] = [
        b"workflow W { task T 1 by Nobody }",
        b"roles { Clerk: a }\nworkflow W {\n  task T [1 2] by Clerk\n  task U 1 by Clark\n}",
        b"import \"library.pol\" workflow W { task T 1 by Clerk }",
        b"import \"missing.pol\" workflow W { task T 1 by system }",
        b"workflow W { task \0 1 by system }",
        include_bytes!("../../examples/failing/two_rest_rules.pol"),
    ];
    let folder = Folder::with("library.pol", "roles { Clerk: a Clerk: b }");
    for program in programs {
        folder.write("program.pol", program);
        let printed = folder.run("check program.pol");
        assert!(printed.status == 1 && printed.error.starts_with("error["), "{printed:?}");
        let error = Program::load("program.pol", |path| std::fs::read(folder.path("").join(path)));
        assert_eq!(error.unwrap_err().to_string() + "\n", printed.error);
    }

    let source = "workflow W { task T 1 by Nobody }";
    assert_eq!(
        Program::from_source(source).unwrap_err().to_string() + "\n",
        Folder::with("program.pol", source).run("check program.pol").error
    );
}

#[test]
fn an_automatic_task_is_done_by_the_system() {
    let program = Program::from_source("workflow W { task T 0 by system }").unwrap();
    let mut run = program.start();
    assert!(
        [Action::Start, Action::End]
            .iter()
            .all(|&action| run.submit(Event::new(0, "system", action, "T")).is_allowed())
            && run.is_finished()
    );
}
