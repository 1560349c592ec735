//! Judges a log that was read whole.

use super::course::{Course, Courses};
use super::judge::{Judge, Judged, Sink, announce};
use super::scope::Scope;
use super::summary::Summary;
use crate::execution::engine::Engine;
use crate::execution::faultless::Proof;
use crate::execution::log::{Entry, Log, Remark};
use crate::source::table::Fault;
use std::io;
use std::ops::Range;
use std::sync::mpsc;

/// About so many events are judged between two reports of progress.
const BATCH: usize = 1 << 13;
/// Batches that a thread may be ahead of the output.
const AHEAD: usize = 16;
const THREADS: usize = 8;

/// The order in which the verdicts come. They are the same in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequence {
    /// Only those with a finding come. This is quicker, as cases are judged side by side.
    ByCase,
    /// Those of a case without findings may be left out.
    FindingsByTime,
    ByTime,
}

/// `progress` is told how many of the log's entries have been judged.
pub fn replay_file(
    engine: &Engine,
    (log, sequence): (&Log, Sequence),
    scope: &Scope,
    sink: &mut Sink,
    progress: &dyn Fn(usize),
) -> io::Result<Summary> {
    let (courses, mut judge) =
        (Courses::new(engine, log, scope), Judge::new(engine, scope, log.latest));
    (judge.summary.bad_rows, judge.summary.passed_over) = (log.bad_rows, log.passed_over);
    match sequence {
        Sequence::ByCase => by_case(&courses, (&mut judge, scope), sink, progress)?,
        Sequence::FindingsByTime => {
            let (mut proof, mut cases) = (Proof::default(), Vec::from_iter(0..log.count_cases()));
            cases.retain(|&number| !passes(&courses, &mut judge, number, &mut proof));
            by_time((&courses, cases), &mut judge, sink, progress)?
        }
        Sequence::ByTime => by_time((&courses, 0..log.count_cases()), &mut judge, sink, progress)?,
    }
    Ok(judge.finish())
}

/// Counts a case if it can be proved faultless, and says whether it was.
fn passes(courses: &Courses, judge: &mut Judge, number: usize, proof: &mut Proof) -> bool {
    let is_faultless = courses.is_faultless(judge.engine, number, proof);
    if is_faultless {
        let rows = &courses.log.entries[courses.log.range(number)];
        judge.pass_case(rows.iter().map(|row| courses.actor(row)));
    }
    is_faultless
}

fn by_time(
    (courses, cases): (&Courses, impl IntoIterator<Item = usize>),
    judge: &mut Judge,
    sink: &mut Sink,
    progress: &dyn Fn(usize),
) -> io::Result<()> {
    let (engine, log) = (judge.engine, courses.log);
    let origin = engine.program.clock.origin.unwrap_or(0);
    // Time and line make one number, which sorts faster than its parts do.
    let turn = |entry: &Entry| {
        let (seconds, nanoseconds) = entry.time().key(origin);
        (seconds, u64::from(nanoseconds) << 32 | u64::from(entry.line), entry.case)
    };
    let mut turns: Vec<_> =
        cases.into_iter().flat_map(|case| &log.entries[log.range(case)]).map(turn).collect();
    turns.sort_unstable_by_key(|&(seconds, rest, _)| i128::from(seconds) << 64 | i128::from(rest));
    let mut open: Vec<Option<Box<Course>>> = Vec::new();
    open.resize_with(log.count_cases(), || None);
    for (done, &(.., number)) in turns.iter().enumerate() {
        if done % BATCH == 0 {
            progress(log.entries.len() - turns.len() + done);
        }
        let (name, slot) = (log.cases.get(number), &mut open[number as usize]);
        let course = slot.get_or_insert_with(|| Box::new(courses.begin(engine, number as usize)));
        if let Some(row) = courses.next(engine, course) {
            let ruling = judge.judge(&mut course.open, name, &row);
            announce(ruling, &course.open, sink)?;
        }
        if course.is_over() {
            judge.close(&course.open, name);
            *slot = None;
        }
    }
    Ok(())
}

/// The threads take the batches in turn, and their findings are passed on in the same turn.
fn by_case(
    courses: &Courses,
    (judge, scope): (&mut Judge, &Scope),
    sink: &mut Sink,
    progress: &dyn Fn(usize),
) -> io::Result<()> {
    let (engine, log, batches) = (judge.engine, courses.log, &batches(courses.log));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = cores.min(THREADS).min(batches.len());
    std::thread::scope(|spawner| {
        let mut receivers = Vec::new();
        for thread in 0..threads {
            let (sender, receiver) = mpsc::sync_channel(AHEAD);
            receivers.push(receiver);
            std::thread::Builder::new().spawn_scoped(spawner, move || {
                let engine = engine.another();
                for cases in batches.iter().skip(thread).step_by(threads) {
                    let mut judge = Judge::new(&engine, scope, log.latest);
                    let findings = findings(courses, &mut judge, cases.clone());
                    if sender.send((findings, judge.summary)).is_err() {
                        return;
                    }
                }
            })?;
        }
        for (cases, receiver) in batches.iter().zip(receivers.iter().cycle()) {
            progress(log.range(cases.start).start);
            let (findings, summary) = receiver.recv().map_err(io::Error::other)?;
            for finding in findings {
                match finding {
                    Ok(judged) => sink(Ok(&judged))?,
                    Err(fault) => sink(Err(Remark::Fault(fault)))?,
                }
            }
            judge.summary.add(summary);
        }
        Ok(())
    })
}

/// The numbers of the cases in each.
fn batches(log: &Log) -> Vec<Range<usize>> {
    let (mut batches, mut first) = (Vec::new(), 0);
    for case in 0..log.count_cases() {
        if log.range(case).end - log.range(first).start >= BATCH || case + 1 == log.count_cases() {
            batches.push(first..case + 1);
            first = case + 1;
        }
    }
    batches
}

fn findings<'a>(
    courses: &Courses<'a>,
    judge: &mut Judge,
    cases: Range<usize>,
) -> Vec<Result<Judged<'a>, Fault>> {
    let (engine, mut findings) = (judge.engine, Vec::new());
    let mut proof = Proof::default();
    for number in cases {
        if passes(courses, judge, number, &mut proof) {
            continue;
        }
        let (mut course, name) =
            (courses.begin(engine, number), courses.log.cases.get(number as u32));
        while let Some(row) = courses.next(engine, &mut course) {
            match judge.judge(&mut course.open, name, &row) {
                Some(Ok(judged)) if judged.violations.is_empty() => {}
                ruling => findings.extend(ruling),
            }
        }
        judge.close(&course.open, name);
    }
    findings
}
