//! Hands each row to its case: as it comes, or in order of time.

use super::entries::{Entries, Entry};
use super::summary::Summary;
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::event::{Act, Actor, TaskEvent};
use crate::execution::history::{History, Recorded};
use crate::execution::log::{self, DateOrder, Row, Stamp, Time, Times};
use crate::execution::violation::Violation;
use crate::program::TaskId;
use crate::source::table::Fault;
use rustc_hash::FxHashMap;
use std::io::{self, Read};

/// The verdict on one row.
pub struct Judged<'a> {
    pub line: usize,
    pub case_name: &'a str,
    pub user: &'a str,
    pub task: &'a str,
    pub act: Act,
    pub seconds: i64,
    pub violations: Vec<Violation>,
    /// That of the case, after the event.
    pub history: &'a History,
    /// Nothing for an `await`, or a task that is unknown.
    pub happened: Option<(TaskEvent<'a>, Recorded)>,
}

pub type Sink<'s> = dyn FnMut(Result<Judged, Fault>) -> io::Result<()> + 's;

pub struct Replay<'a, 's> {
    engine: &'a Engine<'a>,
    sink: &'a mut Sink<'s>,
    summary: Summary,
}

impl<'a, 's> Replay<'a, 's> {
    pub fn new(engine: &'a Engine<'a>, sink: &'a mut Sink<'s>) -> Self {
        Self { engine, sink, summary: Summary::default() }
    }

    fn times(&self, order: Option<DateOrder>) -> Times<'a> {
        let program = self.engine.program;
        Times {
            window: program.window.map(|window| window.period),
            ..Times::new(&program.clock.zone, program.units[0], order)
        }
    }

    fn fault(&mut self, line: usize, message: String) -> io::Result<()> {
        self.summary.bad_rows += 1;
        (self.sink)(Err(Fault { line, message }))
    }

    /// Judges each row as it comes, and forgets each case when it finishes.
    pub fn stream(mut self, input: impl Read, order: Option<DateOrder>) -> io::Result<Summary> {
        let (mut times, mut cases) =
            (self.times(order), FxHashMap::<String, (usize, Case)>::default());
        log::read(input, true, &mut |row| {
            let row = match row {
                Ok(row) => row,
                Err(Fault { line, message }) => return self.fault(line, message),
            };
            if !self.is_event(&row) {
                self.summary.passed_over += 1;
                return Ok(());
            }
            let time = match times.read(row.time) {
                Ok(Stamp::Known(time)) => time,
                Ok(Stamp::Unsettled(message)) | Err(message) => {
                    return self.fault(row.line, message);
                }
            };
            let (name, (first_line, mut case)) = cases
                .remove_entry(row.case)
                .unwrap_or_else(|| (row.case.to_owned(), (row.line, self.open(time))));
            self.judge(
                &mut case,
                &row,
                time,
                (self.engine.actor(row.user), self.engine.task_named(row.task)),
            )?;
            if !case.is_complete(self.engine) {
                cases.insert(name, (first_line, case));
            }
            Ok(())
        })?;
        let mut open: Vec<_> = cases.iter().collect();
        open.sort_by_key(|(_, (first_line, _))| *first_line);
        Ok(self.finish(open.into_iter().map(|(name, (_, case))| (name.as_str(), case))))
    }

    /// Whether the row may need judging. To resume matters only where a person does it to a task.
    fn is_event(&self, row: &Row) -> bool {
        if row.act != Some(Act::Resume) {
            return row.act.is_some();
        }
        let Some(task) = self.engine.task_named(row.task) else { return false };
        match self.engine.actor(row.user) {
            Actor::Nobody => false,
            Actor::User(_) => true,
            Actor::Stranger(_) => !self.engine.workflow.task(task).automatic,
        }
    }

    /// Reads the whole log, then judges it in order of time; equal times keep their order.
    pub fn whole(mut self, input: impl Read, order: Option<DateOrder>) -> io::Result<Summary> {
        let Entries { all: entries, cases: case_names, users, tasks } =
            self.collect(input, order)?;
        let origin = self.engine.program.clock.origin.unwrap_or(0);
        // Time and position are packed into one number, which sorts faster than rows do.
        let key = |(index, Entry { time, .. }): (u32, &Entry)| {
            let seconds = time.seconds - if time.dated { origin } else { 0 };
            i128::from(seconds) << 64 | i128::from(time.nanoseconds) << 32 | i128::from(index)
        };
        let mut order: Vec<i128> = (0..).zip(&entries).map(key).collect();
        order.sort_unstable();
        let actors: Vec<Actor> = users.all.iter().map(|name| self.engine.actor(name)).collect();
        let task_ids: Vec<Option<TaskId>> =
            tasks.all.iter().map(|name| self.engine.task_named(name)).collect();
        let mut rows_left = vec![0usize; case_names.all.len()];
        for entry in &entries {
            rows_left[entry.case as usize] += 1;
        }
        let mut cases: Vec<Option<Box<Case>>> = vec![None; rows_left.len()];
        // Rows are fetched a batch at a time, so that their cache misses overlap.
        let fetch = |keys: &[i128]| -> Vec<Entry> {
            keys.iter().map(|&key| entries[key as u32 as usize]).collect()
        };
        for Entry { time, line, case, user, task, act } in order.chunks(256).flat_map(fetch) {
            let [index, user, task] = [case, user, task].map(|number| number as usize);
            let case = cases[index].get_or_insert_with(|| Box::new(self.open(time)));
            let row = Row {
                line,
                case: &case_names.all[index],
                time: "",
                user: &users.all[user],
                task: &tasks.all[task],
                act: Some(act),
            };
            self.judge(case, &row, time, (actors[user], task_ids[task]))?;
            rows_left[index] -= 1;
            if rows_left[index] == 0 && case.is_finished(self.engine) {
                cases[index] = None;
            }
        }
        Ok(self.finish(
            case_names
                .all
                .iter()
                .zip(&cases)
                .filter_map(|(name, case)| Some((&**name, case.as_deref()?))),
        ))
    }

    fn collect(&mut self, input: impl Read, order: Option<DateOrder>) -> io::Result<Entries> {
        let (mut times, mut entries) = (self.times(order), Entries::default());
        let mut unsettled = Vec::new();
        log::read(input, false, &mut |row| {
            let (row, act) = match row {
                Ok(row @ Row { act: Some(act), .. }) if self.is_event(&row) => (row, act),
                Ok(_) => {
                    self.summary.passed_over += 1;
                    return Ok(());
                }
                Err(Fault { line, message }) => return self.fault(line, message),
            };
            let (line, case) = (row.line, entries.cases.number(row.case));
            let (user, task) = (entries.users.number(row.user), entries.tasks.number(row.task));
            let entry = move |time: Time| Entry { time, line, case, user, task, act };
            match times.read(row.time) {
                Ok(Stamp::Known(time)) => entries.all.push(entry(time)),
                Ok(Stamp::Unsettled(_)) => unsettled.push((row.time.to_owned(), line, entry)),
                Err(message) => self.fault(line, message)?,
            }
            Ok(())
        })?;
        // A later row may have shown which of day and month comes first.
        for (text, line, entry) in unsettled {
            match times.read(&text) {
                Ok(Stamp::Known(time)) => entries.all.push(entry(time)),
                Ok(Stamp::Unsettled(message)) | Err(message) => self.fault(line, message)?,
            }
        }
        if !entries.all.is_sorted_by_key(|entry| entry.line) {
            entries.all.sort_by_key(|entry| entry.line);
        }
        Ok(entries)
    }

    fn open(&mut self, first: Time) -> Case {
        self.summary.cases += 1;
        Case::new(
            self.engine,
            (first.dated && self.engine.program.clock.origin.is_none()).then_some(first.seconds),
        )
    }

    fn judge(
        &mut self,
        case: &mut Case,
        row: &Row,
        time: Time,
        (actor, task): (Actor, Option<TaskId>),
    ) -> io::Result<()> {
        let (engine, act) = (self.engine, row.act.unwrap_or(Act::End));
        let seconds = match (time.dated, engine.program.clock.origin, case.adopted_origin()) {
            (true, Some(origin), _) | (true, _, Some(origin)) => time.seconds - origin,
            (false, _, None) => time.seconds,
            _ => return self.fault(
                row.line,
                "this case mixes dates and numbers, and the program has no window to relate them"
                    .to_owned(),
            ),
        };
        let (violations, happened) = match task {
            Some(task) => {
                let event = TaskEvent { seconds, actor, user: row.user, task, act };
                if act == Act::Resume && !case.is_newcomer(engine, &event) {
                    self.summary.passed_over += 1;
                    return Ok(());
                }
                let (violations, recorded) = case.submit(engine, &event);
                (violations, Some((event, recorded)))
            }
            None => match engine.await_named(row.task) {
                Some(event) if act == Act::End => (case.submit_await(engine, event, seconds), None),
                Some(_) => {
                    self.summary.passed_over += 1;
                    return Ok(());
                }
                None => (vec![engine.unknown_task(row.task)], None),
            },
        };
        self.summary.events += 1;
        for violation in &violations {
            let count = match violation.policy {
                Some(policy) => {
                    self.summary.by_policy.entry(engine.policy_name(policy).to_owned()).or_default()
                }
                None => self.summary.by_kind.entry(violation.kind).or_default(),
            };
            *count += 1;
        }
        (self.sink)(Ok(Judged {
            line: row.line,
            case_name: row.case,
            user: row.user,
            task: row.task,
            act,
            seconds,
            violations,
            history: case.history(),
            happened,
        }))
    }

    fn finish<'c>(mut self, open: impl Iterator<Item = (&'c str, &'c Case)>) -> Summary {
        self.summary.unfinished = open
            .filter_map(|(name, case)| Some((name.to_owned(), case.first_missing(self.engine)?)))
            .collect();
        self.summary
    }
}
