//! Who has done what in one case, and when it was last done. It knows nothing of the flow.
//!
//! It holds each person once for each point, so it does not grow as events repeat.

use super::event::{Act, Actor, TaskEvent};
use crate::ids::OccurrenceId;
use crate::program::{ORIGIN, PointId, TaskId, Workflow};
use crate::source::text::quote;
use std::collections::{BTreeMap, BTreeSet};

/// One execution of a task that has not ended.
#[derive(Clone, Debug)]
pub struct Occurrence {
    pub id: OccurrenceId,
    /// Who started it and when, unless it is known only from being resumed.
    pub start: Option<(Actor, i64)>,
    pub resumers: BTreeSet<Actor>,
    /// It was given up, so the next start of its task is a new try and takes its place.
    is_aborted: bool,
}

impl Occurrence {
    pub fn starter(&self) -> Option<Actor> {
        self.start.map(|(starter, _)| starter)
    }

    pub fn participants(&self) -> impl Iterator<Item = Actor> {
        self.starter().into_iter().chain(self.resumers.iter().copied())
    }

    pub fn involves(&self, actor: Actor) -> bool {
        self.starter() == Some(actor) || self.resumers.contains(&actor)
    }
}

/// What an event did to the executions of its task.
#[derive(Clone, Copy, Debug)]
pub struct Recorded {
    pub occurrence: OccurrenceId,
    /// One to which no later event can belong: it has ended, or was begun anew.
    pub over: Option<OccurrenceId>,
    /// It was an end that also stands for the start.
    pub lacked_start: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Visits {
    first_actor: Option<Actor>,
    latest_time: Option<i64>,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    points: Vec<Visits>,
    /// Each actor of a point after its first.
    further_actors: BTreeSet<(PointId, Actor)>,
    /// By task and starter.
    running: BTreeMap<(TaskId, Option<Actor>), Occurrence>,
    latest: Option<OccurrenceId>,
    has_aborts: bool,
}

impl History {
    fn visits(&self, point: PointId) -> Visits {
        self.points.get(point as usize).copied().unwrap_or_default()
    }

    fn visits_mut(&mut self, point: PointId) -> &mut Visits {
        if self.points.len() <= point as usize {
            self.points.resize((point as usize + 1).next_multiple_of(16), Visits::default());
        }
        &mut self.points[point as usize]
    }

    /// When the point last happened.
    pub fn time(&self, point: PointId) -> Option<i64> {
        if point == ORIGIN { Some(0) } else { self.visits(point).latest_time }
    }

    pub fn has_done(&self, actor: Actor, point: PointId) -> bool {
        self.visits(point)
            .first_actor
            .is_some_and(|first| first == actor || self.further_actors.contains(&(point, actor)))
    }

    /// Whether anyone who has done the point passes the test.
    pub fn any_actor(&self, point: PointId, test: impl Fn(Actor) -> bool) -> bool {
        let further = || {
            let from_point = self.further_actors.range((point, Actor::Nobody)..);
            from_point.take_while(|&&(other, _)| other == point).any(|&(_, actor)| test(actor))
        };
        self.visits(point).first_actor.is_some_and(|first| test(first) || further())
    }

    pub fn running(&self, task: TaskId) -> impl Iterator<Item = &Occurrence> {
        let from_task = self.running.range((task, None)..);
        from_task.take_while(move |&(&(other, _), _)| other == task).map(|(_, running)| running)
    }

    /// What is wrong with resuming a task now, if anything.
    pub fn complaint_of_resuming(&self, workflow: &Workflow, task: TaskId) -> Option<String> {
        let is_idle = self.running(task).next().is_none();
        is_idle.then(|| format!("{} is not running", quote(&workflow.task(task).name)))
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    /// The running execution that an event belongs to: the actor's own, or else the latest.
    /// A start belongs only to one that lacks its start.
    pub fn occurrence_of(&self, event: &TaskEvent) -> Option<&Occurrence> {
        if event.act == Act::Start {
            return self.running.get(&(event.task, None));
        }
        self.running.get(&(event.task, Some(event.actor))).or_else(|| {
            let closeness = |running: &&Occurrence| (running.involves(event.actor), running.id);
            self.running(event.task).max_by_key(closeness)
        })
    }

    /// Whether the event is an end that has no start.
    pub fn lacks_start(&self, event: &TaskEvent) -> bool {
        event.act == Act::End && self.occurrence_of(event).is_none_or(|it| it.start.is_none())
    }

    /// Gives up the execution that the actor's end would close, if there is one.
    pub fn abort(&mut self, task: TaskId, actor: Actor) {
        let end = TaskEvent { seconds: 0, actor, user: "", task, act: Act::End };
        let key = self.occurrence_of(&end).map(|running| (task, running.starter()));
        if let Some(running) = key.and_then(|key| self.running.get_mut(&key)) {
            (running.is_aborted, self.has_aborts) = (true, true);
        }
    }

    /// Whether a start of the task would be a new try.
    pub fn is_aborted(&self, task: TaskId) -> bool {
        self.has_aborts && self.running(task).any(|running| running.is_aborted)
    }

    /// Gives its time to a point that nobody does: the end of an `await`, or in a simulation a
    /// split or a join.
    pub fn pass(&mut self, point: PointId, seconds: i64) {
        self.visits_mut(point).latest_time = Some(seconds);
    }

    pub fn record(&mut self, workflow: &Workflow, event: &TaskEvent) -> Recorded {
        let task = workflow.task(event.task);
        let mut given_up = None;
        if event.act == Act::Start && self.has_aborts {
            let aborted = self.running(event.task).find(|running| running.is_aborted);
            let key = aborted.map(|running| (event.task, running.starter()));
            given_up = key.and_then(|key| self.running.remove(&key)).map(|running| running.id);
        }
        let key = self.occurrence_of(event).map(|running| (event.task, running.starter()));
        let mut occurrence = match key.and_then(|key| self.running.remove(&key)) {
            Some(running) => running,
            None => self.begin(),
        };
        let (id, lacked_start) =
            (occurrence.id, event.act == Act::End && occurrence.start.is_none());
        if event.act == Act::Start || lacked_start {
            occurrence.start = Some((event.actor, event.seconds));
            self.visit(task.start, event.actor).latest_time = Some(event.seconds);
        }
        if event.act == Act::Resume {
            occurrence.resumers.insert(event.actor);
            self.visit(task.start, event.actor);
        }
        let over = if event.act == Act::End {
            self.visit(task.end(), event.actor).latest_time = Some(event.seconds);
            Some(id)
        } else {
            let replaced = self.running.insert((event.task, occurrence.starter()), occurrence);
            replaced.map(|replaced| replaced.id).or(given_up)
        };
        Recorded { occurrence: id, over, lacked_start }
    }

    fn begin(&mut self) -> Occurrence {
        let id =
            OccurrenceId::new(self.latest.map_or(0, |id| (id.index() + 1) % u32::MAX as usize));
        self.latest = Some(id);
        Occurrence { id, start: None, resumers: BTreeSet::new(), is_aborted: false }
    }

    fn visit(&mut self, point: PointId, actor: Actor) -> &mut Visits {
        if *self.visits_mut(point).first_actor.get_or_insert(actor) != actor {
            self.further_actors.insert((point, actor));
        }
        self.visits_mut(point)
    }
}
