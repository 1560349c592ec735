//! From the concrete tree to [`ast`]. A piece with a bad literal is reported and left out.

mod calendar;
mod flow;
mod policy;

use super::errors::Reporter;
use super::literal::{self, Literal};
use super::{Node, Rule, ast};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::FileId;

/// Whatever could be read of a file, and what was wrong with the rest.
#[derive(Debug, Default)]
pub struct Parsed {
    pub file: ast::File,
    pub diagnostics: Vec<Diagnostic>,
}

struct Lower<'a> {
    text: &'a str,
    file: ast::File,
    diagnostics: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

pub fn lower(root: &Node, text: &str, file: FileId) -> Parsed {
    let mut lower =
        Lower { text, file: ast::File::default(), diagnostics: Vec::new(), warnings: Vec::new() };
    let mut reporter = Reporter::new(text, file);
    lower.unit(root);
    lower.file.timing_damaged = !lower.diagnostics.is_empty();
    for (index, node) in root.children.iter().enumerate() {
        let broken = reporter.visit_child(root, index);
        let errors = lower.diagnostics.len();
        if lower.item(node, broken).is_none() || broken || lower.diagnostics.len() > errors {
            lower.note_skipped(node);
            lower.file.timing_damaged |=
                !matches!(node.rule, Rule::policy | Rule::template | Rule::apply | Rule::test);
        }
    }
    lower.file.skipped.append(&mut reporter.taken_as_names);
    lower.diagnostics.append(&mut reporter.diagnostics);
    lower.diagnostics.append(&mut lower.warnings);
    Parsed { file: lower.file, diagnostics: lower.diagnostics }
}

impl<'a> Lower<'a> {
    fn unit(&mut self, root: &Node) {
        let mut units = root.all(Rule::unit);
        let first = units.next();
        self.file.unit = match first.map(|unit| unit.children[1].rule) {
            Some(Rule::kw_seconds) => 1,
            Some(Rule::kw_minutes) => 60,
            Some(Rule::kw_days) => 86_400,
            _ => 3_600,
        };
        if let Some((first, again)) = first.zip(units.next()) {
            let diagnostic = Diagnostic::new(
                Code::DuplicateName,
                "a file has one `unit`",
                again.span,
                "set again here",
            );
            self.diagnostics.push(diagnostic.label(first.span, "first set here"));
        }
    }

    fn note_skipped(&mut self, node: &Node) {
        if node.rule.is_bad()
            || matches!(
                node.rule,
                Rule::calendar | Rule::window | Rule::role | Rule::event | Rule::statement
            )
        {
            self.file.skipped.push(node.span);
        } else {
            for child in &node.children {
                self.note_skipped(child);
            }
        }
    }

    fn item(&mut self, node: &Node, broken: bool) -> Option<()> {
        match node.rule {
            Rule::import => {
                let target = self.string(&node.children[1]);
                self.file.imports.push(ast::Import { target, is_module: node.has(Rule::module) });
            }
            Rule::timezone => self.file.zones.push(self.string(&node.children[1])),
            Rule::window => {
                let [from, to] = [2, 4].map(|index| self.moment(&node.children[index]));
                self.file.windows.push(ast::Window { from: from?, to: to?, span: node.span });
            }
            Rule::roles => {
                let items: Vec<_> =
                    node.children[1].children.iter().filter_map(|item| self.role(item)).collect();
                self.file.roles.extend(items);
            }
            Rule::calendar => {
                let calendar = ast::Calendar {
                    name: self.named(node)?,
                    schedule: self.schedule(&node.children[3]),
                    span: node.span,
                };
                self.file.calendars.push(calendar);
            }
            Rule::reb => {
                let events = node.children[1]
                    .all(Rule::event)
                    .filter_map(|event| self.event(event))
                    .collect();
                self.file.rebs.push(ast::Reb { events, span: node.span });
            }
            Rule::workflow => {
                let workflow = ast::Workflow {
                    block: self.block(node),
                    adaptive: node.has(Rule::kw_adaptive),
                };
                self.file.workflows.push(workflow);
            }
            Rule::policy | Rule::template | Rule::apply => {
                let policy = self.policy(node, broken)?;
                self.file.policies.push(policy);
            }
            Rule::test => {
                let steps =
                    node.children[2].all(Rule::step).filter_map(|step| self.step(step)).collect();
                let test = ast::Test { name: self.named(node)?, steps, span: node.span };
                self.file.tests.push(test);
            }
            _ => {}
        }
        Some(())
    }

    fn role(&mut self, node: &Node) -> Option<ast::RoleItem> {
        if node.rule == Rule::load {
            return Some(ast::RoleItem::Load(self.string(&node.children[1])));
        }
        if node.rule == Rule::exclusive {
            return Some(ast::RoleItem::Exclusive { roles: self.names(node), span: node.span });
        }
        let name = self.named(node)?;
        let [parents, members] = [Rule::parents, Rule::members]
            .map(|rule| node.child(rule).map_or(Vec::new(), |list| self.names(list)));
        Some(ast::RoleItem::Role { name, parents, members, span: node.span })
    }

    fn step(&mut self, node: &Node) -> Option<ast::Step> {
        let time = match &node.children[1] {
            time if time.rule == Rule::moment => ast::StepTime::Date(self.moment(time)?),
            time => ast::StepTime::Seconds(self.duration(time)?),
        };
        let mut names = self.names(node);
        let (task, user) = (names.pop()?, names.pop());
        if user.is_none() && !node.has(Rule::kw_happens) {
            return None;
        }
        let side = if node.has(Rule::kw_starts) || node.has(Rule::kw_start) {
            ast::Side::Start
        } else {
            ast::Side::End
        };
        Some(ast::Step {
            time,
            user,
            allowed: !node.has(Rule::kw_cannot),
            side,
            task,
            span: node.span,
        })
    }

    fn text(&self, node: &Node) -> &'a str {
        &self.text[node.span.range()]
    }

    /// The value of a literal. One that has none is reported.
    fn accept<T>(&mut self, literal: Literal<T>) -> Option<T> {
        match literal {
            Ok(value) => Some(value),
            Err(diagnostic) => {
                self.diagnostics.push(*diagnostic);
                None
            }
        }
    }

    fn string(&self, node: &Node) -> ast::Name {
        ast::Name { text: literal::unquote(self.text(node)), span: node.span }
    }

    fn name(&mut self, node: &Node) -> Option<ast::Name> {
        Some(ast::Name {
            text: self.accept(literal::name(self.text(node), node.span))?,
            span: node.span,
        })
    }

    /// The first name among the node's children.
    fn named(&mut self, node: &Node) -> Option<ast::Name> {
        self.name(node.child(Rule::name)?)
    }

    fn names(&mut self, node: &Node) -> Vec<ast::Name> {
        let names =
            node.children.iter().filter(|child| matches!(child.rule, Rule::name | Rule::member));
        names.filter_map(|name| self.name(name)).collect()
    }

    fn number(&mut self, node: &Node) -> Option<i64> {
        self.accept(literal::number(self.text(node), node.span))
    }

    fn duration(&mut self, node: &Node) -> Option<i64> {
        self.accept(literal::duration(self.text(node), self.file.unit, node.span))
    }

    fn moment(&mut self, node: &Node) -> Option<ast::Moment> {
        self.accept(literal::moment(self.text(node), node.span))
    }

    /// The child that may be written only once.
    fn once<'n>(&mut self, node: &'n Node, rule: Rule) -> Option<&'n Node> {
        let mut all = node.all(rule);
        let first = all.next()?;
        if let Some(again) = all.next() {
            let message = format!("`{}` is given twice", self.text(&first.children[0]));
            self.diagnostics.push(
                Diagnostic::new(Code::Syntax, message, again.span, "again here")
                    .label(first.span, "first here"),
            );
        }
        Some(first)
    }
}
