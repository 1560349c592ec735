//! Replays a log that is given as text.

use crate::analysis::Analysis;
use crate::execution::replay::{Judged, Replay};
use crate::execution::{Engine, ViolationKind};

pub fn engine(analysis: &Analysis) -> Engine<'_> {
    Engine::new(&analysis.program, analysis.program.workflow.as_ref().unwrap(), &analysis.rules)
}

/// Each row's violations, in the order of the rows.
pub fn replay(analysis: &Analysis, log: &str) -> Vec<Vec<ViolationKind>> {
    let (engine, mut found) = (engine(analysis), Vec::new());
    let mut sink = |judged: Result<Judged, _>| {
        let judged = judged.unwrap();
        found.push((
            judged.line,
            judged.violations.iter().map(|violation| violation.kind).collect(),
        ));
        Ok(())
    };
    Replay::new(&engine, &mut sink)
        .whole(format!("case,time,user,task,event\n{log}").as_bytes(), None)
        .unwrap();
    found.sort();
    found.into_iter().map(|(_, kinds)| kinds).collect()
}
