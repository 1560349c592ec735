//! Rules against a direct reading of their policies, and safeness against the paper's Algorithm 1.

use super::narrow::Bindings;
use super::{Rule, RuleConstraint, Rules, Users};
use crate::analysis::Analysis;
use crate::program::policies::{Anchor, Condition, Policy, Statement, Term, Value};
use crate::program::{PointId, TaskId};
use crate::syntax::ast::{Has, Side};
use crate::testing::{Generator, codes, compile, pick, seeds};
use fastrand::Rng;
use std::collections::HashMap;

/// Each point that has happened, with its time and its user.
type History = HashMap<PointId, (i64, Option<usize>)>;

/// Reads a policy as written: tries every task and every user for every variable.
struct Reading<'a> {
    analysis: &'a Analysis,
    policy: &'a Policy,
    history: &'a History,
    /// The user, point and time in question.
    asked: (usize, PointId, i64),
    tasks: Bindings<'a>,
    users: Vec<Option<usize>>,
}

impl Reading<'_> {
    fn user(&self, term: Term) -> Option<usize> {
        if let Term::Slot(slot) = term { self.users[slot] } else { None }
    }

    fn forbids(&mut self, statement: &Statement) -> bool {
        let workflow = self.tasks.workflow;
        match statement {
            Statement::Block(statements) => statements.iter().any(|inner| self.forbids(inner)),
            Statement::ForAll(slot, body) if self.policy.body.is_task[*slot] => {
                (0..workflow.tasks.len()).map(TaskId::new).any(|task| {
                    self.tasks.values[*slot] = Some(Value::Task(task));
                    self.forbids(body)
                })
            }
            Statement::ForAll(slot, body) => self.for_any_user(*slot, body),
            Statement::If { condition, then, otherwise } => {
                if self.holds(condition) { Some(then) } else { otherwise.as_ref() }
                    .is_some_and(|branch| self.forbids(branch))
            }
            Statement::Cannot { side, user, task, clause, .. } => {
                let (asked_user, point, now) = self.asked;
                let in_force = clause.is_none_or(|clause| {
                    let anchor = match clause.anchor {
                        Anchor::Point(point) => point,
                        Anchor::Task(slot, side) => {
                            workflow.task(self.tasks.task(Term::Slot(slot)).unwrap()).point(side)
                        }
                    };
                    let seconds = if let Some(Some(Value::Seconds(seconds))) =
                        clause.parameter.map(|slot| &self.tasks.values[slot])
                    {
                        *seconds
                    } else {
                        clause.seconds
                    };
                    let then =
                        self.history.get(&anchor).map_or(i64::MAX, |&(time, _)| time + seconds);
                    [now < then, now <= then, now > then, now >= then, now == then, now != then]
                        [clause.op as usize]
                });
                in_force
                    && self.user(*user) == Some(asked_user)
                    && workflow.task(self.tasks.task(*task).unwrap()).point(*side) == point
            }
        }
    }

    fn for_any_user(&mut self, slot: usize, body: &Statement) -> bool {
        (0..self.analysis.program.people.users.len()).any(|user| {
            self.users[slot] = Some(user);
            self.forbids(body)
        })
    }

    fn holds(&self, condition: &Condition) -> bool {
        let workflow = self.tasks.workflow;
        let task = |term: Term| workflow.task(self.tasks.task(term).unwrap());
        let precedes =
            |first: Term, second: Term| workflow.precedes(task(first).end(), task(second).start);
        match *condition {
            Condition::Has { has, user, task: term, .. } => {
                let did = |side: Side| {
                    self.history
                        .get(&task(term).point(side))
                        .is_some_and(|&(_, actor)| actor == self.user(user))
                };
                (has != Has::Ended && did(Side::Start)) || (has != Has::Started && did(Side::End))
            }
            Condition::Equal(first, second) => {
                (self.tasks.task(first), self.user(first))
                    == (self.tasks.task(second), self.user(second))
            }
            Condition::Precedes(first, second) => precedes(first, second),
            Condition::Concurrent(first, second) => {
                task(first).start != task(second).start
                    && !precedes(first, second)
                    && !precedes(second, first)
            }
            Condition::In(term, ref set) => self
                .tasks
                .set(set)
                .unwrap()
                .iter()
                .any(|member| Some(member) == self.tasks.task(term)),
            Condition::Authorized { user, task: term, .. } => self
                .analysis
                .program
                .people
                .team(task(term).team)
                .members
                .contains(self.user(user).unwrap()),
            Condition::Not(ref inner) => !self.holds(inner),
            Condition::And(ref parts) => parts.iter().all(|part| self.holds(part)),
            Condition::Or(ref parts) => parts.iter().any(|part| self.holds(part)),
        }
    }
}

fn read_directly(analysis: &Analysis, history: &History, asked: (usize, PointId, i64)) -> bool {
    analysis.program.policies.iter().any(|policy| {
        let slots = policy.body.is_task.len();
        let values = policy
            .arguments
            .iter()
            .cloned()
            .map(Some)
            .chain(std::iter::repeat(None))
            .take(slots)
            .collect();
        let tasks = Bindings { workflow: analysis.program.workflow.as_ref().unwrap(), values };
        // Every policy here has one actor, `u`, whose slot follows the parameters.
        Reading { analysis, policy, history, asked, tasks, users: vec![None; slots] }
            .for_any_user(policy.arguments.len(), &policy.body.statement)
    })
}

/// The constraints that rules have set on a user and a point, in the order in which they were set.
fn constraints(
    rules: &[Rule],
    order: &[PointId],
    history: &History,
    user: usize,
    point: PointId,
) -> Vec<RuleConstraint> {
    let reaches = |rule: &&Rule| {
        rule.targets.contains(&point)
            && (history[&rule.trigger].1 == Some(user)) == (rule.users == Users::Same)
    };
    order
        .iter()
        .flat_map(|&trigger| {
            rules.iter().filter(move |rule| rule.trigger == trigger).filter(reaches)
        })
        .map(|rule| rule.constraint)
        .collect()
}

/// Runs the workflow in a random order that keeps to its flow, and at each step shows `compare`
/// every user who might go next, with their constraints. It says whether they are blocked.
fn walk(
    analysis: &Analysis,
    rng: &mut Rng,
    mut compare: impl FnMut(&History, (usize, PointId, i64), Vec<bool>) -> bool,
) {
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let predecessors = workflow.predecessors();
    let (mut history, mut order, mut now) = (History::from([(0, (0, None))]), vec![0], 0);
    for _ in 0..4 * workflow.points.len() {
        now += rng.i64(-1..3).max(0);
        let is_next = |&point: &PointId| {
            let waited = |before: &PointId| {
                history.get(before).is_some_and(|&(time, _)| {
                    time + workflow.least_gap(*before, point).unwrap() <= now
                })
            };
            !history.contains_key(&point) && predecessors[point as usize].iter().all(waited)
        };
        let mut free = Vec::new();
        for point in (0..workflow.points.len() as PointId).filter(is_next) {
            let Some(task) = workflow.task_at(point) else {
                free.push((point, None));
                continue;
            };
            for user in analysis.program.people.team(workflow.task(task).team).members.ones() {
                let set = constraints(&analysis.rules.all, &order, &history, user, point);
                let holding = set
                    .iter()
                    .map(|constraint| {
                        constraint
                            .blocks(now, history.get(&constraint.point).map(|&(time, _)| time))
                    })
                    .collect();
                free.extend(
                    (!compare(&history, (user, point, now), holding))
                        .then_some((point, Some(user))),
                );
            }
        }
        if let Some((point, user)) = rng.choice(free) {
            history.insert(point, (now, user));
            order.push(point);
        }
    }
}

/// A policy with quantifiers, sets, `or`, `not` and `else`.
fn intricate_policy(generator: &mut Generator) -> String {
    let (one, other) = (generator.task(), generator.task());
    let mut on_tasks = || {
        let atoms = [
            "precedes(X, Y)",
            "precedes(Y, X)",
            "concurrent(X, Y)",
            "X = Y",
            &format!("Y != {one}"),
            &format!("X in {{{one}, {other}}}"),
            "Y in W",
        ];
        format!("{}{}", pick(generator.rng, &["", "", "not "]), pick(generator.rng, &atoms))
    };
    let (first, second, third) = (on_tasks(), on_tasks(), on_tasks());
    let trigger = pick(
        generator.rng,
        &[
            "hasStarted(u, X)",
            "hasExecuted(u, X)",
            "hasEnded(u, X)",
            "(hasEnded(u, X) or hasStarted(u, Y))",
        ],
    );
    let (set, who) = (
        pick(generator.rng, &["", " in A(Y)", " in A(X)"]),
        pick(generator.rng, &["v = u", "v != u"]),
    );
    let (join, clauses) = (
        pick(generator.rng, &["and", "or"]),
        [0, 1].map(|_| {
            pick(
                generator.rng,
                &["", " before end(X)", " before 2 after end(X)", " from 1 after start(X)"],
            )
        }),
    );
    format!(
        "policy Intricate {{ for all X, Y if {first} {join} {second} then if {trigger} then for all v{set}\n\
         if {who} and {third} then cannotStart(v, Y){} else cannotEnd(v, Y){} }}\n",
        clauses[0], clauses[1]
    )
}

fn random_program(rng: &mut Rng) -> String {
    let mut generator = Generator::new(rng, 5, 1);
    let text = generator.base()
        + &generator.policies(3)
        + if generator.rng.bool() { "apply starter_ends()\n" } else { "" };
    if generator.rng.bool() { text + &intricate_policy(&mut generator) } else { text }
}

#[test]
fn rules_block_exactly_whom_the_policies_forbid() {
    let mut answers = [0, 0];
    for (seed, mut rng) in seeds(700) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if codes(&analysis).contains(&"not-expressible") || text.contains("overrides") {
            continue;
        }
        assert!(analysis.rules.safe.is_some(), "seed {seed}: {:?}\n{text}", analysis.diagnostics);
        walk(&analysis, &mut rng, |history, asked, holding| {
            let forbidden = read_directly(&analysis, history, asked);
            assert_eq!(
                holding.contains(&true),
                forbidden,
                "seed {seed}: {asked:?} after {history:?}\n{text}"
            );
            answers[usize::from(forbidden)] += 1;
            forbidden
        });
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}

#[test]
fn safeness_is_that_of_algorithm_1() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(1000) {
        let text = random_program(&mut rng);
        let Rules { all, safe, .. } = compile(&text).rules;
        let conflict = |a: &Rule, b: &Rule| {
            a.trigger == b.trigger
                && a.constraint != b.constraint
                && a.targets.iter().any(|target| b.targets.contains(target))
                && a.users == b.users
        };
        let unsafe_by_pairs = all.iter().any(|a| all.iter().any(|b| conflict(a, b)));
        assert_eq!(safe == Some(false), unsafe_by_pairs, "seed {seed}:\n{text}");
        verdicts[usize::from(unsafe_by_pairs)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn without_the_warning_one_slot_for_each_user_is_enough() {
    let mut warned = 0;
    for (seed, mut rng) in seeds(1500) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if codes(&analysis).contains(&"overwritten-constraint") {
            warned += 1;
        } else if analysis.rules.safe == Some(true) {
            walk(&analysis, &mut rng, |history, asked, holding| {
                assert_eq!(
                    holding.last() == Some(&true),
                    holding.contains(&true),
                    "seed {seed}: {asked:?} after {history:?}\n{text}"
                );
                holding.contains(&true)
            });
        }
    }
    assert!(warned > 50, "{warned}");
}

const BASE: &str = "import std.duties roles { R: a, b S: b, c } workflow W { task A 1 by R task B 1 by R parallel { task C 1 by R task D 1 by R task E 1 by R } task F 1 by S task G 1 by system }\n";

fn rules(policies: &str) -> Vec<String> {
    let analysis = compile(&format!("{BASE}{policies}"));
    assert_eq!(analysis.rules.safe, Some(true), "{:?}", analysis.diagnostics);
    analysis
        .rules
        .all
        .iter()
        .map(|rule| rule.notation(analysis.program.workflow.as_ref().unwrap()))
        .collect()
}

fn codes_of(policies: &str) -> Vec<&'static str> {
    codes(&compile(&format!("{BASE}{policies}")))
}

#[test]
fn all_twelve_forms_compile() {
    for (words, sign) in [
        ("before", "≤"),
        ("strictly before", "<"),
        ("after", ">"),
        ("from", "≥"),
        ("at", "="),
        ("except at", "≠"),
    ] {
        for (when, shown) in [("90min", "1h30min"), ("2 after end(A)", "end(A) + 2h")] {
            let policy =
                format!("policy P {{ if hasEnded(u, A) then cannotStart(u, B) {words} {when} }}");
            assert_eq!(rules(&policy), [format!("⟨end(A), ⟨{shown}, {sign}⟩, {{start(B)}}, =⟩")]);
        }
    }
}

#[test]
fn what_no_rule_can_say_is_refused() {
    let statements = [
        "if hasEnded(u, A) and hasEnded(u, B) then cannotStart(u, C)",
        "if not hasEnded(u, A) then cannotStart(u, B)",
        "if hasEnded(u, A) then cannotStart(u, C) else cannotStart(u, B)",
        "for all u cannotStart(u, B) before 5",
        "if hasEnded(a, A) then cannotStart(a, B)",
        "if hasEnded(u, A) and u != b then cannotStart(u, B)",
        "for all u in A(F) if hasEnded(u, A) then cannotStart(u, B)",
        "for all v, w if hasEnded(u, A) and v != w then cannotStart(v, B)",
        "if hasEnded(u, A) then cannotStart(u, G)",
    ];
    statements.iter().for_each(|statement| {
        assert_eq!(
            codes_of(&format!("policy P {{ {statement} }}")),
            ["not-expressible"],
            "{statement}"
        )
    });
    assert_eq!(
        rules("policy P { for all u in A(F) if hasEnded(u, A) then cannotStart(u, F) }").len(),
        1
    );
}

#[test]
fn a_library_is_told_of_a_prohibition_that_nothing_could_trigger() {
    let codes_of =
        |statement: &str| codes(&compile(&format!("policy P {{ for all T, u {statement} }}")));
    for statement in [
        "if not hasStarted(u, T) then cannotEnd(u, T)",
        "cannotEnd(u, T)",
        "if hasEnded(u, T) then cannotEnd(u, T) else cannotStart(u, T)",
    ] {
        assert_eq!(codes_of(statement), ["not-expressible"], "{statement}");
    }
    assert_eq!(codes_of("if not hasStarted(u, T) then {} else cannotEnd(u, T)"), [""; 0]);
}

#[test]
fn the_usual_combinations_of_the_library_draw_no_warning() {
    for policies in [
        "separate(A, B)",
        "bind(A, B)",
        "separate(C, D)",
        "bind(C, D)",
        "separate_all(W)",
        "one_task_at_a_time()",
        "rest(A, B, 2h)",
    ] {
        assert_eq!(
            codes_of(&format!("apply starter_ends() apply {policies}")),
            [""; 0],
            "{policies}"
        );
    }
    assert_eq!(
        codes_of("apply starter_ends() apply separate(A, B) apply rest(A, B, 2h)"),
        ["overwritten-constraint"]
    );
}

#[test]
fn overrides_take_only_the_targets_in_conflict() {
    let lax = "policy Lax { if hasEnded(u, A) then for all T in {B, C} cannotStart(u, T) before 1 after end(A) }";
    let strict = "{ if hasEnded(u, A) then cannotStart(u, B) before 2 after end(A) }";
    let settled =
        ["⟨end(A), ⟨end(A) + 1h, ≤⟩, {start(C)}, =⟩", "⟨end(A), ⟨end(A) + 2h, ≤⟩, {start(B)}, =⟩"];
    assert_eq!(rules(&format!("{lax} policy Strict overrides Lax {strict}")), settled);
    assert_eq!(
        rules(&format!("{lax} policy Strict {strict} policy Strict overrides Lax")),
        settled
    );
    assert_eq!(
        codes_of(&format!(
            "{lax} policy Strict overrides Lax {strict} policy Lax overrides Strict"
        )),
        ["conflicting-rules"]
    );

    let text = format!("{BASE}{lax} policy Strict {strict}");
    let error = &compile(&text).diagnostics[0];
    assert_eq!(
        error.help.as_deref(),
        Some("`Strict` is the stricter, so nothing is lost if it overrides `Lax`")
    );
    assert_eq!(compile(&error.fixes[0].apply(0, &text)).rules.safe, Some(true));
}

#[test]
fn a_task_whose_holding_rule_is_overridden_is_not_held() {
    let handover = "policy Handover overrides starter_ends { for all v if hasStarted(u, A) and v != u then cannotEnd(v, A) before 1 after start(A) }";
    let rules = rules(&format!(
        "apply starter_ends() {handover} policy P {{ if hasExecuted(u, A) then cannotStart(u, B) }}"
    ));
    assert_eq!(rules.iter().filter(|rule| rule.contains("{start(B)}")).count(), 2);
}

#[test]
fn one_task_at_a_time_costs_nothing_on_a_sequence() {
    // Trying every pair would pass the limit on expansion.
    let tasks: String = (0..7000).map(|index| format!("task T{index} 1 by R\n")).collect();
    assert_eq!(
        codes(&compile(&format!(
            "import std.duties roles {{ R: a }} workflow W {{ {tasks} }} apply one_task_at_a_time()"
        ))),
        ["no-effect"]
    );
}
