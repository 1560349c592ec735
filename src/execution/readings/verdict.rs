//! From the findings of each reading to those of the event.
//!
//! An event has a finding only if it has one in every reading. A reading keeps what it found of an
//! event that another allowed, and that is reported if a later event rules out the others. So a log
//! passes only if one reading has nothing against any of it.

use super::finding::Finding;
use super::reading::Reading;
use crate::execution::engine::Engine;

#[derive(Default)]
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// Those of earlier events, which only this one shows.
    pub earlier: Vec<Finding>,
}

/// The findings of the reading that has the fewest. The same are then taken off all the others.
pub fn settle(engine: &Engine, readings: &mut [Reading]) -> Verdict {
    let rank = |reading: &&Reading| {
        let is_mistimed = reading.findings.iter().any(|it| matches!(it, Finding::Timing(_)));
        (reading.faults(), reading.unreported.len(), is_mistimed)
    };
    let Some(best) = readings.iter().min_by_key(rank) else { return Verdict::default() };
    let verdict = Verdict { findings: best.findings.clone(), earlier: best.unreported.clone() };
    let reported: Vec<_> =
        verdict.findings.iter().chain(&verdict.earlier).map(|it| it.breach(engine)).collect();
    for reading in readings {
        reading.unreported.append(&mut reading.findings);
        reading.unreported.retain(|finding| !reported.contains(&finding.breach(engine)));
    }
    verdict
}
