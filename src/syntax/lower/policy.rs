//! Policies, templates and their statements.

use super::Lower;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::syntax::ast::{
    Amount, Argument, Condition, Has, Op, PointRef, Policy, PolicyKind, Set, Side, Statement, Type,
    When,
};
use crate::syntax::{Node, Rule};
use std::iter::Peekable;

type Nodes<'n> = Peekable<std::slice::Iter<'n, Node>>;

impl Lower<'_> {
    pub(super) fn policy(&mut self, node: &Node, broken: bool) -> Option<Policy> {
        let name = self.named(node)?;
        let body = node
            .child(Rule::policy_body)
            .map(|body| if broken { None } else { self.body(body, 0) });
        let kind = match (node.rule, body) {
            (Rule::template, body) => {
                let parameter = |parameter: &Node| {
                    let kind = match parameter.children[2].rule {
                        Rule::kw_task => Type::Task,
                        Rule::kw_tasks => Type::Tasks,
                        _ => Type::Duration,
                    };
                    Some((self.named(parameter)?, kind))
                };
                PolicyKind::Template(
                    node.all(Rule::parameter).map(parameter).collect::<Option<_>>()?,
                    body.flatten(),
                )
            }
            (Rule::apply, _) => {
                let arguments =
                    node.children[2..].iter().filter_map(|argument| match argument.rule {
                        Rule::duration => Some(
                            self.delay(argument)
                                .map(|seconds| Argument::Duration(seconds, argument.span)),
                        ),
                        Rule::name | Rule::task_list => Some(self.set(argument).map(Argument::Set)),
                        _ => None,
                    });
                PolicyKind::Apply(arguments.collect::<Option<_>>()?)
            }
            (_, Some(body)) => PolicyKind::Policy(body),
            (_, None) => PolicyKind::Precedence,
        };
        let overrides = node.child(Rule::overrides).map_or(Vec::new(), |list| self.names(list));
        Some(Policy { name, kind, overrides, span: node.span })
    }

    fn body(&mut self, node: &Node, depth: usize) -> Option<Statement> {
        let mut statements = Vec::new();
        for statement in node.all(Rule::statement) {
            let mut nodes = statement.children.iter().peekable();
            let lowered = self.statement(&mut nodes, depth);
            if let (Some(_), Some(stray)) = (&lowered, nodes.next()) {
                self.diagnostics.push(Diagnostic::new(
                    Code::Syntax,
                    "this `else` has no `if`",
                    stray.span,
                    "every `if` before it is complete",
                ));
                return None;
            }
            statements.push(lowered);
        }
        statements.into_iter().collect::<Option<_>>().map(Statement::Block)
    }

    fn statement(&mut self, nodes: &mut Nodes, depth: usize) -> Option<Statement> {
        let node = nodes.next()?;
        let depth = depth + node.all(Rule::name).count().max(1);
        if depth > limits::NESTING {
            self.diagnostics.push(Diagnostic::limit(
                "levels of nesting",
                limits::NESTING,
                node.span,
            ));
            return None;
        }
        Some(match node.rule {
            Rule::quantifier => {
                let split = node
                    .children
                    .iter()
                    .position(|child| child.rule == Rule::kw_in)
                    .unwrap_or(node.children.len());
                let names = node.children[..split].iter().filter(|child| child.rule == Rule::name);
                let variables = names.map(|name| self.name(name)).collect::<Option<_>>()?;
                let set = match node.children.get(split + 1) {
                    Some(set) => Some(self.set(set)?),
                    None => None,
                };
                Statement::ForAll { variables, set, body: Box::new(self.statement(nodes, depth)?) }
            }
            Rule::guard => {
                let condition = self.condition(&node.children[1])?;
                let then = Box::new(self.statement(nodes, depth)?);
                let otherwise = match nodes.next_if(|next| next.rule == Rule::kw_else) {
                    Some(_) => Some(Box::new(self.statement(nodes, depth)?)),
                    None => None,
                };
                Statement::If { condition, then, otherwise }
            }
            Rule::prohibition => {
                let [user, task] = self.names(node).try_into().ok()?;
                let side =
                    if node.lead() == Rule::kw_cannotStart { Side::Start } else { Side::End };
                let clause = match node.child(Rule::clause) {
                    Some(clause) => Some(self.clause(clause)?),
                    None => None,
                };
                Statement::Cannot { side, user, task, clause, span: node.span }
            }
            _ => self.body(node, depth)?,
        })
    }

    fn clause(&mut self, node: &Node) -> Option<(Op, When)> {
        let op = match node.lead() {
            Rule::kw_before => Op::LessOrEqual,
            Rule::kw_strictly => Op::Less,
            Rule::kw_after => Op::Greater,
            Rule::kw_from => Op::GreaterOrEqual,
            Rule::kw_at => Op::Equal,
            _ => Op::NotEqual,
        };
        let when = node.child(Rule::when)?;
        let first = &when.children[0];
        let amount = match first.rule {
            Rule::moment => return Some((op, When::Date(self.moment(first)?))),
            Rule::duration => Amount::Seconds(self.delay(first)?),
            Rule::name => Amount::Parameter(self.name(first)?),
            _ => Amount::Seconds(0),
        };
        let point =
            when.child(Rule::point).map_or(Some(PointRef::Origin), |point| self.point(point))?;
        Some((op, When::After(amount, point)))
    }

    fn delay(&mut self, node: &Node) -> Option<i64> {
        let seconds = self.duration(node)?;
        if seconds < 0 {
            let diagnostic = Diagnostic::new(
                Code::InvalidRange,
                "a policy's duration cannot be negative",
                node.span,
                "below zero",
            );
            self.diagnostics
                .push(diagnostic.help("a rule cannot know of a point before it happens"));
            return None;
        }
        Some(seconds)
    }

    fn set(&mut self, node: &Node) -> Option<Set> {
        Some(match node.rule {
            Rule::authorized => Set::Authorized(self.named(node)?, node.span),
            Rule::task_list => Set::List(self.names(node), node.span),
            _ => Set::Named(self.name(node)?),
        })
    }

    fn condition(&mut self, node: &Node) -> Option<Condition> {
        let negate = |condition: Condition, negated: bool| {
            if negated { Condition::Not(Box::new(condition)) } else { condition }
        };
        Some(match node.rule {
            Rule::condition | Rule::conjunction => {
                let mut parts = node
                    .children
                    .iter()
                    .step_by(2)
                    .map(|part| self.condition(part))
                    .collect::<Option<Vec<_>>>()?;
                match node.rule {
                    _ if parts.len() == 1 => parts.pop()?,
                    Rule::condition => Condition::Or(parts),
                    _ => Condition::And(parts),
                }
            }
            Rule::negation => negate(
                self.condition(node.children.last()?)?,
                node.children.len().is_multiple_of(2),
            ),
            Rule::group => self.condition(&node.children[1])?,
            Rule::relation if node.has(Rule::kw_in) => {
                Condition::In(self.named(node)?, self.set(&node.children[2])?)
            }
            _ => {
                let [first, second] = self.names(node).try_into().ok()?;
                let has = match node.lead() {
                    Rule::kw_precedes => return Some(Condition::Precedes(first, second)),
                    Rule::kw_concurrent => return Some(Condition::Concurrent(first, second)),
                    Rule::kw_hasStarted => Has::Started,
                    Rule::kw_hasEnded => Has::Ended,
                    Rule::kw_hasExecuted => Has::Executed,
                    _ => {
                        return Some(negate(
                            Condition::Equal(first, second),
                            node.has(Rule::differs),
                        ));
                    }
                };
                Condition::Has { has, user: first, task: second, span: node.span }
            }
        })
    }
}
