//! Builds the [`Workflow`] from its items.

use super::builder::Builder;
use super::people::People;
use super::symbols::{Definition, Namespace};
use super::workflow::{Bound, BoundKind, ORIGIN, PointId, PointKind, Step, Task, Workflow};
use super::workflow::{FlowPoint, Group, Lane, Parallel};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::TaskId;
use crate::limits;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Block, Flow, Range, Side};

/// The end of a lane so far: its last point, and the waits written since.
struct Cursor {
    lane: usize,
    last: PointId,
    waits: Vec<(Range, Span)>,
}

struct FlowBuilder<'b, 'f, 't> {
    builder: &'b mut Builder<'f>,
    people: &'b mut People,
    workflow: Workflow,
    requires: Vec<&'t Flow>,
    unnamed: Vec<usize>,
    /// Some items could not be read, so an empty block may not be the user's doing.
    damaged: bool,
    full: bool,
}

impl Builder<'_> {
    pub(super) fn workflow(
        &mut self,
        trees: &[&ast::File],
        people: &mut People,
    ) -> Option<Workflow> {
        let mut blocks = trees.iter().flat_map(|tree| &tree.workflows);
        let block = blocks.next()?;
        for other in blocks {
            self.only_one("workflow", block.keyword, other.keyword);
            self.symbols.skipped.push(other.span);
        }
        let (name, name_span) = block
            .name
            .as_ref()
            .map_or((String::new(), block.keyword), |name| (name.text.clone(), name.span));
        let points = vec![FlowPoint { kind: PointKind::Origin, lane: 0, offset: 0 }];
        let workflow = Workflow {
            name,
            name_span,
            tasks: Vec::new(),
            points,
            bounds: Vec::new(),
            lanes: vec![Lane::new(None, 0, TaskId::FIRST)],
            parallels: Vec::new(),
            groups: Vec::new(),
        };
        let damaged = trees.iter().any(|tree| tree.timing_damaged);
        let mut flow = FlowBuilder {
            builder: self,
            people,
            workflow,
            requires: Vec::new(),
            unnamed: Vec::new(),
            damaged,
            full: false,
        };
        let mut cursor = Cursor { lane: 0, last: ORIGIN, waits: Vec::new() };
        flow.group(block, &mut cursor, true);
        if let Some(&(_, span)) = cursor.waits.last().filter(|_| !damaged && cursor.last != ORIGIN)
        {
            let diagnostic = Diagnostic::new(
                Code::InvalidWorkflow,
                "nothing follows this `wait`",
                span,
                "a `wait` links the items around it",
            );
            flow.builder.report(
                diagnostic.help(
                    "remove it, or end with an automatic task such as `task Close 0 by system`",
                ),
            );
        }
        Some(flow.finish())
    }

    /// The point that the program names. An empty block has none, which was reported with the block.
    pub(super) fn point(&mut self, point: &ast::PointRef, workflow: &Workflow) -> Option<PointId> {
        let ast::PointRef::Of(side, name) = point else { return Some(ORIGIN) };
        let definition = self.symbols.resolve(Namespace::Flow, name, "task or block")?;
        self.point_of(definition, *side, name, workflow)
    }

    pub(super) fn point_of(
        &mut self,
        definition: Definition,
        side: Side,
        name: &ast::Name,
        workflow: &Workflow,
    ) -> Option<PointId> {
        let point = match (definition, side) {
            (Definition::Task(task), Side::Start | Side::End) => {
                Some(workflow.task(task).point(side))
            }
            (Definition::Group(group), Side::Start) => Some(workflow.groups[group].first),
            (Definition::Group(group), Side::End) => Some(workflow.groups[group].last),
            (Definition::Group(group), _) => workflow.groups[group]
                .parallel
                .map(|block| workflow.parallels[block].points[side as usize]),
            _ => None,
        };
        if point.is_none() {
            let message = format!(
                "{} is not a parallel block, so it has no {}",
                quote(&name.text),
                side.word()
            );
            self.report(Diagnostic::new(
                Code::TypeMismatch,
                message,
                name.span,
                "this has only a `start` and an `end`",
            ));
        }
        point
    }
}

impl<'t> FlowBuilder<'_, '_, 't> {
    fn finish(mut self) -> Workflow {
        self.workflow.lanes[0].tasks.end = self.next_task();
        for (number, &block) in self.unnamed.iter().enumerate() {
            let mut name = format!("parallel {}", number + 1);
            while self.builder.symbols.find(Namespace::Flow, &name).is_some() {
                name.push('\'');
            }
            self.workflow.parallels[block].name = name;
        }
        for require in self.requires {
            let Flow::Require { from, to, range, span } = require else { continue };
            if let [Some(from), Some(to)] =
                [from, to].map(|point| self.builder.point(point, &self.workflow))
            {
                self.workflow.bounds.push(Bound {
                    from,
                    to,
                    kind: BoundKind::Require,
                    parts: vec![(*range, *span)],
                });
            }
        }
        self.workflow.measure();
        self.workflow
    }

    fn next_task(&self) -> TaskId {
        TaskId::new(self.workflow.tasks.len())
    }

    /// Declares a block's name; its group is filled in by [`Self::close_group`].
    fn open_group(&mut self, block: &Block) -> usize {
        let (group, first) = (self.workflow.groups.len(), self.workflow.points.len() as PointId);
        self.workflow.groups.push(Group {
            tasks: self.next_task()..self.next_task(),
            first,
            last: first,
            parallel: None,
        });
        block.name.iter().for_each(|name| {
            _ = self.builder.symbols.declare(name, Definition::Group(group), block.span)
        });
        group
    }

    fn close_group(&mut self, group: usize, last: PointId) {
        let end = self.next_task();
        let group = &mut self.workflow.groups[group];
        (group.tasks.end, group.first, group.last) = (end, group.first.min(last), last);
    }

    fn empty(&mut self, block: &Block, holds: &str) {
        if !self.damaged && !self.full {
            let message = format!(
                "this {} holds no {holds}",
                quote(self.builder.sources.text(block.keyword))
            );
            self.builder.report(Diagnostic::new(
                Code::InvalidWorkflow,
                message,
                block.keyword,
                "nothing happens here",
            ));
        }
    }

    /// A workflow, a sequence or a branch, continuing the cursor's lane.
    fn group(&mut self, block: &'t Block, cursor: &mut Cursor, needs_steps: bool) {
        let (group, before) = (self.open_group(block), cursor.last);
        block.items.iter().for_each(|item| self.item(item, cursor));
        if needs_steps && cursor.last == before {
            self.empty(block, "task");
        }
        self.close_group(group, cursor.last);
    }

    fn item(&mut self, item: &'t Flow, cursor: &mut Cursor) {
        match item {
            Flow::Task { name, range, roles, span } => {
                self.task(name, *range, roles, *span, cursor)
            }
            Flow::Wait { range, span } => cursor.waits.push((*range, *span)),
            Flow::Parallel { block, split, join } => self.parallel(block, [*split, *join], cursor),
            Flow::Sequence(block) => self.group(block, cursor, true),
            Flow::Branch(block) => {
                let diagnostic = Diagnostic::new(
                    Code::InvalidWorkflow,
                    "a `branch` stands directly in a `parallel` block",
                    block.keyword,
                    "not in one",
                );
                self.builder.report(
                    diagnostic.help("to name some items that follow one another, use `sequence`"),
                );
                self.group(block, cursor, false);
            }
            Flow::Require { .. } => self.requires.push(item),
        }
    }

    /// Adds a point after the cursor's.
    fn advance(&mut self, kind: PointKind, cursor: &mut Cursor) -> PointId {
        self.workflow.points.push(FlowPoint { kind, lane: cursor.lane, offset: 0 });
        cursor.last = self.workflow.points.len() as PointId - 1;
        cursor.last
    }

    /// Adds a point that a bound links to the cursor's.
    fn link(
        &mut self,
        point: PointKind,
        kind: BoundKind,
        parts: Vec<(Range, Span)>,
        cursor: &mut Cursor,
    ) -> PointId {
        let bound =
            Bound { from: cursor.last, to: self.workflow.points.len() as PointId, kind, parts };
        self.workflow.bounds.push(bound);
        self.advance(point, cursor)
    }

    fn task(
        &mut self,
        name: &ast::Name,
        range: Option<Range>,
        written: &[ast::Name],
        span: Span,
        cursor: &mut Cursor,
    ) {
        let id = self.next_task();
        if id.index() >= limits::TASKS {
            if !std::mem::replace(&mut self.full, true) {
                self.builder.report(Diagnostic::limit("tasks", limits::TASKS, name.span));
            }
            self.builder.symbols.incomplete = true;
            return;
        }
        self.builder.symbols.declare(name, Definition::Task(id), span);
        if let Some(role) =
            self.builder.symbols.find(Namespace::Role, "system").filter(|_| written.is_empty())
        {
            let diagnostic = Diagnostic::new(
                Code::DuplicateName,
                "`by system` makes a task automatic, but there is also a role `system`",
                span,
                "which is meant?",
            );
            let diagnostic = diagnostic
                .label(self.builder.symbols.all[role].span, "the role")
                .help("write `by \"system\"` for the role, or rename it");
            self.builder.report(diagnostic);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let roles = written
            .iter()
            .filter_map(|role| self.builder.role(role))
            .filter(|&role| seen.insert(role))
            .collect();
        let range = range.unwrap_or(Range {
            low: Some(0),
            high: Some(0),
            span,
            low_span: span,
            high_span: span,
        });
        let start = self.link(
            PointKind::Task(id, Side::Start),
            BoundKind::Flow,
            std::mem::take(&mut cursor.waits),
            cursor,
        );
        let task = Task {
            name: name.text.clone(),
            name_span: name.span,
            span,
            range,
            team: self.people.team_for(roles),
            automatic: written.is_empty(),
            start,
        };
        self.advance(PointKind::Task(id, Side::End), cursor);
        self.workflow.tasks.push(task);
        self.workflow.lanes[cursor.lane].steps.push(Step::Task(id));
    }

    fn parallel(&mut self, block: &'t Block, ranges: [Option<Range>; 2], cursor: &mut Cursor) {
        let (group, index, first_task) =
            (self.open_group(block), self.workflow.parallels.len(), self.next_task());
        let (name, span) = block
            .name
            .as_ref()
            .map_or((String::new(), block.keyword), |name| (name.text.clone(), name.span));
        self.unnamed.extend(block.name.is_none().then_some(index));
        self.workflow.parallels.push(Parallel {
            name,
            span,
            lanes: Vec::new(),
            tasks: first_task..first_task,
            points: [0; 4],
        });
        self.workflow.lanes[cursor.lane].steps.push(Step::Parallel(index));
        let kind = |side: Side| PointKind::Parallel(index, side);
        let [split_parts, join_parts] =
            ranges.map(|range| range.map(|range| (range, range.span)).into_iter().collect());

        let start = self.link(
            kind(Side::Start),
            BoundKind::Flow,
            std::mem::take(&mut cursor.waits),
            cursor,
        );
        let split = self.link(kind(Side::Split), BoundKind::Split, split_parts, cursor);
        let depth = self.workflow.lanes[cursor.lane].depth + 1;
        let branches: Vec<Cursor> =
            block.items.iter().filter_map(|item| self.branch(item, index, split, depth)).collect();
        let mut lanes = Vec::new();
        for Cursor { lane, last, waits } in branches {
            let bound = Bound {
                from: last,
                to: self.workflow.points.len() as PointId,
                kind: BoundKind::Flow,
                parts: waits,
            };
            self.workflow.bounds.push(bound);
            lanes.push(lane);
        }
        if lanes.is_empty() {
            self.empty(block, "branch");
        }
        let join = self.advance(kind(Side::Join), cursor);
        let end = self.link(kind(Side::End), BoundKind::Join, join_parts, cursor);

        let tasks = first_task..self.next_task();
        let parallel = &mut self.workflow.parallels[index];
        (parallel.lanes, parallel.tasks, parallel.points) =
            (lanes, tasks, [start, split, join, end]);
        self.workflow.groups[group].parallel = Some(index);
        self.close_group(group, end);
    }

    /// Gives an item of a parallel block its lane. A `require` needs none.
    fn branch(
        &mut self,
        item: &'t Flow,
        parent: usize,
        split: PointId,
        depth: usize,
    ) -> Option<Cursor> {
        if let Flow::Require { .. } = item {
            self.requires.push(item);
            return None;
        }
        let mut cursor = Cursor { lane: self.workflow.lanes.len(), last: split, waits: Vec::new() };
        self.workflow.lanes.push(Lane::new(Some(parent), depth, self.next_task()));
        match item {
            Flow::Branch(block) => self.group(block, &mut cursor, false),
            _ => self.item(item, &mut cursor),
        }
        self.workflow.lanes[cursor.lane].tasks.end = self.next_task();
        Some(cursor)
    }
}
