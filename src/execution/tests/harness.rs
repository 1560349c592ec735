//! Replays a log that is given as text.

use crate::analysis::Analysis;
use crate::execution::log::{Log, Options, Times};
use crate::execution::replay::{Judged, Scope, Sequence, replay_file};
use crate::execution::{Engine, ViolationKind};

pub fn engine(analysis: &Analysis) -> Engine<'_> {
    Engine::for_logs(
        &analysis.program,
        analysis.program.workflow.as_ref().unwrap(),
        &analysis.rules,
    )
}

/// A log in which every row can be read.
pub fn load(analysis: &Analysis, text: &str, options: &Options) -> Log {
    let log = Log::load(text.as_bytes(), options, &mut Times::of(&analysis.program, None)).unwrap();
    assert_eq!(log.bad_rows, 0, "{:?}\n{text}", log.remarks);
    log
}

/// Each row's violations, in the order of the rows.
pub fn replay(analysis: &Analysis, log: &str) -> Vec<Vec<ViolationKind>> {
    let (engine, mut found) = (engine(analysis), Vec::new());
    let mut sink = |judged: Result<&Judged, _>| {
        let judged = judged.unwrap();
        found.push((
            judged.line,
            judged.violations.iter().map(|violation| violation.kind).collect(),
        ));
        Ok(())
    };
    let log = load(analysis, &format!("case,time,user,task,event\n{log}"), &Options::default());
    replay_file(&engine, (&log, Sequence::ByTime), &Scope::default(), &mut sink, &|_| {}).unwrap();
    found.sort();
    found.into_iter().map(|(_, kinds)| kinds).collect()
}
