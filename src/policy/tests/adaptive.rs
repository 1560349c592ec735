//! The rules of workflows with choices and rounds, against a direct reading on every run.

use super::programs::{intricate_policy, random_program, rivals};
use super::properties::have_a_conflict;
use super::reading::Reading;
use super::walk::{Moment, walk};
use crate::analysis::Analysis;
use crate::policy::json::Document;
use crate::program::{PointId, Workflow};
use crate::testing::process::{Node, Process};
use crate::testing::runs::Run;
use crate::testing::{codes, compile, pick, seeds};
use fastrand::Rng;
use std::collections::{HashMap, HashSet};

fn workflow(analysis: &Analysis) -> &Workflow {
    analysis.program.workflow.as_ref().unwrap()
}

fn random_policies(workflow: &Workflow, rng: &mut Rng) -> Option<String> {
    let manual = workflow.tasks.iter().filter(|task| !task.automatic);
    let tasks: Vec<&str> = manual.map(|task| task.name.as_str()).collect();
    let [_, _, ..] = tasks[..] else { return None };
    // Points of blocks without a name cannot be written.
    let points = (0..workflow.points.len() as PointId).map(|point| workflow.point_name(point));
    let points: Vec<String> = points.filter(|name| !name.contains(' ')).collect();
    let mut text = String::from(pick(rng, &["", "apply starter_ends()\n"]));
    // Prohibitions often share their target and their point, so that they meet.
    let (mut second, mut point) = (pick(rng, &tasks), &points[rng.usize(..points.len())]);
    for index in 0..rng.usize(1..4) {
        let first = pick(rng, &tasks);
        if rng.u8(..3) == 0 {
            second = pick(rng, &tasks);
        }
        if rng.bool() {
            point = &points[rng.usize(..points.len())];
        }
        text += &match rng.u8(..14) {
            0 => "apply one_task_at_a_time()\n".to_owned(),
            1 => format!("apply {}({first}, {second})\n", pick(rng, &["separate", "bind"])),
            2 => format!("apply rest({first}, {second}, {})\n", rng.u8(..5)),
            3 if !text.contains("Intricate") => {
                intricate_policy(rng, [first, second].map(String::from))
            }
            4 if !text.contains("Rival") && tasks.starts_with(&["T0", "T1"]) => rivals(rng),
            _ => {
                let has = pick(rng, &["hasStarted", "hasEnded", "hasExecuted"]);
                let who = pick(rng, &["v = u", "v = u", "v != u", "v = v"]);
                let verb = pick(rng, &["cannotStart", "cannotStart", "cannotEnd"]);
                let ops = [
                    "",
                    "",
                    "before",
                    "before",
                    "before",
                    "strictly before",
                    "after",
                    "from",
                    "at",
                    "except at",
                ];
                let clause = match pick(rng, &ops) {
                    "" => String::new(),
                    op => format!("{op} {} after {point}", rng.i64(-2..5).max(0)),
                };
                format!(
                    "policy Q{index} {{ for all v if {has}(u, {first}) and {who} then {verb}(v, {second}) {clause} }}\n"
                )
            }
        };
    }
    Some(text)
}

struct Sample {
    text: String,
    analysis: Analysis,
    runs: Vec<Run>,
    numbers: HashMap<String, PointId>,
}

impl Sample {
    /// Half of them lie in a repeat as a whole.
    fn random(seed: u64, rng: &mut Rng) -> Option<Self> {
        let mut process = Process::random(rng, 4);
        process.requires.clear();
        if rng.bool() {
            let (name, items) = ("Outer".to_owned(), std::mem::take(&mut process.items));
            process.items = vec![Node::Repeat { name, rounds: 2, at_most: rng.bool(), items }];
        }
        let (runs, alone) = (process.runs(80)?, compile(&process.text()));
        if alone.has_errors() {
            return None;
        }
        let text = format!(
            "// seed {seed}\n{}{}",
            process.text(),
            random_policies(workflow(&alone), rng)?
        );
        let analysis = compile(&text);
        analysis.rules.safe?;
        if codes(&analysis).contains(&"not-expressible") {
            return None;
        }
        let points = 0..workflow(&analysis).points.len() as PointId;
        let numbers = points.map(|point| (workflow(&analysis).point_name(point), point)).collect();
        Some(Self { text, analysis, runs, numbers })
    }

    /// With the order of the tasks as the runs show it.
    fn reading(&self) -> Reading<'_> {
        let (mut precedes, mut concurrent, mut repeating) =
            (HashSet::new(), HashSet::new(), HashSet::new());
        let task = |name: &str| workflow(&self.analysis).task_at(*self.numbers.get(name)?);
        for run in &self.runs {
            for (index, one) in run.marks.iter().enumerate() {
                for other in &run.marks[index + 1..] {
                    let (Some(first), Some(second)) = (task(&one.point), task(&other.point)) else {
                        continue;
                    };
                    if one.point == other.point {
                        repeating.insert(self.numbers[&one.point]);
                    } else if first == second || !one.shares_a_round(other) {
                        continue;
                    } else if run.leads(one.moment, other.moment) {
                        precedes.insert((first, second));
                    } else {
                        concurrent.extend([(first, second), (second, first)]);
                    }
                }
            }
        }
        Reading::new(&self.analysis.program, precedes, concurrent, repeating)
    }

    /// One of the runs, more often a long one.
    fn run(&self, rng: &mut Rng) -> Vec<Moment> {
        let some = [0; 3].map(|_| &self.runs[rng.usize(..self.runs.len())]);
        let run = some.into_iter().max_by_key(|run| run.moments.len()).unwrap();
        let mut moments = Vec::new();
        for (index, moment) in run.moments.iter().enumerate() {
            let marks =
                run.marks.iter().filter(|mark| mark.moment == index && mark.point != moment.point);
            moments.push(Moment {
                point: self.numbers[&moment.point],
                rounds: moment.rounds.clone(),
                after: moment.after.iter().map(|&(before, (low, _))| (before, low)).collect(),
                marks: marks
                    .filter_map(|mark| Some((*self.numbers.get(&mark.point)?, mark.rounds.clone())))
                    .collect(),
            });
        }
        moments
    }
}

fn samples(count: u64) -> impl Iterator<Item = (Sample, Rng)> {
    seeds(count).filter_map(|(seed, mut rng)| Some((Sample::random(seed, &mut rng)?, rng)))
}

#[test]
fn rules_block_exactly_whom_the_policies_forbid_in_every_round() {
    let (mut answers, mut conflicts, mut in_later_rounds) = ([0, 0], 0, 0);
    for (sample, mut rng) in samples(180) {
        let (Sample { text, analysis, .. }, reading) = (&sample, sample.reading());
        assert_eq!(
            analysis.rules.safe == Some(false),
            have_a_conflict(&analysis.rules.all),
            "{text}"
        );
        conflicts += usize::from(analysis.rules.safe == Some(false));
        let is_warned = analysis.rules.safe == Some(false)
            || codes(analysis).contains(&"overwritten-constraint");
        for _ in 0..3 {
            walk(analysis, &sample.run(&mut rng), &mut rng, |asked| {
                let set = asked.by_rules(analysis);
                let is_blocked = set.iter().any(|&(_, blocks)| blocks);
                let (surely, maybe) = asked.by_policies(analysis, &reading);
                assert!(is_blocked == surely || is_blocked == maybe, "{asked:?}\n{text}");

                let by_last = set.last().is_some_and(|&(_, blocks)| blocks);
                assert!(is_warned || by_last == is_blocked, "one slot: {asked:?}\n{text}");
                for (rule, blocks) in set {
                    let is_for_good =
                        rule.constraint.is_for_good(asked.moment.point, workflow(analysis));
                    let is_exempt = rule.is_for_one_round(asked.moment.point, workflow(analysis));
                    assert!(blocks || is_exempt || !is_for_good, "{rule:?} {asked:?}\n{text}");
                }
                answers[usize::from(is_blocked)] += 1;
                in_later_rounds +=
                    usize::from(is_blocked && asked.moment.rounds.iter().any(|it| it.1 > 1));
                is_blocked
            });
        }
    }
    let counts = [answers[0], answers[1], in_later_rounds, 100 * conflicts];
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}

#[test]
fn every_target_follows_its_trigger_in_some_run() {
    let mut targets = 0;
    for (Sample { text, analysis, runs, .. }, _) in samples(60) {
        for rule in &analysis.rules.all {
            for &target in &rule.targets {
                let [trigger, target] =
                    [rule.trigger, target].map(|it| workflow(&analysis).point_name(it));
                let follows_in = |run: &Run| {
                    let places = |name: &str| {
                        Vec::from_iter(
                            (0..run.moments.len()).filter(|&it| run.moments[it].point == name),
                        )
                    };
                    let may_follow =
                        |first: usize, then: usize| then > first || !run.leads(then, first);
                    places(&trigger)
                        .iter()
                        .any(|&at| places(&target).iter().any(|&it| may_follow(at, it)))
                };
                assert!(runs.iter().any(follows_in), "{trigger} {target}\n{text}");
                targets += 1;
            }
        }
    }
    assert!(targets > 60, "{targets}");
}

#[test]
fn writing_adaptive_before_a_straight_workflow_changes_no_rule() {
    for (seed, mut rng) in seeds(30) {
        let text = random_program(&mut rng);
        let [fixed, adaptive] = ["         workflow W", "adaptive workflow W"]
            .map(|heading| compile(&text.replace("workflow W", heading)));
        assert!(workflow(&adaptive).is_adaptive);
        assert_eq!(
            (&fixed.rules.all, fixed.rules.safe, codes(&fixed)),
            (&adaptive.rules.all, adaptive.rules.safe, codes(&adaptive)),
            "seed {seed}"
        );
    }
}

const ROUNDS: &str = "import std.duties roles { R: a, b }
    workflow W {
      await E 1
      repeat Loop at most 3 times { task A 1 by R task B 1 by R }
      choice Pick { case X { task C 1 by R } case Y { task D 1 by R } }
    }\n";

fn sentences(policies: &str) -> Vec<String> {
    let analysis = compile(&format!("{ROUNDS}{policies}"));
    let rules = analysis.rules.all.iter();
    rules
        .map(|rule| rule.sentence(&rule.targets, workflow(&analysis), &analysis.program.clock))
        .collect()
}

#[test]
fn rules_are_worded_with_their_rounds() {
    assert_eq!(
        sentences("policy P { if hasEnded(u, B) then for all T in Loop cannotStart(u, T) }"),
        ["whoever ends `B` is blocked from starting `A` and starting `B` for good"]
    );
    assert_eq!(
        sentences("policy P { if hasEnded(u, A) then cannotStart(u, B) before end(B) }"),
        ["whoever ends `A` is blocked from starting `B` until `end(B)` (inclusive)"]
    );
    assert_eq!(
        sentences("apply starter_ends()")[1..3],
        [
            "everyone but whoever starts `B` is blocked from ending `B` in that round",
            "everyone but whoever starts `C` is blocked from ending `C` for good"
        ]
    );
}

#[test]
fn warnings_know_choices_and_rounds() {
    let codes_of =
        |policies: &str| codes(&compile(&format!("{ROUNDS}apply starter_ends() {policies}")));
    for usual in
        ["separate(A, B)", "bind(A, B)", "separate_all(W)", "rest(B, A, 2)", "rest(A, C, 2)"]
    {
        assert_eq!(codes_of(&format!("apply {usual}")), [""; 0], "{usual}");
    }
    assert_eq!(codes_of("apply one_task_at_a_time()"), ["no-effect"]);
    assert_eq!(codes_of("apply separate(C, D)"), ["no-effect"]);
    assert_eq!(
        codes_of("policy P { if hasEnded(u, A) then cannotStart(u, C) after 5 after end(A) }"),
        ["overwritten-constraint"]
    );
}

#[test]
fn json_has_the_new_points_and_blocks_for_good_from_the_origin() {
    let analysis = compile(&format!(
        "{ROUNDS}policy P {{ if hasEnded(u, B) then {{ cannotStart(u, A) cannotStart(u, C) }} }}"
    ));
    let document = Document::new(&analysis.program, workflow(&analysis), &analysis.rules.all);
    let json = serde_json::to_value(document).unwrap();
    let kind = |name: &str| {
        let points = json["points"].as_array().unwrap();
        points.iter().find(|point| point["name"] == name).unwrap()["kind"].as_str().unwrap()
    };
    assert_eq!(
        ["start(E)", "end(E)", "start(Loop)", "end(Pick)"].map(kind),
        ["control", "contingent", "control", "control"]
    );
    assert_eq!(
        [0, 1].map(|rule| json["rules"][rule]["constraint"].to_string()),
        [
            r#"{"op":">=","point":null,"seconds":0}"#,
            r#"{"op":"<=","point":"start(C)","seconds":0}"#
        ]
        .map(|text| serde_json::from_str::<serde_json::Value>(text).unwrap().to_string())
    );
}
