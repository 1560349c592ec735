//! The points that a program names.

use crate::diagnostic::{Code, Diagnostic};
use crate::program::builder::Builder;
use crate::program::symbols::{Definition, Namespace};
use crate::program::workflow::{BlockKind, ORIGIN, PointId, Workflow};
use crate::source::text::quote;
use crate::syntax::ast::{self, Name, Side};

/// What may be named in `start(…)` or `end(…)`.
pub fn owners_of_points(workflow: &Workflow) -> &'static str {
    if workflow.awaits.is_empty() { "task or block" } else { "task, event or block" }
}

impl Builder<'_> {
    pub fn point(&mut self, point: &ast::PointRef, workflow: &Workflow) -> Option<PointId> {
        let ast::PointRef::Of(side, name) = point else { return Some(ORIGIN) };
        let definition = self.symbols.resolve(Namespace::Flow, name, owners_of_points(workflow))?;
        self.point_of(definition, *side, name, workflow)
    }

    pub fn point_of(
        &mut self,
        definition: Definition,
        side: Side,
        name: &Name,
        workflow: &Workflow,
    ) -> Option<PointId> {
        let block = match (definition, side) {
            (Definition::Task(task), Side::Start | Side::End) => {
                return Some(workflow.task(task).point(side));
            }
            (Definition::Await(event), Side::Start) => return Some(workflow.event(event).start),
            (Definition::Await(event), Side::End) => return Some(workflow.event(event).end()),
            (Definition::Block(block), _) => workflow.block(block),
            _ => return self.not_parallel(name, side),
        };
        let point = match (block.kind, side) {
            (_, Side::Start) => block.start,
            (_, Side::End) => block.end,
            (BlockKind::Parallel(parallel), Side::Split) => Some(parallel.split),
            (BlockKind::Parallel(parallel), Side::Join) => Some(parallel.join),
            _ => return self.not_parallel(name, side),
        };
        // Any other block without a task was reported where it is written.
        if point.is_none() && matches!(block.kind, BlockKind::Branch) && self.is_all_read(name) {
            let message =
                format!("{} holds no task, so it has no {}", quote(&name.text), side.word());
            let help = "name the `split` or the `join` of its parallel block, \
                        or write the time as a task `by system`";
            let diagnostic =
                Diagnostic::new(Code::InvalidWorkflow, message, name.span, "never happens")
                    .label(block.heading, "a branch starts and ends with its tasks");
            self.report(diagnostic.help(help));
        }
        self.symbols.failures += usize::from(point.is_none());
        point
    }

    /// Whether no text was skipped in the block of that name.
    fn is_all_read(&self, name: &Name) -> bool {
        let Some(symbol) = self.symbols.find(Namespace::Flow, &name.text) else { return false };
        let extent = self.symbols.all[symbol].extent;
        !self.symbols.skipped.iter().any(|span| extent.touches(span.file, span.start as usize))
    }

    fn not_parallel(&mut self, name: &Name, side: Side) -> Option<PointId> {
        let message =
            format!("{} is not a parallel block, so it has no {}", quote(&name.text), side.word());
        let label = "this has only a `start` and an `end`";
        self.report(Diagnostic::new(Code::TypeMismatch, message, name.span, label));
        None
    }
}
