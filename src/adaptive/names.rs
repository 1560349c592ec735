//! Gives the people of a play their names.

use super::duties::Duties;
use super::label::Label;
use super::terms::Terms;
use crate::calendar::Interval;
use crate::configuration::Way;
use crate::game::Play;
use crate::program::{Happening, PointKind, TaskId, UserId};
use crate::syntax::ast::Side;
use rustc_hash::FxHashMap;

/// For each move, who starts or ends a task in it. `choose` picks one of so many who would do as well.
pub fn name_people(
    play: &Play<Label>,
    terms: &Terms,
    choose: &mut dyn FnMut(usize) -> usize,
) -> Vec<Option<UserId>> {
    let duties = &terms.duties;
    let mut users = name_the_cast(play, duties, choose);
    let mut doers: FxHashMap<TaskId, Vec<UserId>> = FxHashMap::default();
    for index in play.in_order() {
        let (step, workflow) = (&play.moves[index], terms.workflow);
        let of_a_task = |happening: &Happening| match *happening {
            Happening::Point(point) => match workflow.point(point).kind {
                PointKind::Task(task, side) => Some((task, side)),
                _ => None,
            },
            _ => None,
        };
        let Some((task, side)) = step.label.happenings.iter().find_map(of_a_task) else { continue };
        if side == Side::End {
            users[index] = doers.get(&task).and_then(|all| all.last().copied());
            continue;
        }
        if step.label.pick.is_none() {
            let mut free = match step.label.way {
                Some(way) => at_the_same_pace(terms, task, way),
                None => on_duty(terms, task, step.second),
            };
            for rival in duties.rivals.get(&task).into_iter().flatten() {
                free.retain(|user| !doers.get(rival).is_some_and(|all| all.contains(user)));
            }
            users[index] = (!free.is_empty()).then(|| free[choose(free.len())]);
        }
        doers.entry(task).or_default().extend(users[index]);
    }
    users
}

/// The users whom the game itself picked.
fn name_the_cast(
    play: &Play<Label>,
    duties: &Duties,
    choose: &mut dyn FnMut(usize) -> usize,
) -> Vec<Option<UserId>> {
    let (mut users, mut casts) = (Vec::new(), Vec::<Vec<UserId>>::new());
    for step in &play.moves {
        let mut cast = step.follows.map_or(Vec::new(), |earlier| casts[earlier].clone());
        if let Some(pick) = step.label.pick.filter(|pick| pick.place == cast.len()) {
            let mut free = duties.classes[pick.class].clone();
            free.retain(|user| !cast.contains(user));
            cast.push(free[choose(free.len())]);
        }
        users.push(step.label.pick.map(|pick| cast[pick.place]));
        casts.push(step.label.places.iter().map(|&place| cast[place]).collect());
    }
    users
}

/// The members who have the same shifts for a pausing task as those of `way`.
fn at_the_same_pace(terms: &Terms, task: TaskId, way: Way) -> Vec<UserId> {
    let members = &terms.people.team(terms.workflow.task(task).team).members;
    let mut users: Vec<UserId> = members.ones().map(UserId::new).collect();
    users.retain(|&user| terms.paces_of(task, user).iter().any(|(_, pace)| pace.way == way));
    users
}

/// The members of the task's roles whose shift holds its longest duration from `start` on.
fn on_duty(terms: &Terms, task: TaskId, start: i64) -> Vec<UserId> {
    let task = terms.workflow.task(task);
    let roles = &terms.people.team(task.team).roles;
    let period = Interval { from: start, to: start + task.high() };
    terms.shifts.on_duty(terms.people, roles, period).ones().map(UserId::new).collect()
}
