//! Why people cannot finish a workflow: a few duties and limits that cannot be kept together, and
//! a run in which one of them is broken.

use super::crowds::Narrowed;
use super::game::StaffingGame;
use crate::adaptive::cause::{self, Cause};
use crate::adaptive::duties::{Duty, Shown};
use crate::adaptive::story::{Finale, Story};
use crate::adaptive::terms::Demand;
use crate::budget::{Budget, Undecided, if_decided};
use crate::program::UserId;
use crate::staffing::{Problem, minimal};
use std::collections::BTreeSet;

/// Up to this many duties are narrowed down one by one, and more only by whole policies.
const FEW_DUTIES: usize = 200;

#[derive(Debug, Default)]
pub struct Shortage {
    /// None if the people who are present cannot even keep the times.
    pub duties: Vec<Duty>,
    pub demands: Vec<Demand>,
    /// The steps ran out before each was shown to be needed.
    pub was_cut_short: bool,
    /// It breaks the last of the duties, if there are any.
    pub story: Option<Story>,
    /// If there are none.
    pub timing: Option<Cause>,
    /// Whose own hours are part of it: a user's, or everybody's.
    pub own_hours: Vec<Option<UserId>>,
}

impl Shortage {
    pub fn unknown() -> Self {
        Self { was_cut_short: true, ..Self::default() }
    }
}

/// The game is lost. A short budget only makes the answer longer.
pub fn find_shortage(game: &StaffingGame, budget: &Budget) -> Result<Shortage, Undecided> {
    let Narrowed::Lost(pooled, _) = game.narrowed(budget)? else { return among_all(game, budget) };
    // With their hours pooled, the people of a story might not really be there.
    let shortage = among_all(&StaffingGame::new(pooled.problem(game.problem), budget)?, budget)?;
    let own_hours = if shortage.own_hours.is_empty() { Vec::new() } else { vec![None] };
    let story = shortage.story.map(|mut story| {
        story.beats.iter_mut().for_each(|beat| beat.user = None);
        story
    });
    Ok(Shortage { story, own_hours, ..shortage })
}

fn among_all(game: &StaffingGame, budget: &Budget) -> Result<Shortage, Undecided> {
    let (all_demands, mut was_cut_short) = (game.timing.demands(), false);
    let mut is_lost = |duties: &[Duty], demands: &[Demand]| {
        let won = game
            .terms(duties, Shown::None, budget)
            .and_then(|terms| terms.keeping(demands, &all_demands).are_won(budget));
        let won = if_decided(won)?;
        was_cut_short |= won.is_none();
        Ok::<bool, Undecided>(won == Some(false))
    };
    let policy = |duty: &Duty| game.problem.rules[duty.rule].policy;
    let of_policies = |policies: &[usize]| -> Vec<Duty> {
        game.duties.iter().copied().filter(|duty| policies.contains(&policy(duty))).collect()
    };
    let kept = if_decided(game.terms(&game.duties, Shown::None, budget))?;
    let suspects: BTreeSet<usize> = match &kept {
        Some(terms) => terms.duties.kept.iter().map(|(duty, _)| policy(duty)).collect(),
        None => game.duties.iter().map(policy).collect(),
    };
    let suspects: Vec<usize> = suspects.into_iter().collect();
    let mut duties =
        of_policies(&minimal(&suspects, &mut |some| is_lost(&of_policies(some), &all_demands))?);
    let is_few = duties.len() <= FEW_DUTIES;
    if is_few {
        // A block on a start says more than one on the end that would follow it.
        let workflow = game.timing.workflow;
        duties.sort_by_key(|duty| duty.target != workflow.task(duty.tasks[1]).start);
        duties = minimal(&duties, &mut |some| is_lost(some, &all_demands))?;
    }
    duties.sort_by_key(|duty| (duty.target, duty.trigger));
    let Some(&last) = duties.last() else {
        let timing = if_decided(cause::find(&game.problem.setting, &game.timing, budget))?;
        return Ok(Shortage { timing, ..Shortage::default() });
    };
    let demands = minimal(&all_demands, &mut |some| is_lost(&duties, some))?;
    let story = if_decided(story(game, &duties, last, budget))?.flatten();
    let own_hours = own_hours_at_fault(game, &duties, (&demands, &all_demands), budget)?;
    Ok(Shortage {
        duties,
        demands,
        was_cut_short: was_cut_short || !is_few,
        story,
        timing: None,
        own_hours,
    })
}

/// A few users whose own hours are enough to lose the game with these duties and demands.
fn own_hours_at_fault(
    game: &StaffingGame,
    duties: &[Duty],
    (demands, all_demands): (&[Demand], &[Demand]),
    budget: &Budget,
) -> Result<Vec<Option<UserId>>, Undecided> {
    let Problem { setting, shifts, .. } = game.problem;
    let suspects = shifts.suspects(setting.people, &setting.people.working_roles());
    if suspects.is_empty() {
        return Ok(suspects);
    }
    minimal(&suspects, &mut |some| {
        let is_kept = |user: UserId| some.contains(&None) || some.contains(&Some(user));
        let shifts = shifts.with_own_hours(|_, user, hours| is_kept(user).then(|| hours.to_vec()));
        let won = StaffingGame::new(Problem { shifts: &shifts, ..game.problem }, budget)
            .and_then(|game| game.terms(duties, Shown::None, budget))
            .and_then(|terms| terms.keeping(demands, all_demands).are_won(budget));
        Ok(if_decided(won)? == Some(false))
    })
}

/// We play as if one duty did not hold, keep it where we can, and the world makes us break it.
fn story(
    game: &StaffingGame,
    duties: &[Duty],
    broken: Duty,
    budget: &Budget,
) -> Result<Option<Story>, Undecided> {
    let terms = game.terms(duties, Shown::Of(broken), budget)?;
    let lax = terms.with_duties(terms.duties.waiving_those_shown()).solve(budget)?;
    if !lax.is_won() {
        return Ok(None);
    }
    let strict = terms.solve(budget)?;
    let story = Story::of_loss(Some(&lax.strategy(0)), &strict.strategy(0), &terms, budget)?;
    Ok((story.finale != Finale::Finished).then_some(story))
}
