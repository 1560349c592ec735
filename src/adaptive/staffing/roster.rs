//! Who can do each task of a staffable workflow, and what an early choice of person rules out.
//!
//! Only winning moves are followed from the start, so somebody counts for a task if picking them
//! wins at some time, after some earlier choices that win.

use super::game::StaffingGame;
use super::openings::Openings;
use crate::adaptive::duties::Detail;
use crate::adaptive::label::Label;
use crate::adaptive::terms::Terms;
use crate::budget::{Budget, Undecided, if_decided};
use crate::game::{Edge, State, StateId};
use crate::program::{TaskId, UserId};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// The steps for a roster that also tells of choices which leave one person, but are never wrong.
const FULL_DETAIL: u64 = 200_000_000;

#[derive(Debug, Default)]
pub struct Roster {
    /// For each task, in order. An automatic one has nobody, nor has one that no run reaches.
    pub able: Vec<Vec<UserId>>,
    /// Users whom no rule blocks from a task, but after whom no strategy wins.
    pub dead_ends: Vec<(TaskId, Vec<UserId>)>,
    pub consequences: Vec<Consequence>,
}

/// If `user` does `first`, only `left` can do `later`. The same goes for all who have their roles and hours.
#[derive(Debug)]
pub struct Consequence {
    pub user: UserId,
    pub first: TaskId,
    pub later: TaskId,
    pub left: Vec<UserId>,
}

/// For each state that winning moves lead to, the edges that a winning play can take from it.
type Moves<'a> = Vec<Vec<&'a Edge<Label>>>;

pub fn roster(game: &StaffingGame, budget: &Budget) -> Result<Roster, Undecided> {
    let brief = budget.with_steps(FULL_DETAIL);
    match if_decided(in_detail(game, Detail::LastPerson, &brief))? {
        Some(roster) => Ok(roster),
        None => in_detail(game, Detail::Roles, budget),
    }
}

fn in_detail(game: &StaffingGame, detail: Detail, budget: &Budget) -> Result<Roster, Undecided> {
    if game.crowds(detail, budget)?.is_some_and(|crowds| crowds.are_large()) {
        return Err(Undecided::TooLarge);
    }
    let terms = game.detailed_terms(detail, budget)?;
    let (workflow, duties) = (terms.workflow, &terms.duties);
    let mut roster = Roster::default();
    for (id, task) in workflow.numbered() {
        let is_open = duties.casting(id).is_none() && workflow.happens(task.start);
        let members = terms.people.team(task.team).members.ones().map(UserId::new);
        roster.able.push(if is_open { members.collect() } else { Vec::new() });
    }
    let mut openings = Openings::new(&terms);
    if duties.classes.is_empty() && openings.is_empty() {
        return Ok(roster);
    }
    let solved = terms.solve(budget)?;
    let mut moves: Moves = vec![Vec::new(); solved.arena.states.len()];
    let mut is_reached = vec![false; moves.len()];
    is_reached[solved.arena.start().index()] = true;
    let (mut allowed, mut winning) = (BTreeSet::new(), BTreeSet::new());
    for (index, state) in solved.arena.states.iter().enumerate().rev() {
        if !is_reached[index] {
            continue;
        }
        if let State::Race { actions, endings, .. } = state {
            for action in actions {
                let (is_allowed, wins) =
                    solved.solution.prospects(StateId(index as u32), action, budget)?;
                let pick = action.edge.label.pick.map(|pick| (pick.task, pick.class));
                allowed.extend(pick.filter(|_| is_allowed));
                if !wins.is_empty() {
                    openings.add(&action.edge.label, &wins);
                    winning.extend(pick);
                    moves[index].push(&action.edge);
                }
            }
            moves[index].extend(endings.iter().map(|ending| &ending.edge));
        } else {
            moves[index].extend(state.edges());
        }
        moves[index].retain(|edge| solved.solution.has_winning_position(edge.to));
        for edge in &moves[index] {
            is_reached[edge.to.index()] = true;
        }
    }
    openings.keep_those_there(&mut roster.able, budget)?;
    for &(task, class) in &winning {
        roster.able[task.index()].extend(&duties.classes[class]);
        roster.able[task.index()].sort_unstable();
    }
    let mut dead_ends: BTreeMap<TaskId, Vec<UserId>> = BTreeMap::new();
    for &(task, class) in allowed.difference(&winning) {
        dead_ends.entry(task).or_default().extend(&duties.classes[class]);
    }
    roster.dead_ends = dead_ends.into_iter().collect();
    for &(first, class) in &winning {
        for (later, left) in users_after(&terms, &moves, (first, class), budget)? {
            if left.len() < roster.able[later.index()].len() {
                let (user, left) = (duties.classes[class][0], left.into_iter().collect());
                roster.consequences.push(Consequence { user, first, later, left });
            }
        }
    }
    Ok(roster)
}

/// Who can do each task that starts after the first member of a class has started `first`.
fn users_after(
    terms: &Terms,
    moves: &Moves,
    (first, class): (TaskId, usize),
    budget: &Budget,
) -> Result<BTreeMap<TaskId, BTreeSet<UserId>>, Undecided> {
    // A person's place in the cast is followed from state to state, until their past no longer matters.
    let follow = |edge: &Edge<Label>, place: Option<usize>| {
        (edge.to, edge.label.places.iter().position(|&old| Some(old) == place))
    };
    let mut waiting = Vec::new();
    for edge in moves.iter().flatten() {
        if let Some(pick) = edge.label.pick.filter(|pick| (pick.task, pick.class) == (first, class))
        {
            waiting.push(follow(edge, Some(pick.place)));
        }
    }
    budget.spend(moves.len())?;
    let (mut seen, mut picks) = (FxHashSet::default(), BTreeSet::new());
    while let Some((state, place)) = waiting.pop() {
        if !seen.insert((state, place)) {
            continue;
        }
        budget.spend(8 * moves[state.index()].len())?;
        for edge in &moves[state.index()] {
            let Some(pick) = edge.label.pick else {
                waiting.push(follow(edge, place));
                continue;
            };
            // The game picks the first of those who are alike, and that stands for each of them.
            let is_among_them = place.map_or(pick.alike == 0, |place| {
                (pick.place..pick.place + pick.alike).contains(&place)
            });
            let is_only_them = is_among_them && pick.alike == 1;
            picks.insert((
                pick.task,
                pick.class,
                is_among_them && pick.class == class,
                !is_only_them,
            ));
            if is_among_them && pick.alike > 1 {
                waiting.extend([pick.place, pick.place + 1].map(|place| follow(edge, Some(place))));
            }
            // Somebody whose past no longer mattered may be the newcomer, and so get one again.
            if is_among_them && pick.alike == 0 && pick.class == class {
                waiting.push(follow(edge, Some(pick.place)));
            }
            waiting.push(follow(edge, place));
        }
    }
    let mut users: BTreeMap<TaskId, BTreeSet<UserId>> = BTreeMap::new();
    for (task, picked, may_be_them, may_be_others) in picks {
        let members = &terms.duties.classes[picked];
        let (them, others) = members.split_at(usize::from(picked == class));
        let users = users.entry(task).or_default();
        users.extend(if may_be_them { them } else { &[] });
        users.extend(if may_be_others { others } else { &[] });
    }
    Ok(users)
}
