//! The items of a block: tasks, outside events and waits, and which method builds the rest.

use super::draft::Draft;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::AwaitId;
use crate::limits;
use crate::program::symbols::{Definition, Namespace};
use crate::program::workflow::{Await, BlockKind, Item, LimitKind, PointKind, Task};
use crate::source::Span;
use crate::syntax::ast::{self, Flow, Name, Range, Side};
use rustc_hash::FxHashSet;

/// Stands in for a range that could not be read.
fn instant(span: Span) -> Range {
    Range { low: Some(0), high: Some(0), span, low_span: span, high_span: span }
}

impl<'t> Draft<'_, '_, 't> {
    pub fn items(&mut self, items: &'t [Flow]) {
        self.check_order(items);
        for item in items {
            self.item(item);
        }
    }

    /// Reports the items after a jump, and the cases that have no choice around them.
    fn check_order(&mut self, items: &[Flow]) {
        let is_case = |item: &Flow| matches!(item, Flow::Case(_));
        for row in items.chunk_by(|one, next| is_case(one) && is_case(next)) {
            let mut cases = Vec::new();
            for item in row {
                if let Flow::Case(case) = item {
                    cases.push(case);
                }
            }
            self.report_stray_cases(&cases);
        }
        let mut in_flow = items.iter().filter(|item| !matches!(item, Flow::Require { .. }));
        if let Some(jump) = in_flow.find(|item| matches!(item, Flow::Jump { .. }))
            && let Some(next) = in_flow.next()
            && !self.damaged
        {
            let message = "a jump must be the last item of its block";
            let help = "to jump in some runs only, put it in a `case`, an `optional` or an `if`";
            let diagnostic = Diagnostic::new(
                Code::InvalidWorkflow,
                message,
                jump.heading(),
                "every run jumps here",
            );
            self.builder
                .report(diagnostic.label(next.heading(), "so none comes to this").help(help));
        }
    }

    pub fn item(&mut self, item: &'t Flow) {
        match item {
            Flow::Task { name, range, pausing, roles, span } => {
                self.task(name, (*range, *pausing), roles, *span)
            }
            Flow::Await { name, range, during, span } => {
                self.outside_event(name, *range, during.as_ref(), *span)
            }
            Flow::Wait { range, span } => {
                let limit = self.add_limit(LimitKind::Wait, *range, *span);
                self.add_item(Item::Wait(limit));
            }
            Flow::Require { .. } => self.requires.push(item),
            Flow::Parallel { block, split, join } => self.parallel(block, *split, *join),
            Flow::Sequence(block) => {
                self.demand_contents(block);
                self.run_of_items(BlockKind::Sequence, block);
            }
            Flow::Branch(block) => {
                self.invalid(
                    "a `branch` stands directly in a `parallel` block",
                    block.keyword,
                    "not in one",
                    "to name some items that follow one another, use `sequence`",
                );
                self.run_of_items(BlockKind::Sequence, block);
            }
            // It was reported, and its name may well be that of another case.
            Flow::Case(block) => {
                let id = self.open_bare(BlockKind::Sequence, block.keyword);
                self.items(&block.items);
                self.close(id);
            }
            Flow::Choice(block) => self.choice(block),
            Flow::Optional(block) => self.with_own_points(BlockKind::Optional, block, "optional"),
            Flow::Repeat { block, rounds } => {
                self.demand_contents(block);
                let kind = BlockKind::Repeat { rounds: *rounds, has_again: false };
                self.with_own_points(kind, block, "repeat");
            }
            Flow::If { choice, case, then, otherwise } => {
                self.conditional(choice, case.as_ref(), then, otherwise.as_ref())
            }
            Flow::Jump { kind, target, span } => self.jump(*kind, target.as_ref(), *span),
        }
    }

    /// Whether one more task or event is within the limit.
    fn has_room(&mut self, name: &Name) -> bool {
        if self.workflow.tasks.len() + self.workflow.awaits.len() < limits::TASKS {
            return true;
        }
        if !self.builder.symbols.incomplete {
            self.builder.report(Diagnostic::limit("tasks", limits::TASKS, name.span));
        }
        (self.builder.symbols.incomplete, self.damaged) = (true, true);
        false
    }

    fn task(
        &mut self,
        name: &Name,
        (range, pausing): (Option<Range>, Option<Span>),
        written: &[Name],
        span: Span,
    ) {
        if !self.has_room(name) {
            return;
        }
        let id = self.next_task();
        self.builder.symbols.declare(name, Definition::Task(id), span);
        if written.is_empty()
            && let Some(role) = self.builder.symbols.find(Namespace::Role, "system")
        {
            let message = "`by system` makes a task automatic, but there is also a role `system`";
            let diagnostic = Diagnostic::new(Code::DuplicateName, message, span, "which is meant?")
                .label(self.builder.symbols.all[role].span, "the role")
                .help("write `by \"system\"` for the role, or rename it");
            self.builder.report(diagnostic);
        }
        if let Some(word) = pausing.filter(|_| written.is_empty()) {
            let message = "an automatic task never pauses";
            let warning = Diagnostic::new(Code::NoEffect, message, word, "`system` keeps no hours");
            self.builder.report(warning.help("remove `pausing`, or name the role that does it"));
        }
        let (mut roles, mut seen) = (Vec::new(), FxHashSet::default());
        for name in written {
            if let Some(role) = self.builder.role(name)
                && seen.insert(role)
            {
                roles.push(role);
            }
        }
        let start = self.add_point(PointKind::Task(id, Side::Start), self.current());
        self.add_point(PointKind::Task(id, Side::End), self.current());
        self.workflow.tasks.push(Task {
            name: name.text.clone(),
            name_span: name.span,
            span,
            range: range.unwrap_or(instant(span)),
            team: self.people.team_for(roles),
            automatic: written.is_empty(),
            pausing: pausing.is_some() && !written.is_empty(),
            start,
        });
        self.add_item(Item::Task(id));
    }

    fn outside_event(
        &mut self,
        name: &Name,
        range: Option<Range>,
        during: Option<&ast::Schedule>,
        span: Span,
    ) {
        if !self.has_room(name) {
            return;
        }
        let id = AwaitId::new(self.workflow.awaits.len());
        self.builder.symbols.declare(name, Definition::Await(id), span);
        let during =
            during.map(|during| self.builder.schedule(during, self.reb, self.calendars, span));
        let start = self.add_point(PointKind::Await(id, Side::Start), self.current());
        self.add_point(PointKind::Await(id, Side::End), self.current());
        self.workflow.awaits.push(Await {
            name: name.text.clone(),
            name_span: name.span,
            span,
            range: range.unwrap_or(instant(span)),
            during,
            start,
        });
        self.add_item(Item::Await(id));
    }
}
