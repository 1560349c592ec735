//! Random programs with policies of every form.

use crate::testing::{Generator, pick};
use fastrand::Rng;

/// A policy with quantifiers, sets, `or`, `not` and `else`.
pub fn intricate_policy(rng: &mut Rng, [one, other]: [String; 2]) -> String {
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
        format!("{}{}", pick(rng, &["", "", "not "]), pick(rng, &atoms))
    };
    let (first, second, third) = (on_tasks(), on_tasks(), on_tasks());
    let trigger = pick(
        rng,
        &[
            "hasStarted(u, X)",
            "hasExecuted(u, X)",
            "hasEnded(u, X)",
            "(hasEnded(u, X) or hasStarted(u, Y))",
            "(hasStarted(u, X) and u in A(X))",
        ],
    );
    let (set, who) = (pick(rng, &["", " in A(Y)", " in A(X)"]), pick(rng, &["v = u", "v != u"]));
    let (join, clauses) = (
        pick(rng, &["and", "or"]),
        [0, 1].map(|_| {
            pick(rng, &["", " before end(X)", " before 2 after end(X)", " from 1 after start(X)"])
        }),
    );
    format!(
        "policy Intricate {{ for all X, Y if {first} {join} {second} then if {trigger} then for all v{set}\n\
         if {who} and {third} then cannotStart(v, Y){} else cannotEnd(v, Y){} }}\n",
        clauses[0], clauses[1]
    )
}

pub fn random_program(rng: &mut Rng) -> String {
    let mut generator = Generator::new(rng, 5, 1);
    let mut text = generator.base() + &generator.policies(3);
    let tasks = [generator.task(), generator.task()];
    if rng.bool() {
        text += "apply starter_ends()\n";
    }
    if rng.bool() {
        text += &intricate_policy(rng, tasks);
    }
    if rng.u8(..4) == 0 {
        text += &rivals(rng);
    }
    text
}

/// Policies on one pair of tasks, with any triggers, each of which overrides the one before it.
pub fn rivals(rng: &mut Rng) -> String {
    let (verb, task) = (pick(rng, &["cannotStart", "cannotEnd"]), pick(rng, &["T0", "T1", "T1"]));
    let (who, mut text) = (pick(rng, &["v = u", "v != u"]), String::new());
    for index in 0..rng.usize(2..4) {
        let has = pick(rng, &["hasStarted", "hasEnded", "hasExecuted"]);
        let clauses =
            ["", "before 1 after end(T0)", "before 4 after end(T0)", "after 3 after start(T0)"];
        let overrides =
            if index > 0 { format!("overrides Rival{}", index - 1) } else { String::new() };
        text += &format!(
            "policy Rival{index} {overrides} {{ for all v if {has}(u, T0) and {who} then {verb}(v, {task}) {} }}\n",
            pick(rng, &clauses)
        );
    }
    text
}
