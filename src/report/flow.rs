//! The workflow as blocks. It is laid out by the browser, so a long one wraps like text.

use super::page::Page;
use crate::calendar::duration::show;
use crate::configuration::Reason;
use crate::program::{BlockId, BlockKind, Bound, BoundKind, Item, Parallel, PointId, TaskId};
use crate::source::text::escape_markup as escape;
use rustc_hash::FxHashMap;

/// A parallel block with more branches than this sets them side by side.
const NARROW: usize = 8;

/// The bounds of the flow, by the two points that each links.
type Links = FxHashMap<(PointId, PointId), usize>;

fn range(low: Option<i64>, high: Option<i64>) -> String {
    match (low, high) {
        (Some(low), Some(high)) if low == high => show(low),
        (Some(low), Some(high)) => format!("{} – {}", show(low), show(high)),
        (Some(low), None) => format!("≥ {}", show(low)),
        (None, high) => high.map_or("any time".to_owned(), |high| format!("≤ {}", show(high))),
    }
}

impl Page<'_> {
    pub(super) fn flow(&self) -> String {
        let bounds = || self.workflow.bounds.iter().enumerate();
        let links: Links = bounds()
            .filter(|(_, bound)| bound.kind != BoundKind::Require)
            .map(|(index, bound)| ((bound.from, bound.to), index))
            .collect();
        let require = |(index, bound): (usize, &Bound)| {
            let [from, to] =
                [bound.from, bound.to].map(|point| escape(&self.workflow.point_name(point)));
            format!(
                "<li class=\"{}\">from <code>{from}</code> to <code>{to}</code>: {}</li>\n",
                self.bound_class(index),
                range(bound.low(), bound.high())
            )
        };
        let requires: String =
            bounds().filter(|(_, bound)| bound.kind == BoundKind::Require).map(require).collect();
        let requires = if requires.is_empty() {
            requires
        } else {
            format!("<p>It also requires:</p>\n<ul>\n{requires}</ul>\n")
        };
        let key = if self.conflict.is_empty() {
            ""
        } else {
            "<p class=\"conflict\">What is outlined in red is in the conflict.</p>\n"
        };
        format!(
            "{key}{}{requires}",
            self.lane(BlockId::WORKFLOW, (crate::program::ORIGIN, None), &links)
        )
    }

    fn bound_class(&self, bound: usize) -> &'static str {
        if [Reason::AtLeast(bound), Reason::AtMost(bound)]
            .iter()
            .any(|reason| self.conflict.contains(reason))
        {
            "conflict"
        } else {
            ""
        }
    }

    pub(super) fn task_in_conflict(&self, task: TaskId) -> bool {
        [Reason::Duration(task), Reason::Opens(task), Reason::Closes(task)]
            .iter()
            .any(|reason| self.conflict.contains(reason))
    }

    /// The arrow between two points. One that says nothing is left out at the `edge` of a lane.
    fn gap(&self, ends: (PointId, PointId), edge: bool, links: &Links) -> String {
        match links.get(&ends).map(|&index| (index, &self.workflow.bounds[index])) {
            Some((index, bound)) if !bound.parts.is_empty() => format!(
                "<span class=\"gap {}\">{}</span>",
                self.bound_class(index),
                range(bound.low(), bound.high())
            ),
            _ if edge => String::new(),
            _ => "<span class=\"gap\"></span>".to_owned(),
        }
    }

    /// A lane, from the point before it to the join after it, if it has one.
    fn lane(
        &self,
        lane: BlockId,
        (mut last, join): (PointId, Option<PointId>),
        links: &Links,
    ) -> String {
        let mut html = String::from("<div class=\"lane\">\n");
        let mut steps = Vec::new();
        self.steps(lane, links, &mut steps);
        for (index, (first, end, block)) in steps.into_iter().enumerate() {
            html += &format!(
                "<div class=\"step\">{}{block}</div>\n",
                self.gap((last, first), index == 0, links)
            );
            last = end;
        }
        html + &join.map_or_else(String::new, |join| self.gap((last, join), true, links))
            + "</div>\n"
    }

    /// The tasks and parallel blocks that follow one another in a block, each with its first and last point.
    fn steps(&self, block: BlockId, links: &Links, steps: &mut Vec<(PointId, PointId, String)>) {
        for &item in &self.workflow.block(block).items {
            match item {
                Item::Task(id) => {
                    let task = self.workflow.task(id);
                    steps.push((task.start, task.end(), self.task(id)));
                }
                Item::Block(inner) => match self.workflow.block(inner).kind {
                    BlockKind::Parallel(points) => {
                        steps.push((points.start, points.end, self.parallel(inner, points, links)))
                    }
                    _ => self.steps(inner, links, steps),
                },
                _ => {}
            }
        }
    }

    fn task(&self, id: TaskId) -> String {
        let (task, people) = (self.workflow.task(id), &self.analysis.program.people);
        let by = if task.automatic {
            "system".to_owned()
        } else {
            people.role_names(&people.team(task.team).roles).collect::<Vec<_>>().join(", ")
        };
        let class = [(task.automatic, " automatic"), (self.task_in_conflict(id), " conflict")]
            .map(|(is, class)| if is { class } else { "" })
            .concat();
        format!(
            "<div class=\"task{class}\"><b>{}</b><small>{} · {}</small></div>",
            escape(&task.name),
            range(task.range.low, task.range.high),
            escape(&by)
        )
    }

    fn parallel(&self, block: BlockId, points: Parallel, links: &Links) -> String {
        let block = self.workflow.block(block);
        let Parallel { start, split, join, end, .. } = points;
        let timed = |(word, ends): (&str, (PointId, PointId))| {
            let (index, bound) = links
                .get(&ends)
                .map(|&index| (index, &self.workflow.bounds[index]))
                .filter(|(_, bound)| !bound.parts.is_empty())?;
            Some(format!(
                " · <span class=\"{}\">{word} {}</span>",
                self.bound_class(index),
                range(bound.low(), bound.high())
            ))
        };
        let ranges: String = [("split", (start, split)), ("join", (join, end))]
            .into_iter()
            .filter_map(timed)
            .collect();
        let lanes: String =
            block.children().map(|lane| self.lane(lane, (split, Some(join)), links)).collect();
        format!(
            "<div class=\"parallel{}\"><small>{}{ranges}</small>\n{lanes}</div>",
            if block.items.len() > NARROW { " wide" } else { "" },
            escape(&block.name)
        )
    }
}
