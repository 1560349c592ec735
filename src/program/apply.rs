//! Declares policies and templates, and binds each `apply` to its arguments.

use super::builder::Builder;
use super::policies::{Body, Policy, Template, Value};
use super::resolve::Resolver;
use super::symbols::{Definition, Namespace};
use super::task_set::TaskSet;
use super::workflow::Workflow;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::text::{count, quote};
use crate::syntax::ast::{self, Argument, PolicyKind, Type};
use std::sync::Arc;

impl Builder<'_> {
    pub(super) fn policies(
        &mut self,
        trees: &[&ast::File],
        workflow: Option<&Workflow>,
    ) -> (Vec<Policy>, Vec<Template>) {
        let written = || trees.iter().flat_map(|tree| &tree.policies);
        let mut templates = Vec::new();
        for policy in written() {
            match &policy.kind {
                PolicyKind::Policy(_) => {
                    self.symbols.declare(&policy.name, Definition::Policy, policy.span);
                }
                PolicyKind::Template(parameters, body) => {
                    self.symbols.declare(
                        &policy.name,
                        Definition::Template(templates.len()),
                        policy.span,
                    );
                    let body =
                        Resolver::body(self, workflow, parameters, body.as_ref(), policy.span);
                    let parameters =
                        parameters.iter().map(|(name, kind)| (name.text.clone(), *kind)).collect();
                    templates.push(Template { name: policy.name.text.clone(), parameters, body });
                }
                PolicyKind::Apply(_) | PolicyKind::Precedence => {}
            }
        }

        let (mut policies, mut precedences) =
            (Vec::new(), rustc_hash::FxHashMap::<&str, Vec<String>>::default());
        for policy in written() {
            let known = |name: &&ast::Name| {
                self.symbols.resolve(Namespace::Policy, name, "policy").is_some()
            };
            let overrides: Vec<String> =
                policy.overrides.iter().filter(known).map(|name| name.text.clone()).collect();
            let (span, bound) = match &policy.kind {
                PolicyKind::Policy(body) => (
                    policy.name.span,
                    Resolver::body(self, workflow, &[], body.as_ref(), policy.span)
                        .map(|body| (body, Vec::new())),
                ),
                PolicyKind::Apply(arguments) => {
                    (policy.span, self.apply(policy, arguments, &templates, workflow))
                }
                PolicyKind::Precedence => {
                    self.symbols.resolve(Namespace::Policy, &policy.name, "policy");
                    precedences.entry(&policy.name.text).or_default().extend(overrides);
                    continue;
                }
                PolicyKind::Template(..) => continue,
            };
            let overrides_at = policy
                .overrides
                .last()
                .map_or((span.after(), false), |last| (last.span.after(), true));
            let (name, applied) = (policy.name.text.clone(), span == policy.span);
            let Some((body, arguments)) = bound else { continue };
            policies.push(Policy {
                name,
                span,
                extent: policy.span,
                applied,
                body,
                arguments,
                overrides,
                overrides_at,
            });
        }
        for policy in &mut policies {
            policy
                .overrides
                .extend(precedences.get(policy.name.as_str()).into_iter().flatten().cloned());
        }
        (policies, templates)
    }

    /// The error for `separate(Admin, Auditor)`, where each name is a role's and no task's.
    fn separated_roles(&self, apply: &ast::Policy, arguments: &[Argument]) -> Option<Diagnostic> {
        let mut roles = Vec::new();
        for argument in arguments {
            match argument {
                Argument::Set(ast::Set::Named(name)) => roles.push(name),
                Argument::Set(ast::Set::List(names, _)) => roles.extend(names),
                _ => return None,
            }
        }
        let is_role = |name: &&ast::Name| {
            self.symbols.find(Namespace::Role, &name.text).is_some()
                && self.symbols.find(Namespace::Flow, &name.text).is_none()
        };
        let separates = matches!(apply.name.text.as_str(), "separate" | "separate_all");
        if !separates || roles.len() < 2 || !roles.iter().all(is_role) {
            return None;
        }
        let names: Vec<&str> = roles.iter().map(|name| self.sources.text(name.span)).collect();
        let line = format!("exclusive {}", names.join(", "));
        let message = format!("{} keeps tasks apart, and these are roles", quote(&apply.name.text));
        let span = roles[0].span.to(roles[roles.len() - 1].span);
        let error = Diagnostic::new(Code::UnknownName, message, span, "no tasks have these names")
            .help(format!("so that nobody holds two of them, write `{line}` in `roles`"));
        let newline = self.sources.get(span.file).newline();
        let block = format!("roles {{{newline}  {line}{newline}}}");
        Some(error.fix(format!("write `{line}`"), apply.span, block))
    }

    fn apply(
        &mut self,
        apply: &ast::Policy,
        arguments: &[Argument],
        templates: &[Template],
        workflow: Option<&Workflow>,
    ) -> Option<(Arc<Body>, Vec<Value>)> {
        let name = quote(&apply.name.text);
        let Definition::Template(index) =
            self.symbols.resolve(Namespace::Policy, &apply.name, "template")?
        else {
            self.report(Diagnostic::new(
                Code::TypeMismatch,
                format!("{name} is a policy, not a template"),
                apply.name.span,
                "a policy is in force without `apply`",
            ));
            return None;
        };
        if workflow.is_some()
            && let Some(error) = self.separated_roles(apply, arguments)
        {
            self.report(error);
            return None;
        }
        let template = &templates[index];
        let help = format!("the template is `{}`", template.signature());
        if arguments.len() != template.parameters.len() {
            let message = format!(
                "{name} takes {}, not {}",
                count(template.parameters.len(), "argument"),
                arguments.len()
            );
            let takes_a_set = matches!(template.parameters[..], [(_, Type::Tasks)]);
            let help = if template.name == "separate" && arguments.len() > 2 {
                format!("{help}; for more tasks there is `separate_all({{A, B, C}})`")
            } else if takes_a_set {
                format!("{help}; list its tasks in braces, as in `{{A, B, C}}`")
            } else {
                help
            };
            self.report(
                Diagnostic::new(Code::TypeMismatch, message, apply.span, "applied here").help(help),
            );
            return None;
        }
        let mut values = Vec::new();
        for (argument, (parameter, kind)) in arguments.iter().zip(&template.parameters) {
            let (value, span) = match argument {
                Argument::Duration(seconds, span) => (Some(Value::Seconds(*seconds)), *span),
                Argument::Set(set) => (Resolver::argument(self, workflow, set), set.span()),
            };
            let Some(value) = value else { continue };
            match (value, kind) {
                (Value::Task(task), Type::Tasks) => values.push(Value::Tasks(TaskSet::of([task]))),
                (value @ Value::Task(_), Type::Task)
                | (value @ Value::Tasks(_), Type::Tasks)
                | (value @ Value::Seconds(_), Type::Duration) => values.push(value),
                _ => {
                    let wanted = match kind {
                        Type::Task => "a task",
                        Type::Tasks => "a set of tasks",
                        Type::Duration => "a duration",
                    };
                    let message = format!("{} of {name} must be {wanted}", quote(parameter));
                    let diagnostic =
                        Diagnostic::new(Code::TypeMismatch, message, span, format!("not {wanted}"));
                    if template.name == "separate" && matches!(argument, Argument::Set(_)) {
                        let help = "to keep one task apart from several, write `separate_from(A, {B, C})`; \
                                    to keep each from each, `separate_all({A, B, C})`";
                        self.report(diagnostic.help(help));
                    } else {
                        self.report(diagnostic.help(&help));
                    }
                }
            }
        }
        if values.len() < arguments.len() {
            return None;
        }
        Some((template.body.clone()?, values))
    }
}
