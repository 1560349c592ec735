//! What a hover says of the workflow, and of its blocks, outside events and jumps.

use crate::analysis::Analysis;
use crate::calendar::duration::show;
use crate::ids::AwaitId;
use crate::program::{BlockId, BlockKind, Item, Workflow};
use crate::source::text::{count, list, quote};
use crate::syntax::ast::JumpKind;

const PENDING: &str = "The timing is still being checked.";

/// `analysis` is missing while it runs.
pub struct FlowFacts<'a> {
    pub workflow: &'a Workflow,
    pub analysis: Option<&'a Analysis>,
}

/// The keyword that a kind of block is written with.
pub fn keyword(kind: BlockKind) -> &'static str {
    match kind {
        BlockKind::Workflow => "workflow",
        BlockKind::Sequence => "sequence",
        BlockKind::Parallel(_) => "parallel",
        BlockKind::Branch => "branch",
        BlockKind::Choice => "choice",
        BlockKind::Case => "case",
        BlockKind::Optional => "optional",
        BlockKind::If { .. } | BlockKind::Arm => "if",
        BlockKind::Repeat { .. } => "repeat",
    }
}

impl FlowFacts<'_> {
    /// The event, jump or heading that is written at this offset of the main file.
    pub fn item_at(&self, offset: usize) -> Option<Item> {
        let workflow = self.workflow;
        let items = workflow.blocks.iter().flat_map(|block| block.items.iter().copied());
        let mut items = [Item::Block(BlockId::WORKFLOW)].into_iter().chain(items);
        items.find(|&item| {
            !matches!(item, Item::Task(_) | Item::Wait(_))
                && workflow.item_span(item).touches(0, offset)
        })
    }

    pub fn item(&self, item: Item) -> Vec<String> {
        match item {
            Item::Await(event) => self.event(event),
            Item::Block(block) => self.block(block),
            Item::Jump(jump) => {
                let target = self.name(jump.target);
                vec![match jump.kind {
                    JumpKind::Again => format!("Begins the next round of {target}."),
                    JumpKind::Leave => format!("Goes on after {target}."),
                    JumpKind::Stop => "Ends the run.".to_owned(),
                }]
            }
            Item::Task(_) | Item::Wait(_) => Vec::new(),
        }
    }

    fn name(&self, block: BlockId) -> String {
        quote(&self.workflow.block(block).name)
    }

    fn event(&self, id: AwaitId) -> Vec<String> {
        let (event, is_first) = (self.workflow.event(id), self.workflow.arrival() == Some(id));
        let since = if is_first { "the origin" } else { "it starts" };
        let (low, high) = (show(event.low()), show(event.high()));
        let range = if low == high { low } else { format!("{low} to {high}") };
        let mut facts = vec![format!("An outside event, which comes {range} after {since}.")];
        if event.during.is_some() {
            facts.push("Outside its hours, it is put off to their next opening.".to_owned());
        }
        if is_first {
            facts.extend(self.arrivals());
        }
        facts
    }

    fn arrivals(&self) -> Option<String> {
        let Some(analysis) = self.analysis else { return Some(PENDING.to_owned()) };
        let game = analysis.timing.game()?;
        if analysis.timing.controllable()? {
            return Some("The workflow is controllable whenever it comes.".to_owned());
        }
        Some(match game.failing_times(&analysis.program.clock) {
            Some(times) => format!("The workflow is not controllable when it comes {times}."),
            None => "The workflow is not controllable, whenever it comes.".to_owned(),
        })
    }

    fn block(&self, id: BlockId) -> Vec<String> {
        let (workflow, block) = (self.workflow, self.workflow.block(id));
        let meaning = match block.kind {
            BlockKind::Choice => {
                let cases = list(block.children().map(|case| self.name(case)), "or");
                Some(format!("The world takes one case: {cases}."))
            }
            BlockKind::Case => {
                block.parent.map(|choice| format!("A case of {}.", self.name(choice)))
            }
            BlockKind::Optional => Some("The world says whether this is done.".to_owned()),
            // One whose choice was not found asks about the workflow.
            BlockKind::If { choice, .. } if choice != BlockId::WORKFLOW => Some(format!(
                "Follows the latest outcome of {}, and is false if there has been none.",
                self.name(choice)
            )),
            BlockKind::Repeat { rounds, has_again } => {
                let most = count(rounds.count as usize, "round");
                Some(match (rounds.at_most, has_again) {
                    (false, _) => format!("Exactly {most}."),
                    (true, true) => format!("At most {most}; only an `again` begins another."),
                    (true, false) => {
                        format!(
                            "At most {most}; after each, the world says whether there is another."
                        )
                    }
                })
            }
            _ => None,
        };
        let mut facts = Vec::from_iter(meaning);
        facts.push(format!("Holds {}.", count(block.task_count(), "task")));
        if id == BlockId::WORKFLOW && workflow.is_adaptive {
            facts.extend(self.worst_end());
        }
        facts
    }

    fn worst_end(&self) -> Option<String> {
        let Some(analysis) = self.analysis else { return Some(PENDING.to_owned()) };
        if !analysis.timing.controllable()? {
            return Some("Not controllable, so no end can be promised.".to_owned());
        }
        let end = analysis.timing.game()?.worst_end()?;
        let by = analysis.program.clock.stamp(end.at);
        Some(match (self.workflow.arrival(), end.after_arrival) {
            (Some(event), Some(after)) => {
                let event = quote(&self.workflow.event(event).name);
                format!("At worst it ends {} after {event}, and by {by}.", show(after))
            }
            _ => format!("At worst it ends by {by}."),
        })
    }
}
