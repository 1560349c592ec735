//! A cause with too many lines to read, and a shortage of time, each in a sentence or two.

use super::cause::Cause;
use crate::calendar::duration::show;
use crate::configuration::Reason;
use crate::program::{People, Program};
use crate::source::text::{count, list, quote};
use crate::staffing::plan::Overload;
use fixedbitset::FixedBitSet;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The most causes that keep a label beside the first.
const MOST_SINGLE: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind<'a> {
    Policy(&'a str),
    Members,
    Limit,
    Window,
    Hours,
    OwnHours,
    Duration,
}

pub struct Summary {
    /// The first of the largest kind of policy, and a few that are alone of their kind.
    pub labelled: Vec<Cause>,
    pub note: String,
}

pub fn sum_up(program: &Program, people: &People, causes: &[Cause]) -> Summary {
    let mut by_kind: BTreeMap<Kind, Vec<Cause>> = BTreeMap::new();
    for &cause in causes {
        by_kind.entry(kind(program, cause)).or_default().push(cause);
    }
    let mut kinds = Vec::from_iter(by_kind);
    kinds.sort_by_key(|(kind, causes)| match kind {
        Kind::Policy(_) => (false, Reverse(causes.len())),
        _ => (true, Reverse(0)),
    });

    let (mut labelled, mut policies, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (kind, causes) in &kinds {
        let is_policy = matches!(kind, Kind::Policy(_));
        if labelled.is_empty() || (causes.len() == 1 && !is_policy && labelled.len() <= MOST_SINGLE)
        {
            labelled.push(causes[0]);
        }
        match kind {
            Kind::Policy(name) if causes.len() == 1 => policies.push(quote(name)),
            Kind::Policy(name) => policies.push(format!("{} {} times", quote(name), causes.len())),
            Kind::Members => parts.push(members(people, causes)),
            Kind::Limit => parts.push(count(causes.len(), "time limit")),
            Kind::Window => parts.push("the window".to_owned()),
            Kind::Hours => parts.push(format!("the hours of {}", count(causes.len(), "role"))),
            Kind::OwnHours => parts.push("people's own hours".to_owned()),
            Kind::Duration => parts.push(format!("the length of {}", count(causes.len(), "task"))),
        }
    }
    if !policies.is_empty() {
        parts.insert(0, list(policies, "and"));
    }
    Summary { labelled, note: format!("the whole cause is {}", parts.join("; ")) }
}

fn kind(program: &Program, cause: Cause) -> Kind<'_> {
    match cause {
        Cause::Policy(policy) => Kind::Policy(&program.policies[policy].name),
        Cause::Members(_) => Kind::Members,
        Cause::Hours(_) => Kind::Hours,
        Cause::OwnHours(_) => Kind::OwnHours,
        Cause::Timing(Reason::Duration(_)) => Kind::Duration,
        Cause::Timing(Reason::AtLeast(_) | Reason::AtMost(_)) => Kind::Limit,
        Cause::Timing(_) => Kind::Window,
    }
}

/// "50 roles with only 8 people in all (`a`, `b`, …)".
fn members(people: &People, causes: &[Cause]) -> String {
    let mut members = FixedBitSet::new();
    for &cause in causes {
        if let Cause::Members(role) = cause {
            members.union_with(&people.role(role).members);
        }
    }
    let roles = count(causes.len(), "role");
    if members.is_clear() {
        return format!("{roles} with nobody present");
    }
    let names = list(people.names(&members).map(quote), "and");
    format!("{roles} with {} in all ({names})", persons(members.count_ones(..)))
}

fn persons(number: usize) -> String {
    if number == 1 { "1 person".to_owned() } else { format!("{number} people") }
}

/// How many tasks, how much work, how many people and how much time.
pub fn shortage_of_time(overload: &Overload) -> String {
    let Overload { ref tasks, work, pause, people, time, most_tasks } = *overload;
    let has = if people == 1 { "has" } else { "have" };
    let mut text = format!(
        "{} may take {} in all, and nobody may do two at once; the {} who can do them {has} {} in all",
        count(tasks.len(), "task"),
        show(work),
        persons(people),
        show(time)
    );
    if work > time {
        return text;
    }
    if most_tasks < tasks.len() {
        text += &format!(", which holds at most {most_tasks} of the tasks");
    } else {
        text += ", which is too little";
    }
    if pause > 0 {
        text += &format!(" with {} between one and the next", show(pause));
    }
    text
}
