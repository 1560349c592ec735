//! A row with its names looked up, and what it does to its case.

use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::{Act, Actor, TaskEvent};
use crate::execution::history::Recorded;
use crate::execution::log::{Time, Transition};
use crate::execution::violation::Violation;
use crate::ids::{AwaitId, TaskId};

/// What a row's task is to the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Task(TaskId),
    Await(AwaitId),
    Unknown,
}

impl Subject {
    pub fn named(engine: &Engine, name: &str) -> Self {
        match engine.task_named(name) {
            Some(task) => Self::Task(task),
            None => engine.await_named(name).map_or(Self::Unknown, Self::Await),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    pub line: usize,
    pub time: Time,
    pub user: &'a str,
    pub actor: Actor,
    pub task: &'a str,
    pub subject: Subject,
    pub transition: Transition,
}

pub struct Outcome<'a> {
    pub act: Act,
    pub violations: Vec<Violation>,
    /// Nothing for an `await`, or a task that is unknown.
    pub happened: Option<(TaskEvent<'a>, Recorded)>,
}

impl<'a> Occasion<'a> {
    /// Nothing if the row is no event in any case. To resume matters only where a person does it to a task.
    pub fn act(&self, engine: &Engine) -> Option<Act> {
        match (self.transition, self.subject, self.actor) {
            (Transition::Abort | Transition::Other, ..) => None,
            (Transition::End | Transition::Completion, ..) => Some(Act::End),
            (Transition::Start, Subject::Await(_), _) => None,
            (Transition::Start, ..) => Some(Act::Start),
            (Transition::Resume, Subject::Task(_), Actor::User(_)) => Some(Act::Resume),
            (Transition::Resume, Subject::Task(task), Actor::Stranger(_)) => {
                (!engine.workflow.task(task).automatic).then_some(Act::Resume)
            }
            (Transition::Resume, ..) => None,
        }
    }

    /// Lets it happen, at so many seconds from the origin. Gives nothing if it is passed over.
    #[inline]
    pub fn happen(&self, engine: &Engine, case: &mut Case, seconds: i64) -> Option<Outcome<'a>> {
        if let (Transition::Abort, Subject::Task(task)) = (self.transition, self.subject) {
            case.abort(task, self.actor);
        }
        let act = self.act(engine)?;
        let (violations, happened) = match self.subject {
            Subject::Task(task) => {
                let event = TaskEvent { seconds, actor: self.actor, user: self.user, task, act };
                if act == Act::Resume && !case.is_newcomer(engine, &event) {
                    return None;
                }
                let (violations, recorded) = case.submit(engine, &event);
                (violations, Some((event, recorded)))
            }
            Subject::Await(event) => (case.submit_await(engine, event, seconds), None),
            Subject::Unknown => (Vec::new(), None),
        };
        Some(Outcome { act, violations, happened })
    }
}

/// The seconds from a case's origin; nothing if the program has no window, and the case began with
/// a time of the other sort.
pub fn seconds_in(engine: &Engine, case: &Case, time: Time) -> Option<i64> {
    seconds_from(engine, case.adopted_origin(), time)
}

/// The same for a case that has adopted this origin.
pub fn seconds_from(engine: &Engine, adopted: Option<i64>, time: Time) -> Option<i64> {
    match (time.dated, engine.program.clock.origin, adopted) {
        (true, Some(origin), _) | (true, _, Some(origin)) => Some(time.seconds - origin),
        (false, _, None) => Some(time.seconds),
        _ => None,
    }
}

/// The instant that stands in for the origin of a case which begins at this time, if one must.
pub fn origin_to_adopt(engine: &Engine, first: Time) -> Option<i64> {
    (first.dated && engine.program.clock.origin.is_none()).then_some(first.seconds)
}
