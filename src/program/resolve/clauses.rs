//! The time that a prohibition is limited by.

use super::{Kind, Resolver};
use crate::diagnostic::{Code, Diagnostic};
use crate::program::flow::owners_of_points;
use crate::program::policies::{Anchor, Clause, Slot};
use crate::program::symbols::Namespace;
use crate::program::workflow::{ORIGIN, PointId};
use crate::source::text::quote;
use crate::syntax::ast::{self, Amount, Name, Side, When};

impl Resolver<'_, '_> {
    pub(super) fn clause(&mut self, op: ast::Op, when: &When) -> Option<Clause> {
        let (amount, point) = match when {
            When::Date(moment) => {
                return Some(Clause {
                    op,
                    anchor: Anchor::Point(ORIGIN),
                    seconds: self.builder.seconds(*moment)?,
                    parameter: None,
                });
            }
            When::After(amount, point) => (amount, point),
        };
        let anchor = self.anchor(point);
        let (seconds, parameter) = match amount {
            Amount::Seconds(seconds) => (*seconds, None),
            Amount::Parameter(name) => (0, Some(self.duration_parameter(name)?)),
        };
        Some(Clause { op, anchor: anchor?, seconds, parameter })
    }

    fn duration_parameter(&mut self, name: &Name) -> Option<Slot> {
        let definition = self.builder.symbols.definition(Namespace::Flow, &name.text);
        let found = match (self.local(name), definition) {
            (Some(slot), _) if self.locals[slot].kind.is_some() => {
                return self.expect(slot, Kind::Duration, name.span);
            }
            (None, None) => {
                return self.unknown(Namespace::Test, name, "duration parameter", Kind::Duration);
            }
            (_, Some(definition)) => definition.with_article(),
            (Some(_), None) => "a variable".to_owned(),
        };
        let written = self.builder.sources.text(name.span);
        let help = format!("write `start({written})` or `end({written})`");
        self.mismatch(name, &found, "a time", &help)
    }

    fn anchor(&mut self, point: &ast::PointRef) -> Option<Anchor> {
        let ast::PointRef::Of(side, name) = point else { return Some(Anchor::Point(ORIGIN)) };
        match (self.local(name), side) {
            (Some(slot), Side::Start | Side::End) => {
                self.expect(slot, Kind::Task, name.span).map(|slot| Anchor::Task(slot, *side))
            }
            (Some(_), _) => self.mismatch(
                name,
                "a variable",
                "a parallel block",
                "a task has only a `start` and an `end`",
            ),
            (None, _) => self.point(*side, name).map(Anchor::Point),
        }
    }

    fn point(&mut self, side: Side, name: &Name) -> Option<PointId> {
        let workflow = self.workflow?;
        let Some(definition) = self.builder.symbols.mention(Namespace::Flow, name) else {
            return self.unknown(Namespace::Flow, name, owners_of_points(workflow), Kind::Task);
        };
        let point = self.builder.point_of(definition, side, name, workflow)?;
        if !workflow.happens(point) {
            let message = format!("{} happens in no run", quote(&workflow.point_name(point)));
            let warning = Diagnostic::new(Code::NoEffect, message, name.span, "never comes")
                .note("its time stays in the future: `before` blocks for good, and `after` never");
            self.builder.report(warning);
        }
        Some(point)
    }
}
