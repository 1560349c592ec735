//! `again`, `leave` and `stop`, and the block that each leads to.

use super::draft::Draft;
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::program::symbols::Namespace;
use crate::program::workflow::{Block, BlockKind, Item, Jump};
use crate::source::Span;
use crate::source::text::{closest, quote};
use crate::syntax::ast::{JumpKind, Name};
use crate::syntax::spell_name;

impl Draft<'_, '_, '_> {
    pub fn jump(&mut self, kind: JumpKind, name: Option<&Name>, span: Span) {
        let target = match (kind, name) {
            (JumpKind::Stop, _) => Some(BlockId::WORKFLOW),
            (_, Some(name)) => self.named_target(kind, name),
            (_, None) => self.nearest_target(kind, span),
        };
        let Some(target) = target else { return };
        let around = self.workflow.outwards(self.current());
        let passed: Vec<BlockId> = around.take_while(|&block| block != target).collect();
        if let Some(&branch) = passed
            .iter()
            .rfind(|&&block| matches!(self.workflow.block(block).kind, BlockKind::Branch))
        {
            return self.refuse_crossing(span, branch, target);
        }
        for block in passed {
            self.block_mut(block).is_left = true;
        }
        let block = self.block_mut(target);
        match &mut block.kind {
            BlockKind::Repeat { has_again, .. } if kind == JumpKind::Again => *has_again = true,
            _ => block.is_left = true,
        }
        self.add_item(Item::Jump(Jump { kind, target, span }));
    }

    fn nearest_target(&mut self, kind: JumpKind, span: Span) -> Option<BlockId> {
        let fits = |&block: &BlockId| match self.workflow.block(block).kind {
            BlockKind::Repeat { rounds, .. } => rounds.at_most || kind == JumpKind::Leave,
            _ => false,
        };
        let target = self.workflow.outwards(self.current()).find(fits);
        if target.is_some() || self.damaged {
            return target;
        }
        let repeat =
            self.workflow.outwards(self.current()).find(|&id| self.workflow.block(id).is_repeat());
        if let Some(repeat) = repeat {
            self.refuse_exact_rounds(span, repeat);
        } else if kind == JumpKind::Again {
            let help = "put the items to do again in `repeat at most 3 times { … }`";
            self.invalid("there is no `repeat` to do `again`", span, "not in one", help);
        } else {
            let help = "name the block to leave, as in `leave Checks`, or end the run with `stop`";
            self.invalid("there is no `repeat` to `leave`", span, "not in one", help);
        }
        None
    }

    fn refuse_exact_rounds(&mut self, again: Span, repeat: BlockId) {
        let repeat = self.workflow.block(repeat);
        let BlockKind::Repeat { rounds, .. } = repeat.kind else { return };
        let message = "a `repeat` with an exact number of rounds takes no `again`";
        let diagnostic =
            Diagnostic::new(Code::InvalidWorkflow, message, again, "asks for one more")
                .label(repeat.heading, "goes round by itself")
                .fix("write `at most` before the number", rounds.span.before(), "at most ");
        self.builder.report(diagnostic);
    }

    fn named_target(&mut self, kind: JumpKind, name: &Name) -> Option<BlockId> {
        let shown = quote(&name.text);
        let is_it = |&block: &BlockId| self.workflow.block(block).name == name.text;
        let mut named: Vec<BlockId> =
            self.workflow.outwards(self.current()).filter(is_it).collect();
        // A case's name is its choice's own, and may be that of another block too.
        let is_in_case = !named.is_empty();
        named.retain(|&block| !matches!(self.workflow.block(block).kind, BlockKind::Case));
        let Some(&target) = named.first() else {
            let around =
                self.workflow.outwards(self.current()).map(|block| self.workflow.block(block));
            let around = around.filter(|block| !matches!(block.kind, BlockKind::Case));
            let help = match closest(
                &name.text,
                around.map(|block| block.name.as_str()).filter(|name| !name.is_empty()),
            ) {
                _ if is_in_case => "name the choice, and not its case".to_owned(),
                Some(meant) => format!("did you mean {}?", quote(meant)),
                None => "a jump names a block that it stands in".to_owned(),
            };
            if !self.damaged {
                let (message, label) = if is_in_case {
                    (format!("{shown} is a case, which a jump cannot name"), "a case")
                } else {
                    (
                        format!("this `{}` is in no block named {shown}", kind.word()),
                        "not around it",
                    )
                };
                self.invalid(message, name.span, label, &help);
            }
            return None;
        };
        self.builder.symbols.mention(Namespace::Flow, name);
        let (message, help) = match (kind, self.workflow.block(target).kind) {
            (JumpKind::Again, BlockKind::Repeat { rounds, .. }) if rounds.at_most => {
                return Some(target);
            }
            (JumpKind::Again, BlockKind::Repeat { .. }) => {
                self.refuse_exact_rounds(name.span, target);
                return None;
            }
            (JumpKind::Again, _) => {
                (format!("{shown} is not a repeat"), "`again` names a `repeat at most`")
            }
            (_, BlockKind::Workflow) => {
                (format!("{shown} is the workflow"), "to end the run, write `stop`")
            }
            _ => return Some(target),
        };
        self.invalid(message, name.span, "named here", help);
        None
    }

    /// The error for a jump out of `branch`, with the way round.
    fn refuse_crossing(&mut self, span: Span, branch: BlockId, target: BlockId) {
        let jump = self.builder.sources.text(span);
        let parallel = self.workflow.block(branch).parent.unwrap_or(branch);
        let skip = match self.workflow.block(branch).name.as_str() {
            "" => "name the branch, and `leave` it".to_owned(),
            name => format!("write `leave {}`", spell_name(name)),
        };
        let message = format!("{} cannot cross out of a parallel branch", quote(jump));
        let label = "the other branches may still be running";
        let diagnostic = Diagnostic::new(Code::InvalidWorkflow, message, span, label).label(
            self.workflow.block(parallel).heading,
            "every branch comes to this block's join",
        );
        let mut inside =
            self.workflow.outwards(self.current()).take_while(|&block| block != branch);
        let diagnostic = match inside.find_map(|block| self.question_for(block)) {
            _ if target == parallel => diagnostic.help(format!("to end only this branch, {skip}")),
            Some((first, question)) => diagnostic
                .note(format!("to skip the rest of this branch too, {skip}"))
                .help(format!(
                    "{first}take the `{jump}` out, and write `{question} {{ {jump} }}` \
                     after the parallel block"
                )),
            None => diagnostic.help(format!(
                "move the `{jump}` after the parallel block, in an `if` unless every run takes it"
            )),
        };
        self.builder.report(diagnostic);
    }

    /// What to do first, and the heading of an `if` that then holds in the runs that enter the block.
    fn question_for(&self, id: BlockId) -> Option<(String, String)> {
        let named = |block: &Block, what: &str, example: &str| match block.name.as_str() {
            "" => (format!("name the block, as in `{what} {example}`; "), format!("if {example}")),
            name => (String::new(), format!("if {}", spell_name(name))),
        };
        let block = self.workflow.block(id);
        let parent = self.workflow.block(block.parent?);
        match block.kind {
            BlockKind::Optional => Some(named(block, "optional", "Problem")),
            BlockKind::Case => {
                let (first, question) = named(parent, "choice", "Result");
                Some((first, format!("{question} = {}", spell_name(&block.name))))
            }
            BlockKind::Arm => {
                let question = self.builder.sources.text(parent.heading);
                let otherwise = if parent.children().next() == Some(id) { "" } else { " {} else" };
                Some((String::new(), format!("{question}{otherwise}")))
            }
            _ => None,
        }
    }
}
