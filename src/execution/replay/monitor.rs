//! Judges each row as it comes, and forgets each case when it is complete.

use super::judge::{Judge, OpenCase, Sink, announce};
use super::occasion::{Occasion, Subject, origin_to_adopt};
use super::scope::Scope;
use super::summary::Summary;
use crate::execution::case::Case;
use crate::execution::engine::Engine;
use crate::execution::log::{
    self, BACKWARDS, Latest, NO_STARTS, Options, Remark, Row, Times, Transition,
};
use crate::source::table::Fault;
use rustc_hash::FxHashMap;
use std::io::{self, Read};

struct Monitor<'a, 's> {
    judge: Judge<'a>,
    sink: &'a mut Sink<'s>,
    options: &'a Options,
    times: Times<'a>,
    /// By trace and name.
    cases: FxHashMap<(Option<usize>, String), OpenCase>,
    opened: usize,
    /// A row was a start, so each row is one event.
    has_start: bool,
}

pub fn monitor(
    engine: &Engine,
    (input, options): (impl Read, &Options),
    scope: &Scope,
    sink: &mut Sink,
) -> io::Result<Summary> {
    let mut monitor = Monitor {
        judge: Judge::new(engine, scope, Latest::default()),
        sink,
        options,
        times: Times::of(engine.program, options.date_order),
        cases: FxHashMap::default(),
        opened: 0,
        has_start: false,
    };
    log::read(input, options, true, &mut |row| match row {
        Ok(row) => monitor.take(row),
        Err(remark) => monitor.remark(remark),
    })?;
    let Monitor { mut judge, cases, .. } = monitor;
    for ((_, name), open) in &cases {
        judge.close(open, name);
    }
    Ok(judge.finish())
}

impl Monitor<'_, '_> {
    fn remark(&mut self, remark: Remark) -> io::Result<()> {
        self.judge.summary.bad_rows += usize::from(matches!(remark, Remark::Fault(_)));
        (self.sink)(Err(remark))
    }

    fn fault(&mut self, line: usize, message: String) -> io::Result<()> {
        self.remark(Remark::Fault(Fault { line, message }))
    }

    fn take(&mut self, row: &Row) -> io::Result<()> {
        let engine = self.judge.engine;
        if row.transition == Transition::Other {
            self.judge.summary.passed_over += 1;
            if let Ok(time) = self.times.read_now(row.time) {
                self.judge.latest.add(time);
            }
            return Ok(());
        }
        self.has_start |= row.transition == Transition::Start;
        let is_pair = row.has_start_time() && (!self.has_start || row.time.is_empty());
        let is_whole = row.transition == Transition::Completion;
        if is_whole && !is_pair && !self.options.completions && self.opened == 0 {
            self.remark(Remark::Note(NO_STARTS.to_owned()))?;
        }
        let (actor, subject) = (engine.actor(row.user), Subject::named(engine, row.task));
        let texts = [if is_pair { row.start } else { "" }, row.time];
        let mut events = [None; 2];
        for (at, transition) in [Transition::Start, row.transition].into_iter().enumerate() {
            if texts[at].is_empty() {
                continue;
            }
            let time = match self.times.read_now(texts[at]) {
                Ok(time) => time,
                Err(message) => return self.fault(row.line, message),
            };
            let Row { line, user, task, .. } = *row;
            events[at] = Some(Occasion { line, time, user, actor, task, subject, transition });
        }
        let origin = self.times.origin();
        if let [Some(start), Some(end)] = events
            && end.time.key(origin) < start.time.key(origin)
        {
            return self.fault(row.line, BACKWARDS.to_owned());
        }
        let has_unknown_starts = is_pair || is_whole || self.options.completions;
        for event in events.iter().flatten() {
            self.hand_over(row, event, has_unknown_starts)?;
        }
        Ok(())
    }

    fn hand_over(
        &mut self,
        row: &Row,
        event: &Occasion,
        has_unknown_starts: bool,
    ) -> io::Result<()> {
        let (engine, key) = (self.judge.engine, (row.trace, row.case.to_owned()));
        self.judge.latest.add(event.time);
        let mut open = match self.cases.remove(&key) {
            Some(open) => open,
            None if event.act(engine).is_none() => {
                self.judge.summary.pass_over(event.subject);
                return Ok(());
            }
            None => {
                let new = if has_unknown_starts { Case::with_unknown_starts } else { Case::new };
                self.opened += 1;
                OpenCase::new(new(engine, origin_to_adopt(engine, event.time)), self.opened - 1)
            }
        };
        let ruling = self.judge.judge(&mut open, row.case, event);
        announce(ruling, &open, self.sink)?;
        if !open.case.is_complete(engine) {
            self.cases.insert(key, open);
        }
        Ok(())
    }
}
