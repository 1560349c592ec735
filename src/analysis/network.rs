//! The check of a network file, and the network of a program.

use super::control::FixedVerdict;
use super::errors::unfinished;
use super::gather::Analysis;
use crate::budget::{Budget, Undecided, if_decided};
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};
use crate::stnu::format::{Located, Named};
use crate::stnu::{self, Verdict};

/// A network file, or the error that kept it from being read.
#[derive(Debug)]
pub struct NetworkFile {
    pub sources: Sources,
    pub read: Result<Located, Box<Diagnostic>>,
}

#[derive(Debug)]
pub struct NetworkAnalysis {
    pub sources: Sources,
    /// Nothing if the file could not be read.
    pub located: Option<Located>,
    pub diagnostics: Vec<Diagnostic>,
    pub controllable: Option<bool>,
    pub stopped: bool,
}

pub fn check(NetworkFile { sources, read }: NetworkFile, budget: &Budget) -> NetworkAnalysis {
    let (controllable, error) = match &read {
        Err(error) => (None, Some((**error).clone())),
        Ok(located) => match conflict(located, budget) {
            Ok(error) => (Some(error.is_none()), error),
            Err(why) => (None, unfinished(why, Span::default()).map(|error| *error)),
        },
    };
    let stopped = controllable.is_none() && error.is_none();
    let diagnostics = Vec::from_iter(error);
    NetworkAnalysis { sources, located: read.ok(), diagnostics, controllable, stopped }
}

/// The error for an uncontrollable network.
fn conflict(located: &Located, budget: &Budget) -> Result<Option<Diagnostic>, Undecided> {
    let network = &located.named.network;
    let Verdict::Uncontrollable(conflict) = stnu::check(network, budget)? else { return Ok(None) };
    let error = match if_decided(stnu::minimize(network, conflict.clone(), budget))? {
        Some(minimal) => {
            located.explain(&minimal).help("without any one of these, the others could be met")
        }
        None => located
            .explain(&conflict)
            .note("the time ran out before the conflict was cut down to what it needs"),
    };
    Ok(Some(error))
}

impl Analysis {
    /// The STNU of the earliest controllable configuration, or else of the one that the error explains.
    pub fn network(&self) -> Option<Named> {
        let (workflow, timing) = (self.program.workflow.as_ref()?, self.timing.fixed()?);
        let slots = match &timing.verdict {
            FixedVerdict::Controllable { schedule, .. } => &schedule.slots,
            FixedVerdict::Uncontrollable(explanation) => explanation.slots.as_ref()?,
        };
        let (network, _) = timing.skeleton.connect(workflow, slots);
        Some(Named {
            names: (0..network.points as u32).map(|point| workflow.point_name(point)).collect(),
            network,
            decimals: 0,
        })
    }
}
