//! Judges a log that was read whole.

use super::judge::{Judge, OpenCase, Sink};
use super::occasion::{Occasion, Subject, origin_to_adopt};
use super::scope::Scope;
use super::summary::{Summary, Unfinished};
use super::ties::arrange;
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::Actor;
use crate::execution::log::{Entry, Log, Transition};
use std::io;

/// Events between two reports of progress.
const STRIDE: usize = 1 << 12;

/// The order in which the verdicts come. They are the same in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequence {
    /// This is quicker, and only one case is in memory at a time.
    ByCase,
    ByTime,
}

struct Replay<'a> {
    engine: &'a Engine<'a>,
    log: &'a Log,
    /// By their numbers in the log.
    actors: Vec<Actor>,
    subjects: Vec<Subject>,
    /// The policies alone can answer what is asked.
    is_of_policies: bool,
}

/// A case, and what is left of its rows.
struct Course<'a> {
    open: OpenCase,
    rows: &'a [Entry],
    /// Those of one time that have been put in order, the next one last.
    tied: Vec<Entry>,
}

/// `progress` is told how many of the log's entries have been judged.
pub fn replay_file(
    engine: &Engine,
    (log, sequence): (&Log, Sequence),
    scope: &Scope,
    sink: &mut Sink,
    progress: &dyn Fn(usize),
) -> io::Result<Summary> {
    let replay = Replay {
        engine,
        log,
        actors: log.users.all.iter().map(|name| engine.actor(name)).collect(),
        subjects: log.tasks.all.iter().map(|name| Subject::named(engine, name)).collect(),
        is_of_policies: scope.is_only_blocked() && !engine.policies.has_clauses(),
    };
    let mut judge = Judge::new(engine, scope, sink);
    (judge.summary.bad_rows, judge.summary.passed_over) = (log.bad_rows, log.passed_over);
    judge.latest = log.latest;
    let unfinished = match sequence {
        Sequence::ByCase => replay.by_case(&mut judge, progress)?,
        Sequence::ByTime => replay.by_time(&mut judge, progress)?,
    };
    Ok(judge.finish(unfinished))
}

impl<'a> Replay<'a> {
    fn by_case(
        &self,
        judge: &mut Judge,
        progress: &dyn Fn(usize),
    ) -> io::Result<Vec<(usize, Unfinished)>> {
        let mut unfinished = Vec::new();
        for number in 0..self.log.count_cases() {
            let (range, name) = (self.log.range(number), &self.log.cases.all[number]);
            if range.start / STRIDE != range.end / STRIDE {
                progress(range.start);
            }
            let mut course = self.begin(number);
            while let Some(entry) = self.next(&mut course) {
                judge.judge(&mut course.open, name, &self.occasion(&entry))?;
            }
            unfinished.extend(judge.close(&course.open, name));
        }
        Ok(unfinished)
    }

    fn by_time(
        &self,
        judge: &mut Judge,
        progress: &dyn Fn(usize),
    ) -> io::Result<Vec<(usize, Unfinished)>> {
        let origin = self.engine.program.clock.origin.unwrap_or(0);
        let turn = |entry: &Entry| (entry.time().key(origin), entry.line, entry.case);
        let mut turns: Vec<_> = self.log.entries.iter().map(turn).collect();
        turns.sort_unstable();
        let mut courses: Vec<Option<Box<Course>>> = Vec::new();
        courses.resize_with(self.log.count_cases(), || None);
        let mut unfinished = Vec::new();
        for (done, &(.., number)) in turns.iter().enumerate() {
            if done % STRIDE == 0 {
                progress(done);
            }
            let (name, slot) = (self.log.cases.get(number), &mut courses[number as usize]);
            let course = slot.get_or_insert_with(|| Box::new(self.begin(number as usize)));
            if let Some(entry) = self.next(course) {
                judge.judge(&mut course.open, name, &self.occasion(&entry))?;
            }
            if course.rows.is_empty() && course.tied.is_empty() {
                unfinished.extend(judge.close(&course.open, name));
                *slot = None;
            }
        }
        Ok(unfinished)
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

    fn begin(&self, number: usize) -> Course<'a> {
        let (engine, rows) = (self.engine, &self.log.entries[self.log.range(number)]);
        let first = rows.iter().find(|entry| self.occasion(entry).act(engine).is_some());
        let origin = first.or(rows.first()).and_then(|it| origin_to_adopt(engine, it.time()));
        let is_whole = |entry: &Entry| {
            entry.transition == Transition::Completion
                && matches!(self.subjects[entry.task as usize], Subject::Task(_))
        };
        let case = match rows.iter().any(is_whole) {
            has_unknown_starts if self.needs_no_flow(rows) => {
                Case::bare(origin, has_unknown_starts)
            }
            true => Case::with_unknown_starts(engine, origin),
            false => Case::new(engine, origin),
        };
        Course { open: OpenCase::new(case, number), rows, tied: Vec::new() }
    }

    /// Whether the policies alone can judge a case. The flow would have to put in order any two
    /// events that concern them and have one time.
    fn needs_no_flow(&self, rows: &[Entry]) -> bool {
        if !self.is_of_policies {
            return false;
        }
        let mut before = None;
        for entry in rows {
            if let Subject::Task(task) = self.subjects[entry.task as usize]
                && self.engine.policies.concerns(task)
                && before.replace(entry.time()) == Some(entry.time())
            {
                return false;
            }
        }
        true
    }

    #[inline]
    fn next(&self, course: &mut Course) -> Option<Entry> {
        if let Some(entry) = course.tied.pop() {
            return Some(entry);
        }
        let (first, others) = course.rows.split_first()?;
        let length = 1 + others.iter().take_while(|other| other.time() == first.time()).count();
        let (tied, rest) = course.rows.split_at(length);
        course.rows = rest;
        if length == 1 {
            return Some(*first);
        }
        course.tied.extend(tied.iter().rev());
        if !matches!(course.open.case, Case::Bare(_)) {
            let occasions: Vec<Occasion> = tied.iter().map(|it| self.occasion(it)).collect();
            if let Some(order) = arrange(self.engine, &course.open.case, &occasions) {
                course.tied = order.into_iter().rev().map(|at| tied[at]).collect();
            }
        }
        course.tied.pop()
    }
}
