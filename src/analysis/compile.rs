//! The first stage: names, rules and safeness.

use super::errors::unfinished;
use crate::budget::Budget;
use crate::diagnostic::{self, Code, Diagnostic};
use crate::policy::{self, Rules};
use crate::program::{self, Program};
use crate::source::{Decoded, Files, Source, Span};
use crate::syntax::ast;
use std::path::Path;

/// A program and its rules, as far as they are right.
#[derive(Debug)]
pub struct Compiled {
    pub program: Program,
    pub rules: Rules,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The rules are missing because the stage was stopped from outside.
    pub stopped: bool,
    /// The window that replaced the program's own.
    pub window: Option<ast::Window>,
}

/// `window` replaces the program's own.
pub fn compile(
    path: &Path,
    decoded: Decoded,
    files: &dyn Files,
    window: Option<ast::Window>,
    budget: &Budget,
) -> Compiled {
    let damage = Diagnostic::damage(&decoded, 0);
    let (program, mut diagnostics) =
        program::build(Source::new(path, decoded.text), files, window, damage);
    let mut rules = Rules::default();
    let mut stopped = false;
    if let Some(workflow) = &program.workflow {
        match policy::compile(&program, workflow, budget, &mut diagnostics) {
            Ok(compiled) => rules = compiled,
            Err(why) => match unfinished(why, workflow.name_span) {
                Some(error) => diagnostics.push(*error),
                None => stopped = true,
            },
        }
    } else {
        diagnostics.extend(program.policies.iter().flat_map(policy::never_triggered));
    }
    diagnostic::tidy(&mut diagnostics);
    Compiled { program, rules, diagnostics, stopped, window }
}

impl Compiled {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The same, with an error if it is a library.
    pub fn demanding_workflow(mut self) -> Self {
        if self.program.workflow.is_none() && !self.has_errors() {
            let message = "this command needs a workflow, and the file has none";
            let error =
                Diagnostic::new(Code::MissingWorkflow, message, Span::default(), "a library")
                    .help("run it on the file that declares the workflow and imports this one");
            self.diagnostics.push(error);
        }
        self
    }
}
