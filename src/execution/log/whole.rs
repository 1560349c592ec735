//! A whole log in memory: case by case, each in order of time, in a form that is small.

use super::fields::Options;
use super::names::Names;
use super::relay::read_ahead;
use super::row::{Remark, Row, Transition};
use super::time::{Stamp, Time, Times};
use super::unpack::TooLarge;
use crate::limits;
use crate::source::table::Fault;
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::{self, Read};
use std::ops::Range;

/// More than so many faults that differ only in their values are only counted.
const FAULTS_OF_A_CAUSE: usize = 10;

pub const BACKWARDS: &str = "this row ends before it starts";
pub const NO_STARTS: &str =
    "the log has no starts, so each end is taken for a whole task, begun at an unknown time";

/// An event, with its names as numbers.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    seconds: i64,
    nanoseconds: u32,
    dated: bool,
    pub transition: Transition,
    /// Its row has a time for the start as well as one for the end.
    is_of_pair: bool,
    pub line: u32,
    pub case: u32,
    pub user: u32,
    pub task: u32,
}

impl Entry {
    pub fn time(&self) -> Time {
        Time { seconds: self.seconds, nanoseconds: self.nanoseconds, dated: self.dated }
    }

    fn at(self, Time { seconds, nanoseconds, dated }: Time) -> Self {
        Self { seconds, nanoseconds, dated, ..self }
    }
}

/// The latest date in a log, and the largest number.
#[derive(Clone, Copy, Debug, Default)]
pub struct Latest {
    pub date: Option<i64>,
    pub number: Option<i64>,
}

impl Latest {
    pub fn add(&mut self, time: Time) {
        let latest = if time.dated { &mut self.date } else { &mut self.number };
        *latest = (*latest).max(Some(time.seconds));
    }
}

#[derive(Default)]
pub struct Log {
    pub entries: Vec<Entry>,
    /// Where the entries of each case begin, and where the last end.
    bounds: Vec<usize>,
    pub cases: Names,
    pub users: Names,
    pub tasks: Names,
    pub roles: Names,
    /// Each task, user and role that some row has together.
    pub casts: FxHashSet<(u32, u32, u32)>,
    /// Of the faults, only the first are kept.
    pub remarks: Vec<Remark>,
    /// For each fault that is kept, its message without the words from the log.
    causes: Vec<String>,
    pub bad_rows: usize,
    /// Rows in which nobody takes up a task, ends it or gives it up.
    pub passed_over: usize,
    pub latest: Latest,
}

struct Loader<'a, 't> {
    log: Log,
    times: &'a mut Times<'t>,
    /// The XES trace of the row before, and its case.
    trace: Option<(usize, u32)>,
    /// The lifecycle holds a start, so each row is one event.
    has_start: bool,
    /// Rows to read again at the end, with their start and their time: a later row may settle the
    /// order of day and month, or show that a start which cannot be read does not matter.
    deferred: Vec<(Entry, String, String)>,
}

impl Log {
    pub fn load(input: impl Read, options: &Options, times: &mut Times) -> io::Result<Self> {
        let mut loader = Loader {
            log: Self::default(),
            times,
            trace: None,
            has_start: false,
            deferred: Vec::new(),
        };
        read_ahead(input, options, |row| {
            match row {
                Ok(row) => loader.add(row),
                Err(Remark::Fault(Fault { line, message })) => loader.log.fault(line, message),
                Err(remark) => loader.log.remarks.push(remark),
            }
            if loader.log.entries.len() + loader.deferred.len() > limits::EVENTS {
                let message =
                    format!("it has more than {} events; split it by case", limits::EVENTS);
                return Err(io::Error::other(TooLarge(message)));
            }
            Ok(())
        })?;
        loader.read_deferred();
        let (mut log, origin) = (loader.log, loader.times.origin());
        log.settle_shape(loader.has_start, options.completions);
        log.arrange(origin);
        log.name_starters();
        log.remarks.sort_by_key(|remark| if let Remark::Fault(it) = remark { it.line } else { 0 });
        Ok(log)
    }

    pub fn count_cases(&self) -> usize {
        self.cases.count()
    }

    /// The faults that are not among the remarks.
    pub fn count_untold(&self) -> usize {
        self.bad_rows - self.causes.len()
    }

    /// Where the entries of a case are.
    pub fn range(&self, case: usize) -> Range<usize> {
        self.bounds[case]..self.bounds[case + 1]
    }

    fn fault(&mut self, line: usize, message: String) {
        self.bad_rows += 1;
        if self.causes.len() == limits::DIAGNOSTICS {
            return;
        }
        let cause: String = message.split('`').step_by(2).collect();
        if self.causes.iter().filter(|&other| *other == cause).count() < FAULTS_OF_A_CAUSE {
            self.causes.push(cause);
            self.remarks.push(Remark::Fault(Fault { line, message }));
        }
    }

    fn push(&mut self, entry: Entry) {
        self.latest.add(entry.time());
        self.entries.push(entry);
    }

    /// Only the whole log tells whether its rows are events, pairs of them, or whole tasks.
    fn settle_shape(&mut self, has_start: bool, completions: bool) {
        if has_start {
            self.entries.retain(|entry| !entry.is_of_pair || entry.transition != Transition::Start);
        } else if !completions
            && !self.entries.iter().any(|entry| entry.transition == Transition::Start)
            && self
                .entries
                .iter()
                .any(|it| matches!(it.transition, Transition::End | Transition::Completion))
        {
            self.remarks.push(Remark::Note(NO_STARTS.to_owned()));
        }
        if has_start && !completions {
            return;
        }
        for entry in &mut self.entries {
            if entry.transition == Transition::End && (has_start || !entry.is_of_pair) {
                entry.transition = Transition::Completion;
            }
        }
    }

    /// Equal times keep the order of the file.
    fn arrange(&mut self, origin: i64) {
        self.bounds = vec![0; self.count_cases() + 1];
        for entry in &self.entries {
            self.bounds[entry.case as usize + 1] += 1;
        }
        for case in 0..self.count_cases() {
            self.bounds[case + 1] += self.bounds[case];
        }
        if !self.entries.is_sorted_by_key(|entry| entry.case) {
            let mut next = self.bounds.clone();
            for entry in self.entries.clone() {
                self.entries[next[entry.case as usize]] = entry;
                next[entry.case as usize] += 1;
            }
        }
        for case in 0..self.count_cases() {
            let range = self.range(case);
            self.entries[range].sort_by_key(|entry| (entry.time().key(origin), entry.line));
        }
    }

    /// Gives a start that has no user the user of the end that closes it.
    fn name_starters(&mut self) {
        let Some(nobody) = self.users.iter().position(|name| name.is_empty()) else { return };
        let nobody = nobody as u32;
        let (mut unnamed, mut named) = (FxHashMap::default(), FxHashSet::default());
        for case in self.entries.chunk_by_mut(|one, other| one.case == other.case) {
            if !case.iter().any(|it| it.user == nobody && it.transition == Transition::Start) {
                continue;
            }
            // An end that closes nothing may be listed before its start, at the same time.
            let mut unclosing: FxHashMap<u32, Entry> = FxHashMap::default();
            unnamed.clear();
            named.clear();
            for at in 0..case.len() {
                let entry @ Entry { user, task, .. } = case[at];
                match entry.transition {
                    Transition::Start if user != nobody => _ = named.insert((task, user)),
                    Transition::Start => match unclosing.remove(&task) {
                        Some(end) if end.time() == entry.time() => case[at].user = end.user,
                        _ if entry.is_of_pair => {}
                        _ => _ = unnamed.insert(task, at),
                    },
                    Transition::End | Transition::Completion if !named.remove(&(task, user)) => {
                        match unnamed.remove(&task) {
                            Some(start) => case[start].user = user,
                            None => _ = unclosing.insert(task, entry),
                        }
                    }
                    _ => {}
                }
            }
        }
    }
}

impl Loader<'_, '_> {
    fn add(&mut self, row: &Row) {
        let log = &mut self.log;
        if row.transition == Transition::Other {
            log.passed_over += 1;
            if let Ok(Stamp::Known(time)) = self.times.read(row.time) {
                log.latest.add(time);
            }
            return;
        }
        self.has_start |= row.transition == Transition::Start;
        let case = match (row.trace, self.trace) {
            (None, _) => log.cases.number(row.case),
            (Some(trace), Some((before, case))) if trace == before => case,
            (Some(trace), _) => self.trace.insert((trace, log.cases.add(row.case))).1,
        };
        let (user, task) = (log.users.number(row.user), log.tasks.number(row.task));
        if !row.role.is_empty() {
            log.casts.insert((task, user, log.roles.number(row.role)));
        }
        let (line, transition) = (row.line.try_into().unwrap_or(u32::MAX), row.transition);
        let entry = Entry {
            seconds: 0,
            nanoseconds: 0,
            dated: false,
            transition,
            is_of_pair: false,
            line,
            case,
            user,
            task,
        };
        let start = if row.has_start_time() { row.start } else { "" };
        if !self.add_times(entry, start, row.time, false) {
            self.deferred.push((entry, start.to_owned(), row.time.to_owned()));
        }
    }

    /// Returns false if the row must wait for the end of the log, which it cannot if this `is_last_try`.
    #[inline]
    fn add_times(&mut self, entry: Entry, start: &str, time: &str, is_last_try: bool) -> bool {
        let line = entry.line as usize;
        let time = match (!time.is_empty()).then(|| self.times.read(time)) {
            Some(Ok(Stamp::Known(time))) => Some(time),
            Some(Ok(Stamp::Unsettled(_))) if !is_last_try => return false,
            Some(Ok(Stamp::Unsettled(message)) | Err(message)) => {
                self.log.fault(line, message);
                return true;
            }
            None => None,
        };
        if start.is_empty() || self.has_start {
            match time {
                Some(time) => self.log.push(entry.at(time)),
                None => self.log.fault(line, "this row has no time".to_owned()),
            }
            return true;
        }
        let origin = self.times.origin();
        let start = self.times.read_now(start).and_then(|start| match time {
            Some(time) if time.key(origin) < start.key(origin) => Err(BACKWARDS.to_owned()),
            _ => Ok(start),
        });
        match start {
            Ok(start) => {
                let entry = Entry { is_of_pair: true, ..entry };
                self.log.push(Entry { transition: Transition::Start, ..entry.at(start) });
                if let Some(time) = time {
                    self.log.push(Entry { transition: Transition::End, ..entry.at(time) });
                }
            }
            Err(_) if !is_last_try => return false,
            Err(message) => {
                // Who did the task is known all the same.
                self.log.fault(line, message);
                if let Some(time) = time {
                    self.log.push(entry.at(time));
                }
            }
        }
        true
    }

    fn read_deferred(&mut self) {
        let deferred = std::mem::take(&mut self.deferred);
        // The start of a row that waits may be the only date that shows the order.
        for (_, start, _) in deferred.iter().filter(|_| !self.has_start) {
            _ = self.times.read(start);
        }
        for (entry, start, time) in deferred {
            self.add_times(entry, &start, &time, true);
        }
    }
}
