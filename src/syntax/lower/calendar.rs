//! Calendars and the lines of a `reb`.

use super::Lower;
use crate::calendar::{DAY, Days, Level, Part, Pattern, Period, Place, Wall, duration};
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::syntax::{Node, Rule, ast, literal, tokens};

const WEEKDAYS: [Rule; 7] = [
    Rule::kw_Mon,
    Rule::kw_Tue,
    Rule::kw_Wed,
    Rule::kw_Thu,
    Rule::kw_Fri,
    Rule::kw_Sat,
    Rule::kw_Sun,
];

fn period(node: &Node) -> Option<Period> {
    Some(match node.child(Rule::period)?.lead() {
        Rule::kw_Years => Period::Years,
        Rule::kw_Months => Period::Months,
        Rule::kw_Weeks => Period::Weeks,
        Rule::kw_Days => Period::Days,
        Rule::kw_Hours => Period::Hours,
        _ => Period::Minutes,
    })
}

/// The node's weekday or range of them, or else every day. Bit 0 is Monday.
fn weekdays(node: &Node) -> u8 {
    let number = |day: &Node| WEEKDAYS.iter().position(|&rule| rule == day.lead()).unwrap_or(0);
    let first = node.child(Rule::weekday).map_or(0, number);
    let last = node.all(Rule::weekday).last().map_or(6, number);
    (0..=(last + 7 - first) % 7).map(|step| 1 << ((first + step) % 7)).sum()
}

impl Lower<'_> {
    pub(super) fn event(&mut self, node: &Node) -> Option<ast::RebLine> {
        let mut names = self.names(node).into_iter();
        let [from, until] = [Rule::from, Rule::until]
            .map(|rule| self.once(node, rule).and_then(|part| self.moment(&part.children[1])));
        let priority = self.once(node, Rule::priority).and_then(|part| {
            Some(
                self.number(part.child(Rule::number)?)? * if part.has(Rule::dash) { -1 } else { 1 },
            )
        });
        Some(ast::RebLine {
            enable: node.lead() == Rule::kw_enable,
            role: names.next()?,
            in_role: match node.child(Rule::in_role) {
                Some(clause) => Some(self.named(clause)?),
                None => None,
            },
            during: node
                .child(Rule::schedule)
                .map(|schedule| self.schedule(schedule))
                .unwrap_or_default(),
            with: names.next(),
            from,
            until,
            priority: priority.unwrap_or(0),
            zone: self.once(node, Rule::timezone).map(|zone| self.string(&zone.children[1])),
            span: node.span,
        })
    }

    pub(super) fn schedule(&mut self, node: &Node) -> ast::Schedule {
        let mut parts: Vec<Part> =
            node.all(Rule::periodic).filter_map(|part| self.periodic(part)).collect();
        for part in node.all(Rule::weekly) {
            self.weekly(part, &mut parts);
        }
        let files = node.all(Rule::load).map(|load| self.string(&load.children[1])).collect();
        ast::Schedule { parts, names: self.names(node), files, span: node.span }
    }

    fn invalid<T>(&mut self, code: Code, message: String, node: &Node, label: &str) -> Option<T> {
        self.diagnostics.push(Diagnostic::new(code, message, node.span, label));
        None
    }

    fn periodic(&mut self, node: &Node) -> Option<Part> {
        let every = period(node)?;
        let (mut outer, mut levels) = (every, Vec::new());
        for level in node.all(Rule::level) {
            let inner = period(level)?;
            if inner <= outer {
                let message = format!("`{inner:?}` do not fit inside `{outer:?}`");
                return self.invalid(
                    Code::InvalidCalendar,
                    message,
                    level,
                    "each part must use a smaller period than the one before",
                );
            }
            let most = (outer.longest() + inner.longest() - 1) / inner.longest();
            let indices = match &level.children[1] {
                all if all.rule == Rule::kw_all => vec![(1, most)],
                one if one.rule == Rule::number => vec![self.indices(one, one, (inner, most))?],
                set => set
                    .all(Rule::index)
                    .map(|index| {
                        self.indices(&index.children[0], index.children.last()?, (inner, most))
                    })
                    .collect::<Option<_>>()?,
            };
            levels.push(Level { period: inner, indices });
            outer = inner;
        }
        let written = node.child(Rule::length);
        let length = match written {
            Some(length) => Some(self.length(length)?),
            None => None,
        };
        let to_span = written.map(|length| length.children[1].span.to(length.span));
        Some(Part {
            pattern: Pattern::Periodic { every, levels, length },
            span: node.span,
            from_span: None,
            to_span,
        })
    }

    fn indices(
        &mut self,
        first: &Node,
        last: &Node,
        (period, most): (Period, i64),
    ) -> Option<(i64, i64)> {
        let (low, high) = (self.number(first)?, self.number(last)?);
        if low == 0 {
            return self.invalid(
                Code::InvalidRange,
                format!("`{period:?}` are counted from 1"),
                first,
                "`{1}.Hours` is the hour that starts at 00:00",
            );
        }
        if low > high {
            return self.invalid(
                Code::InvalidRange,
                format!("`{low}..{high}` runs backwards"),
                first,
                "the lower index comes first",
            );
        }
        if low > most {
            let diagnostic = Diagnostic::new(
                Code::NoOccurrence,
                format!("index {low} never occurs"),
                first.span,
                format!("there are at most {most} `{period:?}` here"),
            );
            self.warnings.push(diagnostic);
        }
        Some((low, high.min(most)))
    }

    fn length(&mut self, node: &Node) -> Option<(i64, Period)> {
        let (count, unit) = (self.number(node.child(Rule::number)?)?, period(node)?);
        if count == 0 {
            return self.invalid(
                Code::InvalidRange,
                "an occurrence cannot be empty".to_owned(),
                node,
                "its length is zero",
            );
        }
        if count * unit.longest() > limits::DURATION {
            self.diagnostics.push(Diagnostic::limit(
                "seconds in a duration",
                limits::DURATION,
                node.span,
            ));
            return None;
        }
        Some((count, unit))
    }

    fn weekly(&mut self, node: &Node, parts: &mut Vec<Part>) {
        let days: Vec<Days> = node.all(Rule::days).filter_map(|days| self.days(days)).collect();
        let days: std::sync::Arc<[Days]> = days.into();
        let part = |from: i64, to: i64| Part {
            pattern: Pattern::Daily { days: days.clone(), from, to },
            span: node.span,
            from_span: None,
            to_span: None,
        };
        if !node.has(Rule::clock_span) {
            parts.push(part(0, DAY));
        }
        for span in node.all(Rule::clock_span) {
            let ends = [&span.children[0], &span.children[2]];
            if let [Some(from), Some(to)] =
                ends.map(|end| self.accept(literal::clock(self.text(end), end.span)))
            {
                let to = if to <= from { to + DAY } else { to };
                parts.push(Part {
                    from_span: Some(ends[0].span),
                    to_span: Some(ends[1].span),
                    ..part(from, to)
                });
            }
        }
    }

    fn days(&mut self, node: &Node) -> Option<Days> {
        let place = match node.lead() {
            Rule::kw_daily | Rule::weekday => return Some(Days::Weekdays(weekdays(node))),
            Rule::date => return self.dates(node),
            Rule::kw_first => Place::Nth(1),
            Rule::kw_second => Place::Nth(2),
            Rule::kw_third => Place::Nth(3),
            Rule::kw_fourth => Place::Nth(4),
            _ => Place::Last,
        };
        Some(Days::Monthly(place, weekdays(node)))
    }

    fn dates(&mut self, node: &Node) -> Option<Days> {
        let mut day = |date: &Node| {
            Some(Wall::midnight(self.accept(literal::date(self.text(date), date.span))?).day())
        };
        let (first, last) = (day(&node.children[0])?, day(node.all(Rule::date).last()?)?);
        if first > last {
            return self.invalid(
                Code::InvalidRange,
                "these dates run backwards".to_owned(),
                node,
                "the earlier one comes first",
            );
        }
        let Some(every) = node.child(Rule::every) else { return Some(Days::Dates(first, last)) };
        let step = self.step_in_days(&every.children[1])?;
        let days = last - first + 1;
        if days > 1 && days >= step {
            let message = format!("{days} days, again every {step}, leave no day out");
            let (warning, text) = (
                Diagnostic::new(Code::NoEffect, message, every.span, "no break"),
                format!("{}d", days + step),
            );
            let help = format!(
                "a step runs from one first day to the next: {days} on and {step} off is `every {text}`"
            );
            self.warnings.push(warning.help(help).fix(
                format!("write `every {text}`"),
                every.children[1].span,
                text,
            ));
        }
        Some(Days::Every { first, last, step })
    }

    fn step_in_days(&mut self, node: &Node) -> Option<i64> {
        let (seconds, text) = (self.duration(node)?, self.text(node));
        if seconds > 0 && seconds % DAY == 0 {
            return Some(seconds / DAY);
        }
        let next = tokens(&self.text[node.span.end as usize..]).next();
        if next.is_some_and(|(_, word)| duration::unit_meant(word).is_some()) {
            return None; // `every 2 weeks` has its own error.
        }
        let message = "dates repeat after a whole number of days, at least one";
        let label = format!("this is {}", duration::show(seconds));
        let diagnostic = Diagnostic::new(Code::InvalidRange, message, node.span, label);
        self.diagnostics.push(if text.parse::<u16>().is_ok_and(|days| days > 0) {
            diagnostic.fix(format!("write `{text}d`"), node.span, format!("{text}d"))
        } else {
            diagnostic.help("write a step such as `8d` or `2w`")
        });
        None
    }
}
