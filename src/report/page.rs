//! What the sections of the page share.

use super::away::Away;
use super::blame::Blame;
use super::chart::{Chart, Charts, Row};
use super::markup::name;
use crate::analysis::Analysis;
use crate::calendar::{Clock, Interval};
use crate::program::{TaskId, Workflow};
use std::borrow::Cow;

pub struct Page<'a> {
    pub analysis: &'a Analysis,
    pub workflow: &'a Workflow,
    pub blame: Blame,
}

impl<'a> Page<'a> {
    pub fn new(analysis: &'a Analysis, workflow: &'a Workflow) -> Self {
        Self { analysis, workflow, blame: Blame::new(analysis, workflow) }
    }

    pub fn clock(&self) -> &'a Clock {
        &self.analysis.program.clock
    }

    /// The seconds from the origin to the end of the window.
    pub fn horizon(&self) -> Option<i64> {
        self.analysis.program.window.map(|window| window.period.to - window.period.from)
    }

    /// A task's row in a chart, as yet without times.
    pub fn row(&self, id: TaskId) -> Row {
        let (task, people) = (self.workflow.task(id), &self.analysis.program.people);
        let mut roles = people.team(task.team).roles.to_vec();
        roles.retain(|&role| !people.role(role).members.is_clear());
        Row {
            name: name(&task.name),
            is_blamed: self.blame.falls_on(task.span),
            roles,
            ..Row::default()
        }
    }

    pub fn charts(
        &self,
        remark: String,
        columns: [&'static str; 3],
        mut charts: Vec<Chart>,
    ) -> Charts<'a> {
        let (clock, people) = (self.clock(), &self.analysis.program.people);
        let shifts = self.analysis.timing.shifts().map(Cow::Borrowed);
        for chart in &mut charts {
            let period = Interval { from: chart.axis.from, to: chart.axis.to };
            chart.away = Away::within(self.analysis, &self.blame, &chart.roles, period);
        }
        Charts { clock, people, shifts, remark, columns, charts }
    }

    /// A remark in place of any chart.
    pub fn no_charts(&self, why: &str) -> Charts<'a> {
        self.charts(format!("There is no timeline: {why}."), [""; 3], Vec::new())
    }
}
