//! Builds the workflow, and settles what needs all of it: names, `if`s and `require`s.

use super::draft::Draft;
use super::{reach, shape};
use crate::calendar::Reb;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::program::builder::Builder;
use crate::program::people::People;
use crate::program::symbols::Namespace;
use crate::program::workflow::{
    BlockKind, CountedHours, Item, LimitKind, Order, PointId, Workflow,
};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Flow};
use rustc_hash::FxHashMap;

impl Builder<'_> {
    pub fn workflow(
        &mut self,
        trees: &[&ast::File],
        people: &mut People,
        (reb, calendars): (&mut Reb, &[Vec<usize>]),
    ) -> Option<Workflow> {
        let mut all = trees.iter().flat_map(|tree| &tree.workflows);
        let ast::Workflow { block, adaptive } = all.next()?;
        for other in all {
            self.only_one("workflow", block.keyword, other.block.keyword);
            self.symbols.skipped.push(other.block.span);
        }
        let (errors, is_straight) = (self.errors(), shape::is_straight(&block.items));
        let workflow = Workflow {
            name: block.name.as_ref().map_or(String::new(), |name| name.text.clone()),
            name_span: block.name.as_ref().map_or(block.keyword, |name| name.span),
            is_adaptive: *adaptive || !is_straight,
            is_straight,
            blocks: Vec::new(),
            tasks: Vec::new(),
            awaits: Vec::new(),
            limits: Vec::new(),
            points: Vec::new(),
            bounds: Vec::new(),
            runs: None,
        };
        let mut draft = Draft {
            builder: self,
            people,
            reb,
            calendars,
            workflow,
            open: None,
            requires: Vec::new(),
            questions: Vec::new(),
            case_symbols: FxHashMap::default(),
            unnamed: Vec::new(),
            damaged: trees.iter().any(|tree| tree.timing_damaged),
        };
        draft.run_of_items(BlockKind::Workflow, block);
        draft.finish(block);
        let Draft { mut workflow, damaged, .. } = draft;
        workflow.derive_bounds();
        if !is_straight && !damaged && self.errors() == errors {
            workflow.runs = reach::check_runs(&workflow, &mut self.diagnostics);
            if workflow.runs.is_some() {
                reach::warn_of_idle_requires(&workflow, &mut self.diagnostics);
            }
        }
        Some(workflow)
    }
}

impl Draft<'_, '_, '_> {
    fn finish(&mut self, written: &ast::Block) {
        let has_parallel =
            self.workflow.blocks.iter().any(|block| matches!(block.kind, BlockKind::Parallel(_)));
        if self.workflow.tasks.is_empty() && self.workflow.awaits.is_empty() && !has_parallel {
            self.report_empty(written, "task");
        } else if self.workflow.is_straight
            && !self.damaged
            && let Some(span) = self.last_wait(BlockId::WORKFLOW)
        {
            self.builder.report(reach::nothing_follows(span));
        }
        self.name_the_unnamed();
        for question in std::mem::take(&mut self.questions) {
            if self.answer(question).is_none() {
                self.builder.symbols.failures += 1;
            }
        }
        for require in std::mem::take(&mut self.requires) {
            let Flow::Require { from, to, point_spans, range, of, span } = require else {
                continue;
            };
            let points = [from, to].map(|point| self.builder.point(point, &self.workflow));
            let of =
                of.as_ref().map(|(schedule, span)| self.counted_hours(schedule, *range, *span));
            if let [Some(from), Some(to)] = points {
                self.demand_same_repeats(from, to, *span);
                let limit = self.add_limit(LimitKind::Require { from, to }, *range, *span);
                let limit = &mut self.workflow.limits[limit.index()];
                (limit.of, limit.point_spans) = (of, Some(*point_spans));
            }
        }
    }

    /// A lone name is a role's if no calendar has it.
    fn counted_hours(
        &mut self,
        schedule: &ast::Schedule,
        range: ast::Range,
        span: Span,
    ) -> CountedHours {
        let is_in_days = self.builder.sources.text(range.span).contains('d');
        let symbols = &self.builder.symbols;
        if let ([name], [], []) = (&schedule.names[..], &schedule.parts[..], &schedule.files[..])
            && symbols.find(Namespace::Calendar, &name.text).is_none()
            && symbols.find(Namespace::Role, &name.text).is_some()
        {
            return CountedHours {
                parts: Vec::new(),
                role: self.builder.role(name),
                is_in_days,
                span,
            };
        }
        let parts = self.builder.schedule(schedule, self.reb, self.calendars, span);
        CountedHours { parts, role: None, is_in_days, span }
    }

    /// The `wait` that a straight block ends with.
    fn last_wait(&self, block: BlockId) -> Option<Span> {
        match *self.workflow.block(block).items.last()? {
            Item::Wait(limit) => Some(self.workflow.limit(limit).span),
            Item::Block(inner)
                if matches!(self.workflow.block(inner).kind, BlockKind::Sequence) =>
            {
                self.last_wait(inner)
            }
            _ => None,
        }
    }

    fn name_the_unnamed(&mut self) {
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for (block, keyword) in std::mem::take(&mut self.unnamed) {
            let number = counts.entry(keyword).or_default();
            *number += 1;
            let mut name = format!("{keyword} {number}");
            while self.builder.symbols.find(Namespace::Flow, &name).is_some() {
                name.push('\'');
            }
            self.block_mut(block).name = name;
        }
    }

    /// Of two points that run side by side, nothing says which rounds would belong together.
    fn demand_same_repeats(&mut self, from: PointId, to: PointId, span: Span) {
        let workflow = &self.workflow;
        if workflow.order_as_written(from, to) != Order::Concurrent {
            return;
        }
        for (point, other) in [(from, to), (to, from)] {
            let own =
                workflow.repeats_around(point).filter(|&repeat| !workflow.holds(repeat, other));
            let Some(repeat) = own.last().map(|repeat| workflow.block(repeat)) else { continue };
            let [name, other] = [point, other].map(|point| quote(&workflow.point_name(point)));
            let message =
                format!("{name} repeats beside {other}, so no round of it is the one to measure");
            let diagnostic =
                Diagnostic::new(Code::InvalidWorkflow, message, span, "links two branches")
                    .label(repeat.heading, "holds only one of the points")
                    .help("name the `start` or the `end` of the repeat itself");
            return self.builder.report(diagnostic);
        }
    }
}
