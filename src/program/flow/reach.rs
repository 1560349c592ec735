//! What only the runs of a workflow show: that it has none, or that a line plays no part in any.

use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::limits;
use crate::program::workflow::{
    BlockKind, Explored, Item, Order, Runs, StepId, Steps, Workflow, explore,
};
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::JumpKind;
use std::sync::Arc;

pub fn nothing_follows(wait: Span) -> Diagnostic {
    let (message, label) = ("nothing follows this `wait`", "a `wait` links the items around it");
    Diagnostic::new(Code::InvalidWorkflow, message, wait, label)
        .help("remove it, or end with an automatic task such as `task Close 0 by system`")
}

/// The runs of a workflow that is not straight, unless it has none or too many.
pub fn check_runs(workflow: &Workflow, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<Runs>> {
    let steps = Steps::new(workflow);
    let Some(Explored { runs, is_taken, leads_on }) = explore(workflow, &steps) else {
        let note = "each round counts, and so does each outcome that a later `if` asks for";
        let help = "allow fewer rounds, or put each `if` closer to its choice";
        let error =
            Diagnostic::limit("steps in the workflow", limits::RUN_STEPS, workflow.name_span);
        diagnostics.push(error.note(note).help(help));
        return None;
    };
    if !is_taken[0] {
        diagnostics.push(no_run(workflow, &steps));
        return None;
    }
    warn_of_unreached(workflow, &steps, &is_taken, diagnostics);
    for &(item, step, _) in &steps.items {
        if matches!(item, Item::Wait(_)) && is_taken[step] && !leads_on[step] {
            diagnostics.push(nothing_follows(workflow.item_span(item)));
        }
    }
    diagnostics.extend(chosen_start(workflow));
    Some(Arc::new(runs))
}

fn no_run(workflow: &Workflow, steps: &Steps) -> Diagnostic {
    let message = format!("{} has no run that ends", quote(&workflow.name));
    let label = "every run comes to an `again` in a last round";
    let mut diagnostic = Diagnostic::new(Code::InvalidWorkflow, message, workflow.name_span, label);
    for (item, ..) in &steps.items {
        if let Item::Jump(jump) = item
            && jump.kind == JumpKind::Again
        {
            diagnostic = diagnostic.label(jump.span, "goes round");
        }
    }
    diagnostic.help("put `again` in one case of a `choice`, so that another case leaves the repeat")
}

/// One warning for each stretch of items that no run reaches, and none for what they hold.
fn warn_of_unreached(
    workflow: &Workflow,
    steps: &Steps,
    is_taken: &[bool],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut quiet_until: Option<StepId> = None;
    for &(item, step, block) in &steps.items {
        if is_taken[step] || quiet_until.is_some_and(|last| step <= last) {
            continue;
        }
        let (what, stretch) = match item {
            Item::Block(case) if matches!(workflow.block(case).kind, BlockKind::Case) => {
                ("takes this case", case)
            }
            _ => ("reaches this item", block),
        };
        quiet_until = Some(steps.last_of_block[stretch.index()].max(step));
        let mut diagnostic = Diagnostic::new(
            Code::NoEffect,
            format!("no run {what}"),
            workflow.item_span(item),
            "never happens",
        );
        let is_again = |&(item, at, _): &(Item, StepId, BlockId)| {
            matches!(item, Item::Jump(jump) if jump.kind == JumpKind::Again)
                && Some(at) <= quiet_until
        };
        let first = steps.items.partition_point(|&(_, at, _)| at < step);
        if steps.items[first..]
            .iter()
            .take_while(|&&(_, at, _)| Some(at) <= quiet_until)
            .any(is_again)
        {
            diagnostic =
                diagnostic.note("the world takes no case that leads to `again` in a last round");
        } else if matches!(workflow.block(block).kind, BlockKind::Arm)
            && workflow.block(block).items.first().map(|&first| workflow.item_span(first))
                == Some(workflow.item_span(item))
        {
            let label = "no run comes here with this outcome";
            diagnostic = diagnostic.label(workflow.block(block).heading, label);
        } else {
            diagnostic = diagnostic.note("every run has jumped away before it");
        }
        diagnostics.push(diagnostic);
    }
}

/// The warning for a workflow whose first outside events begin at a split, which is ours to time.
fn chosen_start(workflow: &Workflow) -> Option<Diagnostic> {
    let mut block = workflow.block(BlockId::WORKFLOW);
    let mut is_in_parallel = false;
    let mut waiting = Vec::new();
    loop {
        match block.items.first() {
            Some(&Item::Await(event)) if is_in_parallel => {
                let message =
                    format!("polc chose when {} begins", quote(&workflow.event(event).name));
                let label = "counts from the split of its parallel block, which is ours to time";
                let help = "to check a case that may come at any time, \
                            begin the workflow with `await Arrival [0, 7d]`";
                return Some(
                    Diagnostic::new(Code::ChosenStart, message, workflow.event(event).span, label)
                        .help(help),
                );
            }
            Some(&Item::Block(inner)) => match workflow.block(inner).kind {
                BlockKind::Sequence => waiting.push(inner),
                BlockKind::Parallel(_) => {
                    is_in_parallel = true;
                    let branches: Vec<BlockId> = workflow.block(inner).children().collect();
                    waiting.extend(branches.into_iter().rev());
                }
                _ => {}
            },
            _ => {}
        }
        block = workflow.block(waiting.pop()?);
    }
}

/// Warns of each `require` whose points never share a run.
pub fn warn_of_idle_requires(workflow: &Workflow, diagnostics: &mut Vec<Diagnostic>) {
    for (limit, from, to) in workflow.requires() {
        let never = [from, to].into_iter().find(|&point| !workflow.happens(point));
        let name = |point| quote(&workflow.point_name(point));
        let label = match never {
            Some(point) => format!("{} happens in no run", name(point)),
            None if workflow.order(from, to) != Order::Exclusive => continue,
            None if workflow.common_repeat(from, to).is_some() => {
                format!("no round has both {} and {}", name(from), name(to))
            }
            None => format!("no run has both {} and {}", name(from), name(to)),
        };
        let span = workflow.limit(limit).span;
        diagnostics.push(Diagnostic::new(
            Code::NoEffect,
            "this `require` has no effect",
            span,
            label,
        ));
    }
}
