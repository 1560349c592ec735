//! The check of a network file, and the network of a program.

use super::{Analysis, too_large};
use crate::budget::{Budget, Undecided};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Sources, Span};
use crate::stnu::format::{Located, Named};
use crate::stnu::{self, Verdict};

#[derive(Debug)]
pub struct NetworkAnalysis {
    pub sources: Sources,
    /// Nothing if the file could not be read.
    pub located: Option<Located>,
    pub diagnostics: Vec<Diagnostic>,
    pub controllable: Option<bool>,
    pub stopped: bool,
}

impl NetworkAnalysis {
    pub fn new(source: Source, read: Result<Located, Box<Diagnostic>>) -> Self {
        let (located, diagnostics) =
            read.map_or_else(|error| (None, vec![*error]), |located| (Some(located), Vec::new()));
        Self {
            sources: Sources::single(source),
            located,
            diagnostics,
            controllable: None,
            stopped: false,
        }
    }

    pub fn check(&mut self, budget: &Budget) {
        let Some(located) = &self.located else { return };
        let network = &located.named.network;
        match stnu::check(network, budget) {
            Ok(Verdict::Controllable(())) => self.controllable = Some(true),
            Ok(Verdict::Uncontrollable(conflict)) => {
                self.controllable = Some(false);
                self.diagnostics.push(match stnu::minimize(network, conflict.clone(), budget) {
                    Ok(minimal) => located
                        .explain(&minimal)
                        .help("without any one of these, the others could be met"),
                    Err(_) => located
                        .explain(&conflict)
                        .note("the time ran out before the conflict was cut down to what it needs"),
                });
            }
            Err(Undecided::TooLarge) => self.diagnostics.push(too_large(Span::default())),
            Err(_) => self.stopped = true,
        }
    }
}

impl Analysis {
    /// The STNU of the earliest controllable configuration, or else of the one that the error explains.
    pub fn network(&self) -> Option<Named> {
        let (workflow, timing) = (self.program.workflow.as_ref()?, self.timing.as_ref()?);
        let slots = self
            .schedule()
            .map(|schedule| &schedule.slots)
            .or_else(|| timing.explanation.as_ref()?.slots.as_ref())?;
        let (network, _) = timing.configuration.skeleton.connect(workflow, slots);
        Some(Named {
            names: (0..network.points as u32).map(|point| workflow.point_name(point)).collect(),
            network,
            decimals: 0,
        })
    }
}
