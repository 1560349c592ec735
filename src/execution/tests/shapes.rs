//! One run, written in each shape and with its rows shuffled, against a plain count of who did what.

use super::harness::engine;
use crate::analysis::Analysis;
use crate::execution::ViolationKind;
use crate::execution::log::{Log, Options, Times};
use crate::execution::replay::{Judged, Scope, Sequence, replay_file};
use crate::testing::{compile, pick, seeds};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::io::Write;

const TASKS: [&str; 4] = ["A", "B", "C", "D"];

#[derive(Clone, Debug)]
struct Work {
    case: usize,
    task: &'static str,
    user: &'static str,
    minutes: [usize; 2],
}

/// Its case, policy, user and task.
type Breach = (String, String, String, String);

fn program(rng: &mut Rng) -> Analysis {
    let [a, b, c, d] = TASKS.map(|name| format!("task {name} [0, 9h] by R\n"));
    let flow = match rng.u8(..3) {
        0 => format!("{a} {b} {c} {d}"),
        1 => format!("{a} parallel {{ {b} {c} }} {d}"),
        _ => format!(
            "repeat at most 9 times {{ choice {{ case A {{ {a} }} case B {{ {b} }} case C {{ {c} }} case D {{ {d} }} }} }}"
        ),
    };
    compile(&format!(
        "import std.duties roles {{ R: Ana, Ben, \"José\" }} workflow W {{ {flow} }}
         apply separate(A, C) apply bind(B, D)"
    ))
}

/// Tasks in any order and number. Each ends before the next but one starts, or before the next.
fn run(rng: &mut Rng, may_overlap: bool) -> Vec<Work> {
    let mut all: Vec<Work> = Vec::new();
    for case in 0..rng.usize(1..5) {
        for turn in 0..rng.usize(1..8) {
            let (task, user) = (pick(rng, &TASKS), pick(rng, &["Ana", "Ben", "José", "Zoe"]));
            if may_overlap && all.last().is_some_and(|last| last.task == task) {
                continue;
            }
            let start = 60 * turn + case;
            let length = if may_overlap && rng.bool() { 100 } else { 20 };
            all.push(Work { case, task, user, minutes: [start, start + length] });
        }
    }
    all
}

fn plain_count(run: &[Work]) -> Vec<Breach> {
    let mut found = Vec::new();
    for (at, work) in run.iter().enumerate() {
        let (policy, other) = match work.task {
            "A" => ("separate", "C"),
            "C" => ("separate", "A"),
            "B" => ("bind", "D"),
            _ => ("bind", "B"),
        };
        let mut earlier = run[..at].iter().filter(|it| it.case == work.case && it.task == other);
        if earlier.any(|it| (it.user == work.user) == (policy == "separate")) {
            found.push((work.case.to_string(), policy.into(), work.user.into(), work.task.into()));
        }
    }
    found.sort();
    found
}

fn time(minutes: usize) -> String {
    format!("2026-03-02T{:02}:{:02}:00+01:00", 8 + minutes / 60, minutes % 60)
}

fn shapes(run: &[Work], rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut events = Vec::new();
    for work in run {
        events.extend([
            (work, time(work.minutes[0]), "start"),
            (work, time(work.minutes[1]), "complete"),
        ]);
    }
    rng.shuffle(&mut events);
    let rows = |header: &str, row: &dyn Fn(&Work, &str, &str) -> Option<String>| {
        let rows = events.iter().filter_map(|(work, time, event)| row(work, time, event));
        rows.fold(header.to_owned(), |text, row| text + "\n" + &row)
    };
    let cells = |Work { case, task, user, .. }: &Work| format!("{case},{task},{user}");
    let mut xes = "<log>".to_owned();
    for case in 0..5 {
        xes += &rows("<trace>", &|work, time, event| {
            let values = [work.task, work.user, time, event];
            let keys = ["concept:name", "org:resource", "time:timestamp", "lifecycle:transition"];
            let each = |(key, value)| format!("<string key=\"{key}\" value=\"{value}\"/>");
            let attributes: String = keys.into_iter().zip(values).map(each).collect();
            (work.case == case).then(|| format!("<event>{attributes}</event>"))
        });
        xes += &format!("<string key=\"concept:name\" value=\"{case}\"/></trace>");
    }
    let texts = [
        rows("case,task,user,time,event", &|it, time, event| {
            Some(format!("{},{time},{event}", cells(it)))
        }),
        rows("case,task,user,time,event", &|it, time, event| {
            let user = if event == "start" { "" } else { it.user };
            Some(format!("{},{},{user},{time},{event}", it.case, it.task))
        }),
        rows(
            "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp",
            &|it, start, event| {
                (event == "start").then(|| format!("{},{start},{}", cells(it), time(it.minutes[1])))
            },
        ),
        rows("case,task,user,timestamp,lifecycle", &|it, time, event| {
            (event != "start").then(|| format!("{},{time},COMPLETE", cells(it)))
        }),
        rows("case_id,activity,resource,timestamp", &|it, _, event| {
            (event != "start")
                .then(|| format!("{},{}", cells(it), 1_772_434_800 + 60 * it.minutes[1]))
        }),
        rows("", &|Work { case, task, user, .. }, time, event| {
            let object = serde_json::json!({ "case": case, "task": task, "user": user, "time": time, "event": event });
            Some(object.to_string())
        }),
        xes + "</log>",
    ];
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(texts[rng.usize(..texts.len())].as_bytes()).unwrap();
    texts.into_iter().map(String::into_bytes).chain([gzip.finish().unwrap()]).collect()
}

fn breaches(analysis: &Analysis, bytes: &[u8], sequence: Sequence, scope: &Scope) -> Vec<Breach> {
    let (engine, times) = (engine(analysis), &mut Times::of(&analysis.program, None));
    let (log, mut found) = (Log::load(bytes, &Options::default(), times).unwrap(), Vec::new());
    assert_eq!(log.bad_rows, 0, "{:?}", log.remarks);
    let mut sink = |judged: Result<&Judged, _>| {
        let Judged { case_name, user, task, violations, .. } = judged.unwrap();
        for policy in violations.iter().filter_map(|violation| violation.policy) {
            let [case, policy, user, task] =
                [case_name, engine.policy_name(policy), user, task].map(str::to_owned);
            found.push((case, policy, user, task));
        }
        Ok(())
    };
    replay_file(&engine, (&log, sequence), scope, &mut sink, &|_| {}).unwrap();
    found.sort();
    found
}

#[test]
fn every_shape_gives_the_same_findings_of_separation_and_binding() {
    let only = Some(vec![ViolationKind::Blocked]);
    let scopes = [Scope::default(), Scope { only, with_unfinished: false, as_of: None }];
    let mut seen = 0;
    for (seed, mut rng) in seeds(24) {
        let (analysis, may_overlap) = (program(&mut rng), rng.bool());
        let run = run(&mut rng, may_overlap);
        let expected = plain_count(&run);
        seen += expected.len();
        // Of two tasks that overlap, either may be the one that is blocked.
        let cases = |all: &[Breach]| -> BTreeSet<_> {
            all.iter().map(|it| (it.0.clone(), it.1.clone())).collect()
        };
        for bytes in shapes(&run, &mut rng) {
            let sequence =
                [Sequence::ByCase, Sequence::FindingsByTime, Sequence::ByTime][rng.usize(..3)];
            let [all, blocked] =
                scopes.each_ref().map(|it| breaches(&analysis, &bytes, sequence, it));
            let story = || format!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes));
            assert_eq!(all, blocked, "{}", story());
            assert_eq!(cases(&all), cases(&expected), "{}", story());
            assert!(may_overlap || all == expected, "{all:?} {expected:?} {}", story());
        }
    }
    assert!(seen > 20, "{seen}");
}
