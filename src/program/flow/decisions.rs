//! Choices, the `if`s that follow them, and jumps.

use super::draft::{Draft, Question};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::program::symbols::{Definition, Namespace};
use crate::program::workflow::{BlockKind, Item, Jump};
use crate::source::Span;
use crate::source::text::{closest, list, quote};
use crate::syntax::ast::{self, Flow, JumpKind, Name};
use crate::syntax::spell_name;
use rustc_hash::FxHashMap;

impl<'t> Draft<'_, '_, 't> {
    pub fn choice(&mut self, written: &'t ast::Block) {
        let id = self.open_with_points(BlockKind::Choice, written, "choice");
        let (mut names, mut is_misshapen) = (FxHashMap::default(), false);
        for item in &written.items {
            if let Flow::Require { .. } = item {
                self.requires.push(item);
                continue;
            }
            let Flow::Case(case) = item else {
                is_misshapen = true;
                let case = self.open_bare(BlockKind::Case, written.keyword);
                self.item(item);
                self.close(case);
                continue;
            };
            if let Some(name) = &case.name
                && let Some(first) = names.insert(&name.text, name.span)
            {
                let message = format!("this choice has two cases named {}", quote(&name.text));
                let diagnostic =
                    Diagnostic::new(Code::DuplicateName, message, name.span, "again here");
                self.builder.report(diagnostic.label(first, "first here"));
            }
            let block = self.open_block(BlockKind::Case, case);
            self.items(&case.items);
            self.close(block);
        }
        if is_misshapen && !self.damaged {
            let help = "put the items of each outcome in `case Name { … }`";
            self.invalid("a `choice` holds only cases", written.keyword, "holds other items", help);
        } else if self.workflow.block(id).items.len() < 2 && !self.damaged {
            let help =
                "a case may be empty; for items that may be left out, `optional { … }` is shorter";
            self.invalid("a `choice` has two or more cases", written.keyword, "has fewer", help);
        }
        self.close_with_points(id);
    }

    pub fn conditional(
        &mut self,
        choice: &'t Name,
        case: Option<&'t Name>,
        then: &'t ast::Block,
        otherwise: Option<&'t ast::Block>,
    ) {
        let block = self.open_block(BlockKind::If { choice: BlockId::WORKFLOW, outcome: 0 }, then);
        self.questions.push(Question { block, choice, case });
        for written in [then].into_iter().chain(otherwise) {
            let arm = self.open_block(BlockKind::Arm, written);
            self.items(&written.items);
            self.close(arm);
        }
        self.close(block);
    }

    /// Looks up what an `if` asks, once every block is declared.
    pub fn answer(&mut self, Question { block, choice: name, case }: Question) -> Option<()> {
        let shown = quote(&name.text);
        let definition = self.builder.symbols.resolve(Namespace::Flow, name, "choice")?;
        let kind = match definition {
            Definition::Block(choice) => Some((choice, self.workflow.block(choice).kind)),
            _ => None,
        };
        let written = self.builder.sources.text(name.span).to_owned();
        let (choice, outcome) = match (kind, case) {
            (Some((choice, BlockKind::Optional)), None) => (choice, 0),
            (Some((choice, BlockKind::Choice)), Some(case)) => {
                (choice, self.outcome(choice, case)?)
            }
            (Some((_, BlockKind::Optional)), Some(case)) => {
                let message = format!("{shown} is an `optional`, so it has no cases");
                let diagnostic =
                    Diagnostic::new(Code::TypeMismatch, message, case.span, "not a case");
                self.builder
                    .report(diagnostic.help(format!("write `if {written} {{ … }} else {{ … }}`")));
                return None;
            }
            (Some((choice, BlockKind::Choice)), None) => {
                let first = self.case_names(choice).next().map(spell_name).unwrap_or_default();
                let message = format!("say which case of {shown} is meant");
                let diagnostic =
                    Diagnostic::new(Code::TypeMismatch, message, name.span, "a choice");
                self.builder.report(
                    diagnostic.help(format!("write as in `if {written} = {first} {{ … }}`")),
                );
                return None;
            }
            _ => {
                let message = format!("{shown} is not a `choice` or an `optional`");
                let label = format!("this is {}", definition.with_article());
                let diagnostic = Diagnostic::new(Code::TypeMismatch, message, name.span, label);
                self.builder.report(diagnostic.help(
                    "put a `choice` after it, with a `case` for each way that it may turn out",
                ));
                return None;
            }
        };
        let around = self.workflow.block(self.workflow.common_block(choice, block));
        let (label, help) = match around.kind {
            BlockKind::Parallel(_) => {
                ("is in another branch", "put the `if` after the parallel block")
            }
            _ if choice > block => ("comes later", "put the `if` after the choice"),
            _ => {
                self.block_mut(block).kind = BlockKind::If { choice, outcome };
                return Some(());
            }
        };
        let message = format!("an `if` follows a choice that precedes it, and {shown} does not");
        let diagnostic = Diagnostic::new(Code::InvalidWorkflow, message, name.span, "asked here");
        self.builder.report(diagnostic.label(self.workflow.block(choice).span, label).help(help));
        None
    }

    fn case_names(&self, choice: BlockId) -> impl Iterator<Item = &str> {
        self.workflow.block(choice).children().map(|case| self.workflow.block(case).name.as_str())
    }

    fn outcome(&mut self, choice: BlockId, case: &Name) -> Option<usize> {
        let is_it = |&(_, id): &(usize, BlockId)| self.workflow.block(id).name == case.text;
        let found = self.workflow.block(choice).children().enumerate().find(is_it);
        if let Some((outcome, id)) = found {
            self.builder.symbols.mention_declared_at(self.workflow.block(id).span, case.span);
            return Some(outcome);
        }
        let choice_name = quote(&self.workflow.block(choice).name);
        let message = format!("{choice_name} has no case named {}", quote(&case.text));
        let diagnostic =
            Diagnostic::new(Code::UnknownName, message, case.span, "not one of its cases");
        let diagnostic = match closest(&case.text, self.case_names(choice)) {
            Some(meant) => diagnostic.fix(
                format!("did you mean {}?", quote(meant)),
                case.span,
                spell_name(meant),
            ),
            None => diagnostic
                .help(format!("its cases are {}", list(self.case_names(choice).map(quote), "and"))),
        };
        if !self.damaged {
            self.builder.report(diagnostic);
        }
        None
    }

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
            return self.refuse_crossing(span, branch);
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
        if kind == JumpKind::Again {
            let help = "put the items to do again in `repeat at most 3 times { … }`";
            self.invalid("`again` stands in a `repeat at most`", span, "not in one", help);
        } else {
            let help = "name the block to leave, as in `leave Checks`, or end the run with `stop`";
            self.invalid("`leave` alone leaves a `repeat`", span, "not in one", help);
        }
        None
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
            let help = match closest(&name.text, around.map(|block| block.name.as_str())) {
                _ if is_in_case => "name the choice, and not its case".to_owned(),
                Some(meant) => format!("did you mean {}?", quote(meant)),
                None => {
                    "a jump leads to the end, or to the next round, of a block that it stands in"
                        .to_owned()
                }
            };
            if !self.damaged {
                let message = format!("this `{}` is in no block named {shown}", kind.word());
                self.invalid(message, name.span, "not around it", &help);
            }
            return None;
        };
        self.builder.symbols.mention(Namespace::Flow, name);
        let (message, help) = match (kind, self.workflow.block(target).kind) {
            (JumpKind::Again, BlockKind::Repeat { rounds, .. }) if rounds.at_most => {
                return Some(target);
            }
            (JumpKind::Again, BlockKind::Repeat { .. }) => (
                format!("{shown} has an exact number of rounds, so it takes no `again`"),
                "write `at most` before its number",
            ),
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

    /// The error for a jump out of a branch, with the `if` that does the same after the join.
    fn refuse_crossing(&mut self, span: Span, branch: BlockId) {
        let workflow = &self.workflow;
        let named = |block: BlockId, unnamed: &str| match workflow.block(block).name.as_str() {
            "" => (unnamed.to_owned(), format!("name the choice `{unnamed}`, ")),
            name => (spell_name(name), String::new()),
        };
        let decision =
            |block: BlockId| match (workflow.block(block).kind, workflow.block(block).parent) {
                (BlockKind::Optional, _) => Some(named(block, "Problem")),
                (BlockKind::Case, Some(choice)) => {
                    let (choice, first) = named(choice, "Result");
                    Some((format!("{choice} = {}", spell_name(&workflow.block(block).name)), first))
                }
                _ => None,
            };
        let jump = self.builder.sources.text(span);
        let mut inside = workflow.outwards(self.current()).take_while(|&block| block != branch);
        let help = match inside.find_map(decision) {
            Some((condition, first)) => format!(
                "{first}take the `{jump}` out, and write `if {condition} {{ {jump} }}` after the parallel block"
            ),
            None => format!(
                "move the `{jump}` after the parallel block, in an `if` unless every run takes it"
            ),
        };
        let parallel = workflow.block(workflow.block(branch).parent.unwrap_or(branch)).heading;
        let message = format!("{} cannot cross out of a parallel branch", quote(jump));
        let diagnostic = Diagnostic::new(
            Code::InvalidWorkflow,
            message,
            span,
            "the other branches may still be running",
        );
        self.builder.report(
            diagnostic.label(parallel, "every branch comes to this block's join").help(help),
        );
    }
}
