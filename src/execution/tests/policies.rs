//! The judge on any sequence of events, against the policies as they are written.

use super::harness::engine;
use crate::analysis::Analysis;
use crate::execution::event::Actor;
use crate::execution::{Act, Case, TaskEvent, Violation};
use crate::policy::tests::programs::random_program;
use crate::policy::tests::reading::{Ban, Reading};
use crate::policy::tests::walk::{is_held, straight_run, walk};
use crate::program::{ORIGIN, PointId, PointKind, TaskId, UserId};
use crate::testing::{compile, seeds};
use fastrand::Rng;
use std::collections::BTreeSet;

struct Execution {
    task: TaskId,
    start: Option<(usize, i64)>,
    resumers: Vec<usize>,
    is_over: bool,
    /// Each person and policy.
    breaches: BTreeSet<(usize, usize)>,
}

/// A start, a resumption or an end, by its person, point and execution. The second has no time.
struct Entry {
    person: usize,
    point: PointId,
    execution: usize,
    time: Option<i64>,
}

/// Keeps every event, and reads the policies on all of them for each new one.
struct Auditor<'a> {
    analysis: &'a Analysis,
    reading: Reading<'a>,
    executions: Vec<Execution>,
    entries: Vec<Entry>,
    /// Policies that this reading does not settle: other tests have those that count from a split,
    /// and those that are overridden on a held task.
    unsettled: BTreeSet<usize>,
}

impl Auditor<'_> {
    fn execution_for(&mut self, person: usize, task: TaskId, act: Act) -> usize {
        let mut running: Vec<usize> = (0..self.executions.len()).rev().collect();
        running.retain(|&it| self.executions[it].task == task && !self.executions[it].is_over);
        let find = |test: &dyn Fn(&Execution) -> bool| {
            running.iter().copied().find(|&it| test(&self.executions[it]))
        };
        let own = find(&|it| it.start.is_some_and(|(starter, _)| starter == person));
        let found = match act {
            Act::Start => find(&|it| it.start.is_none()),
            _ => own.or(find(&|it| it.resumers.contains(&person))).or(find(&|_| true)),
        };
        if let (Act::Start, Some(own)) = (act, own) {
            self.executions[own].is_over = true;
        }
        found.unwrap_or_else(|| {
            let (resumers, breaches) = Default::default();
            self.executions.push(Execution {
                task,
                start: None,
                resumers,
                is_over: false,
                breaches,
            });
            self.executions.len() - 1
        })
    }

    /// The policies that forbid a person to do a point of an execution.
    fn forbidding(
        &mut self,
        person: usize,
        point: PointId,
        at: usize,
        now: i64,
    ) -> BTreeSet<usize> {
        let workflow = self.analysis.program.workflow.as_ref().unwrap();
        let (task, mut forbidding) = (workflow.task(self.executions[at].task), BTreeSet::new());
        for entry in &self.entries {
            let is_to_own_end = (entry.point, point) == (task.start, task.end());
            if is_to_own_end
                && (entry.execution != at || (entry.time.is_none() && entry.person != person))
            {
                continue;
            }
            let (done, asked) = ((entry.person, entry.point), (person, point));
            let standing = self.reading.bans(done, asked);
            for ban @ Ban { policy, clause } in self.reading.bans_as_written(done, asked) {
                if (self.reading.is_ever_overridden(policy) && is_held(self.analysis, entry.point))
                    || clause.is_some_and(|it| {
                        matches!(workflow.point(it.anchor).kind, PointKind::Block(..))
                    })
                {
                    self.unsettled.insert(policy);
                }
                let source = &self.executions[entry.execution];
                let own_end = workflow.task(source.task).end();
                let holds = clause.is_none_or(|clause| {
                    let of_anchor = self.entries.iter().filter(|it| it.point == clause.anchor);
                    let latest = of_anchor.filter_map(|it| it.time).next_back();
                    if clause.anchor == ORIGIN {
                        clause.holds(now, Some(0))
                    } else if (clause.anchor, point) == (task.start, task.end()) {
                        clause.holds(now, self.executions[at].start.map(|(_, time)| time))
                    } else if clause.anchor == own_end && entry.point != own_end && !source.is_over
                    {
                        clause.holds(now, None) || (!is_to_own_end && clause.holds(now, latest))
                    } else {
                        clause.holds(now, latest)
                    }
                });
                if holds && standing.contains(&ban) {
                    forbidding.insert(policy);
                }
            }
        }
        forbidding
    }

    /// The policies that forbid an event, and those of them that are news.
    fn audit(&mut self, person: usize, event: &TaskEvent) -> [BTreeSet<usize>; 2] {
        let task = self.analysis.program.workflow.as_ref().unwrap().task(event.task);
        let (now, mut forbidding) = (event.seconds, BTreeSet::new());
        let were_over: Vec<bool> = self.executions.iter().map(|it| it.is_over).collect();
        let execution = self.execution_for(person, event.task, event.act);
        if event.act != Act::End || self.executions[execution].start.is_none() {
            // A start is judged while the execution that it replaces still runs.
            let replaced =
                were_over.iter().zip(&self.executions).position(|(was, it)| it.is_over && !was);
            let set_over = |auditor: &mut Self, is_over: bool| {
                if let Some(replaced) = replaced {
                    auditor.executions[replaced].is_over = is_over;
                }
            };
            set_over(self, false);
            forbidding = self.forbidding(person, task.start, execution, now);
            set_over(self, true);
            let time = (event.act != Act::Resume).then_some(now);
            match time {
                Some(time) => self.executions[execution].start = Some((person, time)),
                None => self.executions[execution].resumers.push(person),
            }
            self.entries.push(Entry { person, point: task.start, execution, time });
        }
        if event.act == Act::End {
            forbidding.extend(self.forbidding(person, task.end(), execution, now));
            self.entries.push(Entry { person, point: task.end(), execution, time: Some(now) });
            self.executions[execution].is_over = true;
        }
        let breaches = &mut self.executions[execution].breaches;
        let news = forbidding.iter().copied().filter(|&it| breaches.insert((person, it))).collect();
        [forbidding, news]
    }
}

fn policies_of(violations: &[Violation]) -> Vec<usize> {
    violations.iter().filter_map(|violation| violation.policy).collect()
}

/// An event that often ends a task which the one before it began, and is otherwise anything at all.
fn random_event(
    analysis: &Analysis,
    before: Option<TaskEvent>,
    rng: &mut Rng,
) -> TaskEvent<'static> {
    let users = analysis.program.people.users.len();
    let actor = match rng.u8(..10) {
        0 => Actor::undeclared("stranger"),
        _ => Actor::User(UserId::new(rng.usize(..users))),
    };
    let task = TaskId::new(rng.usize(..analysis.program.workflow.as_ref().unwrap().tasks.len()));
    let act = [Act::Start, Act::Start, Act::Start, Act::Resume, Act::End, Act::End][rng.usize(..6)];
    let seconds = before.map_or(0, |event| event.seconds) + rng.i64(-1..4);
    let event = TaskEvent { seconds, actor, user: "someone", task, act };
    match before {
        Some(before) if before.act != Act::End && rng.bool() => {
            let actor = if rng.bool() { before.actor } else { actor };
            TaskEvent { actor, task: before.task, act: Act::End, ..event }
        }
        _ => event,
    }
}

#[test]
fn any_sequence_of_events_is_judged_as_the_policies_read() {
    let (mut allowed, mut blocked, mut without_rule, mut found_before) = (0, 0, 0, 0);
    for (seed, mut rng) in seeds(120) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if analysis.rules.safe != Some(true) {
            continue;
        }
        let (engine, stranger) = (engine(&analysis), analysis.program.people.users.len());
        let mut auditor = Auditor {
            analysis: &analysis,
            reading: Reading::straight(&analysis.program),
            executions: Vec::new(),
            entries: Vec::new(),
            unsettled: BTreeSet::new(),
        };
        let (mut case, mut events) = (Case::new(&engine, None), Vec::new());
        for _ in 0..30 {
            let event = random_event(&analysis, events.last().copied(), &mut rng);
            events.push(event);
            let expected =
                auditor.audit(event.actor.user().map_or(stranger, UserId::index), &event);
            let (asked, (found, _)) = (case.judge(&engine, &event), case.submit(&engine, &event));
            for (violations, expected) in [&asked, &found].into_iter().zip(expected) {
                let mut both = [policies_of(violations), Vec::from_iter(expected)];
                for policies in &mut both {
                    policies.retain(|policy| !auditor.unsettled.contains(policy));
                }
                assert_eq!(both[0], both[1], "seed {seed}: {events:?}\n{text}");
            }
            allowed += usize::from(policies_of(&asked).is_empty());
            blocked += policies_of(&found).len();
            found_before += policies_of(&asked).len() - policies_of(&found).len();
            without_rule +=
                found.iter().filter(|it| it.policy.is_some() && it.rule.is_none()).count();
        }
    }
    let counts = [allowed, blocked, without_rule, found_before];
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn on_a_run_that_keeps_the_rules_each_block_is_that_of_the_first_rule() {
    let mut blocks = 0;
    for (seed, mut rng) in seeds(100) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if analysis.rules.safe != Some(true) {
            continue;
        }
        let engine = engine(&analysis);
        let event = |point: PointId, user: Option<usize>, seconds: i64| {
            let PointKind::Task(task, side) = engine.workflow.point(point).kind else {
                return None;
            };
            let actor = user.map_or(Actor::Nobody, |user| Actor::User(UserId::new(user)));
            Some(TaskEvent { seconds, actor, user: "", task, act: Act::at(side) })
        };
        let (mut history, mut entered) = (crate::execution::History::default(), 1);
        walk(&analysis, &straight_run(engine.workflow), &mut rng, |asked| {
            for happened in &asked.past[entered..] {
                match event(happened.point, happened.user, happened.time) {
                    Some(event) => _ = history.record(engine.workflow, &event),
                    None => history.pass(happened.point, happened.time),
                }
            }
            entered = asked.past.len();
            let event = event(asked.moment.point, Some(asked.user), asked.now).unwrap();
            let mut by_judge = Vec::new();
            for question in engine.policies.questions(&history, &event) {
                let blocking = question.bindings().filter(|binding| binding.blocks(asked.now));
                by_judge.extend(blocking.map(|binding| question.rule(binding)));
            }
            let blocking = asked.by_rules(&analysis).into_iter().filter(|&(_, blocks)| blocks);
            let first =
                blocking.map(|(rule, _)| engine.rules.iter().position(|it| it == rule)).min();
            assert_eq!(by_judge.into_iter().min(), first, "seed {seed}: {asked:?}\n{text}");
            blocks += usize::from(first.is_some());
            first.is_some()
        });
    }
    assert!(blocks > 1000, "{blocks}");
}

#[test]
fn a_case_does_not_grow_as_events_repeat() {
    let analysis = compile(
        "import std.duties roles { R: a, b }
         workflow W { task A 1 by R parallel P split [0, inf] { task B 1 by R } task C 1 by R require start(A) to end(C) in [0, 9] }
         apply starter_ends() apply separate(A, B) policy Q { if hasStarted(u, A) then cannotStart(u, B) at 1 after split(P) }",
    );
    let (engine, mut rng) = (engine(&analysis), Rng::with_seed(0));
    let (mut case, mut event, mut largest) = (Case::new(&engine, None), None, [0, 0]);
    for count in 0..4000 {
        let next = random_event(&analysis, event, &mut rng);
        event = Some(next);
        if next.task != TaskId::new(2) {
            case.submit(&engine, &next);
        }
        let part = &mut largest[usize::from(count >= 400)];
        *part = format!("{case:?}").matches(',').count().max(*part);
    }
    assert!(largest[1] < largest[0] * 5 / 4, "{largest:?}");
}
