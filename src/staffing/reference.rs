//! The slow twins: every user, shift and way to keep each rule, and the game that judges one such plan.

use super::Problem;
use crate::configuration::Slot;
use crate::policy::{Rule, Users};
use crate::program::{BoundKind, ORIGIN, PointId, Task, UserId, Workflow};
use crate::stnu::{self, Edge, Network};
use crate::syntax::ast::Op;
use crate::testing::own_hours::plain_shifts;
use crate::testing::{combinations, plain_network};
use rustc_hash::FxHashMap;

/// The first point must be seen before the second, even within one second.
pub type Order = (PointId, PointId);

/// Whether we can always keep to a network and to some orders.
pub type Judge = fn(&Network, &[Order]) -> bool;

/// One way to keep a rule.
struct Remedy {
    edges: Vec<Edge>,
    order: Option<Order>,
}

fn remedies(rule: &Rule, target: PointId) -> Vec<Remedy> {
    let (point, seconds) = (rule.constraint.point, rule.constraint.seconds);
    let at_least = |gap: i64| Edge { from: target, to: point, weight: -gap };
    let at_most = |gap: i64| Edge { from: point, to: target, weight: gap };
    let in_order = |edges: Vec<Edge>| Remedy { edges, order: Some((point, target)) };
    let by = |edge: Edge| Remedy { edges: vec![edge], order: None };
    let mut remedies = match rule.constraint.op {
        Op::LessOrEqual => vec![in_order(vec![at_least(seconds + 1)])],
        Op::Less => vec![in_order(vec![at_least(seconds)])],
        Op::NotEqual => vec![in_order(vec![at_least(seconds), at_most(seconds)])],
        Op::Greater => vec![by(at_most(seconds))],
        Op::GreaterOrEqual => vec![by(at_most(seconds - 1))],
        Op::Equal => vec![by(at_least(seconds + 1)), by(at_most(seconds - 1))],
    };
    remedies.push(by(Edge { from: rule.trigger, to: target, weight: -1 }));
    remedies
}

pub fn flow(workflow: &Workflow) -> Vec<Order> {
    let steps = workflow.bounds.iter().filter(|bound| bound.kind != BoundKind::Require);
    let tasks = workflow.tasks.iter().map(|task| (task.start, task.end()));
    steps.map(|bound| (bound.from, bound.to)).chain(tasks).collect()
}

/// Each rule with each of its targets, if it applies when the tasks have these users.
pub fn applying<'a>(problem: &Problem<'a>, users: &[Option<UserId>]) -> Vec<(&'a Rule, PointId)> {
    let user = |point: PointId| users[problem.setting.workflow.task_at(point).unwrap().index()];
    let mut found = Vec::new();
    for rule in problem.rules {
        for &target in &rule.targets {
            if (user(rule.trigger) == user(target)) == (rule.users == Users::Same) {
                found.push((rule, target));
            }
        }
    }
    found
}

fn seats(problem: &Problem, task: &Task) -> Vec<(Option<UserId>, Slot)> {
    if task.automatic {
        return vec![(None, problem.shifts.anytime())];
    }
    let (people, mut seats) = (problem.setting.people, Vec::new());
    for &role in &people.team(task.team).roles {
        for user in people.role(role).members.ones() {
            for shift in plain_shifts(problem.shifts, role, UserId::new(user)) {
                seats.push((Some(UserId::new(user)), Slot { role: Some(role), shift }));
            }
        }
    }
    seats
}

/// Whether `judge` accepts any plan.
pub fn has_plan(problem: &Problem, judge: Judge) -> bool {
    let workflow = problem.setting.workflow;
    let seats: Vec<_> = workflow.tasks.iter().map(|task| seats(problem, task)).collect();
    combinations(&seats).into_iter().any(|seats| {
        let (users, slots): (Vec<_>, Vec<_>) = seats.into_iter().unzip();
        let applying = applying(problem, &users).into_iter();
        let open: Vec<_> = applying.map(|(rule, target)| remedies(rule, target)).collect();
        let (network, _) = plain_network(workflow, problem.setting.horizon(), &slots);
        can_keep(&network, &flow(workflow), &open, judge)
    })
}

/// Whether one remedy from each list can be added.
fn can_keep(network: &Network, orders: &[Order], open: &[Vec<Remedy>], judge: Judge) -> bool {
    if !judge(network, orders) {
        return false;
    }
    let Some((remedies, rest)) = open.split_first() else { return true };
    remedies.iter().any(|remedy| {
        let (mut network, mut orders) = (network.clone(), orders.to_vec());
        network.edges.extend(&remedy.edges);
        orders.extend(remedy.order);
        can_keep(&network, &orders, rest, judge)
    })
}

/// For programs too long to play: what must precede a task's end must precede the first moment at
/// which it could end. Then the orders must form no ring, and the 2005 rules decide.
pub fn by_edge_rules(network: &Network, orders: &[Order]) -> bool {
    let (mut network, mut orders) = (network.clone(), orders.to_vec());
    for (first, second) in orders.clone() {
        if let Some(&link) = network.links.iter().find(|link| link.end == second)
            && first != link.start
        {
            network.edges.push(Edge { from: link.start, to: first, weight: (link.low - 1).max(0) });
            if link.low == 0 {
                orders.push((first, link.start));
            }
        }
    }
    while let Some(index) =
        orders.iter().position(|&(first, _)| orders.iter().all(|&(_, second)| second != first))
    {
        orders.swap_remove(index);
    }
    orders.is_empty() && stnu::reference::controllable(&network)
}

/// Plays every second. The network must put a ceiling on every point.
pub fn by_playing(network: &Network, orders: &[Order]) -> bool {
    play(network, orders, &|_, _, _| false)
}

/// Whether a point is blocked at a second, given the time of each point that has happened.
pub type Blocked<'a> = dyn Fn(PointId, i64, &[Option<i64>]) -> bool + 'a;

/// Whether we can win the game in which moves come one at a time, we may answer the world at once,
/// and it may end a running task before or after any move of ours.
pub fn play(network: &Network, orders: &[Order], is_blocked: &Blocked) -> bool {
    let mut times = vec![None; network.points];
    times[ORIGIN as usize] = Some(0);
    Game { network, orders, is_blocked, known: FxHashMap::default() }.wins(0, times)
}

struct Game<'a> {
    network: &'a Network,
    orders: &'a [Order],
    is_blocked: &'a Blocked<'a>,
    known: FxHashMap<(i64, Vec<Option<i64>>), bool>,
}

impl Game<'_> {
    fn wins(&mut self, now: i64, times: Vec<Option<i64>>) -> bool {
        let position = (now, times);
        if let Some(&wins) = self.known.get(&position) {
            return wins;
        }
        let wins = self.decide(now, &position.1);
        self.known.insert(position, wins);
        wins
    }

    fn decide(&mut self, now: i64, times: &[Option<i64>]) -> bool {
        let network = self.network;
        for edge in &network.edges {
            if let Some(from) = times[edge.from as usize]
                && times[edge.to as usize].unwrap_or(now) - from > edge.weight
            {
                return false;
            }
        }
        let mut world_must_move = false;
        for link in &network.links {
            if let (Some(start), None) = (times[link.start as usize], times[link.end as usize]) {
                if now >= start + link.low && !self.wins_after(link.end, now, times) {
                    return false;
                }
                world_must_move |= now == start + link.high;
            }
        }
        if world_must_move || times.iter().all(Option::is_some) {
            return true;
        }
        for point in 0..network.points as PointId {
            let is_ours = network.links.iter().all(|link| link.end != point);
            if is_ours && times[point as usize].is_none() && self.wins_after(point, now, times) {
                return true;
            }
        }
        self.wins(now + 1, times.to_vec())
    }

    fn wins_after(&mut self, point: PointId, now: i64, times: &[Option<i64>]) -> bool {
        let is_awaited =
            |&(first, second): &Order| second == point && times[first as usize].is_none();
        if self.orders.iter().any(is_awaited) || (self.is_blocked)(point, now, times) {
            return false;
        }
        let mut times = times.to_vec();
        times[point as usize] = Some(now);
        self.wins(now, times)
    }
}
