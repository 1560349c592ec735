//! Questions about the flow against plain searches of its graph, and how names are found.

use super::*;
use crate::analysis::{self, Analysis, Staffing, Timing};
use crate::budget::Budget;
use crate::source::decode;
use crate::testing::{Generator, codes, compile, seeds};
use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

#[test]
fn order_and_least_gaps_are_longest_paths_of_the_flow() {
    for (seed, mut rng) in seeds(200) {
        let workflow = compile(&Generator::new(&mut rng, 12, 1).base()).program.workflow.unwrap();
        let bounds = workflow
            .bounds
            .iter()
            .filter(|bound| bound.kind != BoundKind::Require)
            .map(|bound| (bound.from, bound.to, bound.low().unwrap()));
        let mut edges: Vec<_> = bounds
            .chain(workflow.tasks.iter().map(|task| (task.start, task.end(), task.low())))
            .collect();
        edges.sort_unstable();
        for from in 0..workflow.points.len() {
            let mut longest = vec![None; workflow.points.len()];
            longest[from] = Some(0);
            for &(a, b, gap) in &edges {
                let through = longest[a as usize].map(|so_far| so_far + gap);
                longest[b as usize] = longest[b as usize].max(through);
            }
            assert!(
                (0..)
                    .zip(&longest)
                    .all(|(to, &gap)| workflow.least_gap(from as PointId, to) == gap),
                "seed {seed}"
            );
        }
        for (id, task) in workflow.numbered() {
            let those = |test: &dyn Fn(&Task) -> bool| {
                workflow
                    .numbered()
                    .filter(|(_, other)| test(other))
                    .map(|(id, _)| id)
                    .collect::<Vec<_>>()
            };
            let listed = |set: TaskSet| {
                set.iter()
                    .take_while(|&task| (task.index()) < workflow.tasks.len())
                    .collect::<Vec<_>>()
            };
            assert_eq!(
                listed(workflow.tasks_before(id)),
                those(&|other| workflow.precedes(other.end(), task.start)),
                "seed {seed}"
            );
            assert_eq!(
                listed(workflow.tasks_after(id)),
                those(&|other| workflow.precedes(task.end(), other.start)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn task_sets_behave_as_sets() {
    for (_, mut rng) in seeds(300) {
        let [a, b]: [BTreeSet<TaskId>; 2] =
            [0, 1].map(|_| (0..12).filter(|_| rng.bool()).map(TaskId::new).collect());
        let [first, second] = [&a, &b].map(|set| TaskSet::of(set.iter().copied()));
        assert_eq!(first.union(&second), TaskSet::of(a.union(&b).copied()));
        assert_eq!(first.intersection(&second), TaskSet::of(a.intersection(&b).copied()));
        assert!((0..14).map(TaskId::new).all(|task| first.contains(task) == a.contains(&task)
            && first.complement().contains(task) != a.contains(&task)));
    }
}

fn with_files(files: &[(&str, &str)]) -> Analysis {
    let all: HashMap<PathBuf, String> =
        files.iter().map(|&(path, text)| (path.into(), text.to_owned())).collect();
    let compiled = analysis::compile(
        files[0].0.as_ref(),
        decode(files[0].1.into()),
        &all,
        None,
        &Budget::unlimited(),
    );
    Analysis::new(compiled, Timing::Skipped, Staffing::Skipped)
}

#[test]
fn imports_count_from_the_importer_and_keep_their_own_unit() {
    let library = "unit minutes import \"people.pol\" policy Pause { if hasEnded(u, A) then \
        cannotStart(u, B) before 30 after end(A) }";
    let analysis = with_files(&[
        (
            "main.pol",
            "import \"lib/rules.pol\" import \"lib/people.pol\" workflow W { task A 1 by Clerk \
             task B 1 by Manager }",
        ),
        ("lib/rules.pol", library),
        ("lib/people.pol", "roles { Manager inherits Clerk: Mia load \"staff.csv\" }"),
        ("lib/staff.csv", "Role;Site;User\nClerk;Leeds;Jose\u{301}\nManager;York;Max\n"),
    ]);
    assert_eq!(codes(&analysis), [""; 0]);
    let (people, workflow) =
        (&analysis.program.people, analysis.program.workflow.as_ref().unwrap());
    assert_eq!((analysis.rules.all[0].constraint.seconds, workflow.tasks[0].high()), (1800, 3600));
    assert_eq!(
        people.names(&people.team(workflow.tasks[0].team).members).collect::<Vec<_>>(),
        ["Mia", "José", "Max"]
    );
    assert_eq!(
        codes(&with_files(&[("rules.pol", library), ("people.pol", "")])),
        [""; 0],
        "a library may name its importer's tasks"
    );
    assert_eq!(
        codes(&with_files(&[("a.pol", "import \"b.pol\""), ("b.pol", "import \"a.pol\"")])),
        ["cycle"]
    );
}

#[test]
fn names_that_look_like_keywords_are_names() {
    let analysis = compile(
        "roles { inspection: A, start, \"task\" test: u' } workflow format { task endorse 1 by \
         inspection task A 1 by test task apply 1 by test, inspection }
         policy before { for all endorse in A(A) if hasStarted(endorse, A) then \
             cannotStart(endorse, apply) }",
    );
    assert_eq!((codes(&analysis), analysis.rules.all.len()), (vec![], 1));
}

#[test]
fn a_programs_own_names_hide_the_standard_librarys() {
    let analysis = compile(
        "import std.duties roles { R: a } workflow W { task A 1 by R } template rest(a: task) { \
         if hasStarted(u, a) then cannotEnd(u, a) } apply rest(A)",
    );
    assert_eq!((codes(&analysis), analysis.rules.all.len()), (vec![], 1));
}

#[test]
fn a_programs_names_do_not_reach_into_the_standard_library() {
    let policies = "apply starter_ends() apply one_task_at_a_time() overrides separate, \
        separate_all apply separate(T, u) apply separate_all(W) apply bind(T, a) apply rest(u, \
        b, 1) overrides separate_all";
    let analysis = compile(&format!(
        "import std.duties roles {{ v: u, v }} workflow W {{ parallel {{ task T 1 by v task u 1 \
         by v }} task a 1 by v task b 1 by v }} {policies}"
    ));
    assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
}

#[test]
fn a_name_that_a_keyword_would_hide_is_refused() {
    assert_eq!(codes(&compile("calendar Sat = Sat 09:00-12:00")), ["duplicate-name"]);
    assert_eq!(
        codes(&compile("roles { system: a } workflow W { task A 1 by system }")),
        ["duplicate-name"]
    );
    assert_eq!(
        codes(&compile("roles { system: a } workflow W { task A 1 by \"system\" }")),
        [""; 0]
    );
}

#[test]
fn names_that_are_probably_slips_are_pointed_out() {
    for row in ["ANA,Boss", "Di,Clerks", "Di,Clerk;Boss", "Di,\"Clerk, Boss\""] {
        let analysis = with_files(&[
            ("p.pol", "roles { Clerk: Ana Boss: Cy load \"s.csv\" }"),
            ("s.csv", &format!("user,role\n{row}")),
        ]);
        assert_eq!(codes(&analysis), ["similar-names"], "{row}");
    }
    assert_eq!(codes(&compile("roles { Clerk: Ana, ana }")), ["similar-names"]);
    assert_eq!(
        codes(&compile(
            "roles { R: Ana } workflow W { task A 1 by R } policy P { if hasStarted(Anna, A) \
             then cannotEnd(Anna, A) }"
        )),
        ["similar-names"]
    );
}

#[test]
fn waits_in_a_row_add_up_and_named_groups_have_points() {
    let text = "workflow W { wait 1 sequence S { wait [1, 2] task A 1 by system task B 1 by \
        system } require start(W) to end(S) in 5 }";
    let workflow = compile(text).program.workflow.unwrap();
    let bounds: Vec<_> = workflow
        .bounds
        .iter()
        .map(|bound| {
            (
                bound.from,
                bound.to,
                bound.low().unwrap() / 3600,
                bound.high().map(|high| high / 3600),
            )
        })
        .collect();
    assert_eq!(bounds, [(0, 1, 2, Some(3)), (2, 3, 0, None), (1, 4, 5, Some(5))]);
}

#[test]
fn only_a_name_that_could_stand_there_is_suggested() {
    let suggested = |items: &str, rest: &str| {
        let text = format!(
            "import std.duties roles {{ QP: Olga Operator: Omar }} test Pause {{}}
             workflow P {{ await Reply 1 sequence Checks {{ task Make 1 by QP }}
             choice Verdict {{ case Makes {{}} case No {{}} }} {items} }} {rest}"
        );
        let diagnostics = compile(&text).diagnostics;
        assert_eq!(diagnostics.len(), 1, "{text}: {diagnostics:#?}");
        let fix = diagnostics[0].fixes.first()?;
        assert!(!compile(&fix.apply(0, &text)).has_errors(), "{text}");
        Some(fix.edits[0].text.clone())
    };
    let policy =
        |statement: &str| format!("policy Q {{ if hasEnded(user, Make) then {statement} }}");
    for rest in [
        "apply separate(Make, QP)".to_owned(),
        "apply separate(Make, Operator)".to_owned(),
        "apply separate_all(Replys)".to_owned(),
        "apply separate(Make, Makes)".to_owned(),
        policy("cannotStart(user, users)"),
        policy("cannotStart(user, Check)"),
        policy("cannotStart(user, Make) before pause"),
    ] {
        assert_eq!(suggested("", &rest), None, "{rest}");
    }
    assert_eq!(suggested("if Check { stop }", ""), None);
    assert_eq!(suggested("if Verdikt = No { stop }", "").unwrap(), "Verdict");
    assert_eq!(suggested("if Verdict = Make { stop }", "").unwrap(), "Makes");
    assert_eq!(suggested("require origin to end(Replys) in [0, 9]", "").unwrap(), "Reply");
    assert_eq!(suggested("", &policy("cannotStart(users, Make)")).unwrap(), "user");
}
