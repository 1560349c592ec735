//! Choices and their cases.

use super::draft::Draft;
use crate::diagnostic::{Code, Diagnostic, Edit, Fix};
use crate::program::symbols::Definition;
use crate::program::workflow::BlockKind;
use crate::source::Span;
use crate::source::text::quote;
use crate::syntax::ast::{self, Flow};
use rustc_hash::FxHashMap;

impl<'t> Draft<'_, '_, 't> {
    pub fn choice(&mut self, written: &'t ast::Block) {
        let id = self.open_with_points(BlockKind::Choice, written, "choice");
        let (mut names, mut cases, mut others) = (FxHashMap::default(), Vec::new(), Vec::new());
        for item in &written.items {
            match item {
                Flow::Require { .. } => self.requires.push(item),
                Flow::Case(case) => {
                    cases.push(case);
                    self.case(case, &mut names);
                }
                Flow::Branch(branch) => {
                    others.push(item);
                    self.case(branch, &mut names);
                }
                _ => {
                    others.push(item);
                    let case = self.open_bare(BlockKind::Case, written.keyword);
                    self.item(item);
                    self.close(case);
                }
            }
        }
        self.close_with_points(id);
        if self.damaged {
            return;
        }
        if !others.is_empty() {
            self.builder.report(not_cases(written, &others));
        } else if cases.len() < 2 {
            self.builder.report(self.too_few_cases(written, cases.first().copied()));
        }
    }

    /// `names` are those of the choice's earlier cases.
    fn case(&mut self, written: &'t ast::Block, names: &mut FxHashMap<&'t str, Span>) {
        let id = self.open_block(BlockKind::Case, written);
        if let Some(name) = &written.name {
            if let Some(first) = names.insert(&name.text, name.span) {
                let message = format!("this choice has two cases named {}", quote(&name.text));
                let diagnostic =
                    Diagnostic::new(Code::DuplicateName, message, name.span, "again here");
                self.builder.report(diagnostic.label(first, "first here"));
            } else if let Some(symbol) =
                self.builder.symbols.declare(name, Definition::Case(id), written.span)
            {
                self.case_symbols.insert(id, symbol);
            }
        }
        self.items(&written.items);
        self.close(id);
    }

    fn too_few_cases(&self, choice: &ast::Block, only: Option<&ast::Block>) -> Diagnostic {
        let message = "a `choice` needs two or more cases";
        let Some(only) = only else {
            return Diagnostic::new(Code::InvalidWorkflow, message, choice.heading, "has none")
                .help("write `case Name { … }` in it for each outcome");
        };
        let is_taken = only.name.as_ref().is_some_and(|name| name.text == "Otherwise");
        let name = if is_taken { "Other" } else { "Otherwise" };
        let source = self.builder.sources.get(only.span.file);
        let start = only.span.start as usize;
        let before = &source.text[source.line_range(source.line_of(start)).start..start];
        let gap = if before.trim().is_empty() {
            format!("{}{before}", source.newline())
        } else {
            " ".into()
        };
        Diagnostic::new(Code::InvalidWorkflow, message, choice.heading, "has only one")
            .help(
                "a case may be empty; for items that may be left out, `optional { … }` is shorter",
            )
            .fix("add an empty case", only.span.after(), format!("{gap}case {name} {{}}"))
    }

    /// Reports cases that stand in a row outside any choice.
    pub fn report_stray_cases(&mut self, row: &[&ast::Block]) {
        let [first, rest @ ..] = row else { return };
        let message = "a `case` belongs directly in a `choice`";
        let mut diagnostic =
            Diagnostic::new(Code::InvalidWorkflow, message, first.heading, "not in one");
        let Some(last) = rest.last() else {
            let help =
                "put the cases in `choice { … }`; for items that may be left out, use `optional`";
            return self.builder.report(diagnostic.help(help));
        };
        let edits = vec![
            Edit { span: first.span.before(), text: "choice { ".to_owned() },
            Edit { span: last.span.after(), text: " }".to_owned() },
        ];
        let help = "put the cases in `choice { … }`";
        diagnostic.fixes.push(Fix { message: help.to_owned(), edits });
        self.builder.report(diagnostic.help(help));
    }
}

/// The error for the items of a choice that are no cases.
fn not_cases(choice: &ast::Block, items: &[&Flow]) -> Diagnostic {
    let message = "a `choice` holds only cases";
    let mut diagnostic =
        Diagnostic::new(Code::InvalidWorkflow, message, items[0].heading(), "not a case")
            .label(choice.heading, "in this choice")
            .help("put the items of each outcome in `case Name { … }`");
    let mut edits = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let Flow::Branch(branch) = item else { return diagnostic };
        let text = match branch.name {
            Some(_) => "case".to_owned(),
            None => format!("case Outcome{}", index + 1),
        };
        edits.push(Edit { span: branch.keyword, text });
    }
    if choice.items.iter().filter(|item| !matches!(item, Flow::Require { .. })).count() > 1 {
        diagnostic.fixes.push(Fix { message: "write `case` for `branch`".to_owned(), edits });
    }
    diagnostic
}
