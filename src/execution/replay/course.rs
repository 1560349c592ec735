//! The rows of one case of a file, in the order in which they are judged.

use super::judge::OpenCase;
use super::occasion::{Occasion, Subject, origin_to_adopt, seconds_from};
use super::scope::Scope;
use super::ties::arrange;
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::{Act, Actor, TaskEvent};
use crate::execution::faultless::Proof;
use crate::execution::log::{Entry, Log, Transition};

/// A log with its names looked up.
pub struct Courses<'a> {
    pub log: &'a Log,
    /// By their numbers in the log.
    actors: Vec<Actor>,
    subjects: Vec<Subject>,
    /// The policies alone can answer what is asked.
    is_of_policies: bool,
}

/// A case, and what is left of its rows.
pub struct Course<'a> {
    pub open: OpenCase,
    rows: &'a [Entry],
    /// Those of one time that have been put in order, the next one last.
    tied: Vec<Entry>,
}

impl Course<'_> {
    pub fn is_over(&self) -> bool {
        self.rows.is_empty() && self.tied.is_empty()
    }
}

impl<'a> Courses<'a> {
    pub fn new(engine: &Engine, log: &'a Log, scope: &Scope) -> Self {
        Self {
            log,
            actors: log.users.iter().map(|name| engine.actor(name)).collect(),
            subjects: log.tasks.iter().map(|name| Subject::named(engine, name)).collect(),
            is_of_policies: scope.is_only_blocked() && !engine.policies.has_clauses(),
        }
    }

    #[inline]
    fn occasion(&self, entry: &Entry) -> Occasion<'a> {
        Occasion {
            line: entry.line as usize,
            time: entry.time(),
            user: self.log.users.get(entry.user),
            actor: self.actors[entry.user as usize],
            task: self.log.tasks.get(entry.task),
            subject: self.subjects[entry.task as usize],
            transition: entry.transition,
        }
    }

    pub fn actor(&self, entry: &Entry) -> Actor {
        self.actors[entry.user as usize]
    }

    /// Whether a case is plainly complete and right, in which case it need not be judged.
    pub fn is_faultless(&self, engine: &Engine, number: usize, proof: &mut Proof) -> bool {
        let (workflow, rows) = (engine.workflow, &self.log.entries[self.log.range(number)]);
        if !workflow.is_straight || rows.is_empty() || rows.len() != 2 * workflow.tasks.len() {
            return false;
        }
        let adopted = origin_to_adopt(engine, rows[0].time());
        let event = |entry: &Entry| {
            let Subject::Task(task) = self.subjects[entry.task as usize] else { return None };
            let act = match entry.transition {
                Transition::Start => Act::Start,
                Transition::End => Act::End,
                _ => return None,
            };
            let (seconds, actor) =
                (seconds_from(engine, adopted, entry.time())?, self.actors[entry.user as usize]);
            Some(TaskEvent { seconds, actor, user: "", task, act })
        };
        proof.holds(engine, rows.iter().map(event), adopted)
    }

    pub fn begin(&self, engine: &Engine, number: usize) -> Course<'a> {
        let rows = &self.log.entries[self.log.range(number)];
        let first = rows.iter().find(|entry| self.occasion(entry).act(engine).is_some());
        let origin = first.or(rows.first()).and_then(|it| origin_to_adopt(engine, it.time()));
        let is_whole = |entry: &Entry| {
            entry.transition == Transition::Completion
                && matches!(self.subjects[entry.task as usize], Subject::Task(_))
        };
        let case = match rows.iter().any(is_whole) {
            has_unknown_starts if self.needs_no_flow(engine, rows) => {
                Case::bare(origin, has_unknown_starts)
            }
            true => Case::with_unknown_starts(engine, origin),
            false => Case::new(engine, origin),
        };
        Course { open: OpenCase::new(case, number), rows, tied: Vec::new() }
    }

    /// Whether the policies alone can judge a case. The flow would have to put in order any two
    /// events that concern them and have one time.
    fn needs_no_flow(&self, engine: &Engine, rows: &[Entry]) -> bool {
        if !self.is_of_policies {
            return false;
        }
        let mut before = None;
        for entry in rows {
            if let Subject::Task(task) = self.subjects[entry.task as usize]
                && engine.policies.concerns(task)
                && before.replace(entry.time()) == Some(entry.time())
            {
                return false;
            }
        }
        true
    }

    #[inline]
    pub fn next(&self, engine: &Engine, course: &mut Course) -> Option<Occasion<'a>> {
        if let Some(entry) = course.tied.pop() {
            return Some(self.occasion(&entry));
        }
        let (first, others) = course.rows.split_first()?;
        let length = 1 + others.iter().take_while(|other| other.time() == first.time()).count();
        let (tied, rest) = course.rows.split_at(length);
        course.rows = rest;
        if length == 1 {
            return Some(self.occasion(first));
        }
        course.tied.extend(tied.iter().rev());
        if !matches!(course.open.case, Case::Bare(_)) {
            let occasions: Vec<Occasion> = tied.iter().map(|it| self.occasion(it)).collect();
            if let Some(order) = arrange(engine, &course.open.case, &occasions) {
                course.tied = order.into_iter().rev().map(|at| tied[at]).collect();
            }
        }
        Some(self.occasion(&course.tied.pop()?))
    }
}
