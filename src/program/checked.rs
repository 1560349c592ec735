//! The checked program.

use super::people::People;
use super::policies;
use super::scenario::Scenario;
use super::symbols::Symbols;
use super::time::Window;
use super::workflow::{PointId, Workflow};
use crate::calendar::{Clock, Reb};
use crate::source::{Sources, Span};
use fixedbitset::FixedBitSet;

#[derive(Debug)]
pub struct Program {
    pub sources: Sources,
    /// The seconds in a bare number, for each file.
    pub units: Vec<i64>,
    /// Each import or `load`, and the file that it leads to.
    pub links: Vec<(Span, u32)>,
    /// The files that are tables, not programs.
    pub staff_lists: Vec<u32>,
    pub clock: Clock,
    pub window: Option<Window>,
    pub people: People,
    pub reb: Reb,
    /// The parts of each named calendar.
    pub calendars: Vec<Vec<usize>>,
    /// A library has none.
    pub workflow: Option<Workflow>,
    pub policies: Vec<policies::Policy>,
    pub templates: Vec<policies::Template>,
    pub tests: Vec<Scenario>,
    pub symbols: Symbols,
    /// The roles, calendars and workflow are free of errors, so a verdict on them means something.
    pub timing_is_sound: bool,
    /// The workflow holds all that was written in it, so quantifiers range over the right tasks.
    pub flow_is_whole: bool,
}

impl Program {
    /// The users who may make the point happen. Nobody does a point that is not a task's.
    pub fn members_at(&self, workflow: &Workflow, point: PointId) -> &FixedBitSet {
        static NOBODY: FixedBitSet = FixedBitSet::new();
        match workflow.task_at(point) {
            Some(task) => &self.people.team(workflow.task(task).team).members,
            None => &NOBODY,
        }
    }
}
