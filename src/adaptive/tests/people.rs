//! Staffing against trying every move with every user.

use super::programs::{at_the_turn, policies, processes};
use super::twin::Twin;
use crate::adaptive::staffing::{StaffingGame, breaking_set};
use crate::analysis::Compiled;
use crate::budget::Budget;
use crate::configuration::Setting;
use crate::program::{People, UserId};
use crate::staffing::Problem;
use crate::testing::{Generator, compiled, seeds, staff};
use fastrand::Rng;

pub fn with_problem<T>(compiled: &Compiled, people: &People, work: impl FnOnce(Problem) -> T) -> T {
    let program = &compiled.program;
    let setting = Setting { people, ..Setting::new(program, program.workflow.as_ref().unwrap()) };
    work(Problem { setting, shifts: &setting.shifts().unwrap(), rules: &compiled.rules.all })
}

fn is_staffable_with(compiled: &Compiled, people: &People) -> bool {
    with_problem(compiled, people, |problem| {
        StaffingGame::is_staffable(problem, &Budget::unlimited()).unwrap()
    })
}

pub fn is_staffable(text: &str) -> bool {
    let compiled = compiled(text);
    is_staffable_with(&compiled, &compiled.program.people)
}

#[test]
fn staffable_is_the_verdict_of_trying_every_move_with_every_user() {
    let (mut verdicts, mut decided_by_people) = ([0, 0], 0);
    for (seed, mut process, runs) in processes(33, 3) {
        let mut rng = Rng::with_seed(seed);
        let Some((text, prohibitions)) = policies(&mut process, &mut rng) else { continue };
        if runs.len() > 8 || runs.iter().any(|run| run.moments.len() > 15) {
            continue;
        }
        for process in at_the_turn(&process, |process| is_staffable(&(process.text() + &text))) {
            let verdict = is_staffable(&(process.text() + &text));
            assert_eq!(
                verdict,
                Twin::new(&process, &runs, &prohibitions).is_won(),
                "seed {seed}:\n{}{text}",
                process.text()
            );
            verdicts[usize::from(verdict)] += 1;
            decided_by_people += usize::from(!verdict && is_staffable(&process.text()));
        }
    }
    assert!(
        verdicts.iter().all(|&count| count > 6) && decided_by_people > 1,
        "{verdicts:?} {decided_by_people}"
    );
}

#[test]
fn what_a_fixed_plan_achieves_a_strategy_does_too() {
    let mut plans = 0;
    for (seed, mut rng) in seeds(60) {
        let mut generator = Generator::new(&mut rng, 4, 1);
        let text = generator.base() + &generator.policies(4);
        if staff(&text, 0).staffing.plan().is_some() {
            assert!(is_staffable(&text), "seed {seed}:\n{text}");
            plans += 1;
        }
    }
    assert!(plans > 10, "{plans}");
}

#[test]
fn a_breaking_set_is_a_smallest_one() {
    let mut sizes = [0; 4];
    for (seed, mut process, _) in processes(40, 3) {
        let Some((text, _)) = policies(&mut process, &mut Rng::with_seed(seed)) else { continue };
        let compiled = compiled(&(process.text() + &text));
        let people = &compiled.program.people;
        let breaks = |absent: &[UserId]| !is_staffable_with(&compiled, &people.without(absent));
        let set = |mask: u32| -> Vec<UserId> {
            (0..3).filter(|user| mask >> user & 1 == 1).map(UserId::new).collect()
        };
        let smallest = (0..1 << people.users.len())
            .map(set)
            .filter(|absent| breaks(absent))
            .map(|absent| absent.len())
            .min();
        if smallest == Some(0) {
            continue;
        }
        let found = with_problem(&compiled, people, |problem| {
            breaking_set(&problem, 3, &Budget::unlimited()).unwrap()
        });
        assert_eq!(found.as_ref().map(Vec::len), smallest, "seed {seed}");
        assert!(found.is_none_or(|absent| breaks(&absent)), "seed {seed}");
        sizes[smallest.unwrap_or(0)] += 1;
    }
    assert!(sizes[1] > 2 && sizes[2] > 2, "{sizes:?}");
}
