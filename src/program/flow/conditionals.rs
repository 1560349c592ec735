//! The `if`s that follow a choice or an `optional`.

use super::draft::{Draft, Question};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::BlockId;
use crate::program::symbols::{Definition, Namespace};
use crate::program::workflow::{Block, BlockKind};
use crate::source::text::{closest, list, quote};
use crate::syntax::ast::{self, Name};
use crate::syntax::spell_name;

impl<'t> Draft<'_, '_, 't> {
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
        if case.is_none() && self.report_case_without_choice(name) {
            return None;
        }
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
        let message = format!("{shown} is not decided by the time of this `if`");
        let diagnostic = Diagnostic::new(Code::InvalidWorkflow, message, name.span, "asked here");
        self.builder.report(diagnostic.label(self.workflow.block(choice).span, label).help(help));
        None
    }

    /// Reports `if Approved`, where that is the name of a case and of nothing else.
    fn report_case_without_choice(&mut self, name: &Name) -> bool {
        let symbols = &self.builder.symbols;
        if symbols.find(Namespace::Flow, &name.text).is_some() {
            return false;
        }
        let is_it =
            |block: &&Block| matches!(block.kind, BlockKind::Case) && block.name == name.text;
        let mut earlier = self.workflow.blocks.iter().filter(|block| block.span < name.span);
        let Some(case) = earlier.rfind(is_it) else { return false };
        let Some(choice) = case.parent.map(|choice| self.workflow.block(choice)) else {
            return false;
        };
        let message = format!("{} is a case, so the `if` must name its choice", quote(&name.text));
        let diagnostic =
            Diagnostic::new(Code::TypeMismatch, message, name.span, "of which choice?")
                .label(case.heading, "the case");
        let written = spell_name(&name.text);
        let diagnostic = if symbols.find(Namespace::Flow, &choice.name).is_some() {
            let outcome = format!("{} = {written}", spell_name(&choice.name));
            diagnostic.fix(format!("write `if {outcome}`"), name.span, outcome)
        } else {
            diagnostic.help(format!("write `choice Decision`, and then `if Decision = {written}`"))
        };
        self.builder.report(diagnostic);
        true
    }

    fn case_names(&self, choice: BlockId) -> impl Iterator<Item = &str> {
        self.workflow.block(choice).children().map(|case| self.workflow.block(case).name.as_str())
    }

    fn outcome(&mut self, choice: BlockId, case: &Name) -> Option<usize> {
        let is_it = |&(_, id): &(usize, BlockId)| self.workflow.block(id).name == case.text;
        let found = self.workflow.block(choice).children().enumerate().find(is_it);
        if let Some((outcome, id)) = found {
            if let Some(&symbol) = self.case_symbols.get(&id) {
                self.builder.symbols.uses.push((case.span, symbol));
            }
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
}
