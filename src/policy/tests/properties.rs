//! What holds of the rules of random programs.

use super::programs::random_program;
use super::reading::Reading;
use super::walk::{straight_run, walk};
use crate::policy::{Rule, Rules};
use crate::testing::{codes, compile, seeds};

#[test]
fn rules_block_exactly_whom_the_policies_forbid() {
    let mut answers = [0, 0];
    for (seed, mut rng) in seeds(140) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if codes(&analysis).contains(&"not-expressible") {
            continue;
        }
        assert!(analysis.rules.safe.is_some(), "seed {seed}: {:?}\n{text}", analysis.diagnostics);
        let reading = Reading::straight(&analysis.program);
        let run = straight_run(analysis.program.workflow.as_ref().unwrap());
        walk(&analysis, &run, &mut rng, |asked| {
            let is_blocked = asked.by_rules(&analysis).iter().any(|&(_, blocks)| blocks);
            let (surely, maybe) = asked.by_policies(&analysis, &reading);
            assert!(is_blocked == surely || is_blocked == maybe, "seed {seed}: {asked:?}\n{text}");
            answers[usize::from(is_blocked)] += 1;
            is_blocked
        });
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}

pub fn have_a_conflict(rules: &[Rule]) -> bool {
    let conflict = |a: &Rule, b: &Rule| {
        a.trigger == b.trigger
            && a.constraint != b.constraint
            && a.targets.iter().any(|target| b.targets.contains(target))
            && a.users == b.users
    };
    rules.iter().any(|a| rules.iter().any(|b| conflict(a, b)))
}

#[test]
fn safeness_is_that_of_algorithm_1() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(200) {
        let text = random_program(&mut rng);
        let Rules { all, safe, .. } = compile(&text).rules;
        assert_eq!(safe == Some(false), have_a_conflict(&all), "seed {seed}:\n{text}");
        verdicts[usize::from(safe == Some(false))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn without_the_warning_one_slot_for_each_user_is_enough() {
    let mut warned = 0;
    for (seed, mut rng) in seeds(300) {
        let text = random_program(&mut rng);
        let analysis = compile(&text);
        if codes(&analysis).contains(&"overwritten-constraint") {
            warned += 1;
        } else if analysis.rules.safe == Some(true) {
            let run = straight_run(analysis.program.workflow.as_ref().unwrap());
            walk(&analysis, &run, &mut rng, |asked| {
                let set = asked.by_rules(&analysis);
                let is_blocked = set.iter().any(|&(_, blocks)| blocks);
                let by_last = set.last().is_some_and(|&(_, blocks)| blocks);
                assert_eq!(by_last, is_blocked, "seed {seed}: {asked:?}\n{text}");
                is_blocked
            });
        }
    }
    assert!(warned > 10, "{warned}");
}
