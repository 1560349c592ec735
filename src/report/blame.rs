//! The parts of a workflow that make it fail, and the ways that its losing run takes.

use crate::adaptive::{Account, Cause, Finale, GameOutcome, Story};
use crate::analysis::Analysis;
use crate::configuration::{Reason, Setting};
use crate::program::{BlockId, Happening, PointId, PointKind, Workflow};
use crate::source::Span;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Blame {
    /// Where the items in the cause are written: all that the error labels, and the tasks that it
    /// speaks of without a label.
    spans: FxHashSet<Span>,
    /// Each choice or `optional`, with an outcome that it has in the losing run.
    outcomes: FxHashSet<(BlockId, usize)>,
}

/// Why an adaptive workflow's game is lost, if it is and that is known.
pub fn cause(analysis: &Analysis) -> Option<&Cause> {
    match &analysis.timing.game()?.outcome {
        GameOutcome::Lost(loss) => loss.cause.as_ref(),
        GameOutcome::Won(_) => None,
    }
}

impl Blame {
    pub fn new(analysis: &Analysis, workflow: &Workflow) -> Self {
        let (mut blame, timing) = (Self::default(), &analysis.timing);
        if let Some(story) = analysis.staffing.losing_run() {
            let labels = analysis.staffing.diagnostic().map_or(&[][..], |warning| &warning.labels);
            blame.spans.extend(labels.iter().map(|label| label.span));
            blame.spans.extend(last_item(story, workflow));
            blame.add_outcomes(story);
        }
        if let Some(warning) = analysis.staffing.diagnostic() {
            let reb = &analysis.program.reb;
            let own: FxHashSet<Span> =
                reb.posts.iter().flat_map(|post| reb.sources_of(post)).collect();
            blame.spans.extend(
                warning.labels.iter().map(|label| label.span).filter(|span| own.contains(span)),
            );
        }
        if timing.controllable() != Some(false) {
            return blame;
        }
        if let Some(error) = timing.diagnostic() {
            blame.spans.extend(error.labels.iter().map(|label| label.span));
        }
        if let Some(explanation) = timing.fixed().and_then(|fixed| fixed.explanation()) {
            for &reason in &explanation.reasons {
                if let Reason::Duration(task) | Reason::Opens(task) | Reason::Closes(task) = reason
                {
                    blame.spans.insert(workflow.task(task).span);
                }
            }
        }
        let setting = Setting::new(&analysis.program, workflow);
        if let Some((cause, shifts)) = cause(analysis).zip(timing.shifts())
            && let Some(account) = Account::new(cause, &setting, shifts)
        {
            blame.add_the_run(cause, &account, workflow);
        }
        blame
    }

    fn add_the_run(&mut self, cause: &Cause, account: &Account, workflow: &Workflow) {
        for holdup in account.worst_holdups() {
            self.spans.insert(workflow.task(holdup.task).span);
        }
        self.spans.extend(last_item(&account.story, workflow));
        if let Some(story) = &cause.story {
            self.add_outcomes(story);
        }
    }

    fn add_outcomes(&mut self, story: &Story) {
        for beat in &story.beats {
            if let Happening::Outcome { choice, outcome } = beat.happening {
                self.outcomes.insert((choice, outcome));
            }
        }
    }

    pub fn falls_on(&self, span: Span) -> bool {
        self.spans.contains(&span)
    }

    /// What to add to the classes of the item that is written there.
    pub fn class(&self, span: Span) -> &'static str {
        if self.falls_on(span) { " conflict" } else { "" }
    }

    pub fn is_taken(&self, choice: BlockId, outcome: usize) -> bool {
        self.outcomes.contains(&(choice, outcome))
    }
}

/// The task or event at which a run is lost, or the last one before the block's end at which it is.
fn last_item(story: &Story, workflow: &Workflow) -> Option<Span> {
    let item = |point: PointId| match workflow.point(point).kind {
        PointKind::Task(task, _) => Some(workflow.task(task).span),
        PointKind::Await(event, _) => Some(workflow.event(event).span),
        PointKind::Origin | PointKind::Block(..) => None,
    };
    if let Finale::Stuck { point, .. } = story.finale {
        return item(point);
    }
    story.beats.iter().rev().find_map(|beat| match beat.happening {
        Happening::Point(point) => item(point),
        _ => None,
    })
}
