//! Controllability as the window moves on.

use super::compile::Compiled;
use super::control::is_controllable;
use super::errors::{game_too_large, too_many, unfinished};
use crate::budget::{Budget, Undecided};
use crate::calendar::{DAY, Interval};
use crate::configuration::Setting;
use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::program::instant;
use crate::syntax::ast::Moment;

impl Compiled {
    /// The window moved on by `step` again and again, as long as it starts by `until`. Whole days
    /// keep to the wall clock across a clock change.
    pub fn sliding_windows(
        &self,
        step: i64,
        until: Moment,
    ) -> Result<Vec<Interval>, Box<Diagnostic>> {
        let zone = &self.program.clock.zone;
        let span = self
            .program
            .window
            .and_then(|window| window.written)
            .map(|(span, _)| span)
            .unwrap_or_default();
        let error = |code: Code, message: &str| Box::new(Diagnostic::new(code, message, span, ""));
        let first = self
            .program
            .window
            .ok_or_else(|| {
                error(
                    Code::MissingWindow,
                    "`--slide` needs a window to move; give the file one, or pass `--window`",
                )
            })?
            .period;
        let last = instant(until, zone, true).map_err(|problem| {
            error(problem.code, &format!("in `--until`: {}", problem.message))
        })? - i64::from(!until.has_time);
        let moved = |time: i64, by: i64| {
            if by > 0 && step % DAY == 0 {
                zone.instant(zone.wall(time).plus(by))
            } else {
                time + by
            }
        };
        let windows = (0..=limits::WINDOWS as i64)
            .map(|index| (moved(first.from, index * step), moved(first.to, index * step)));
        let windows: Vec<Interval> = windows
            .take_while(|&(from, _)| from <= last)
            .map(|(from, to)| Interval { from, to: to.max(from) })
            .collect();
        match windows.len() {
            0 => Err(error(Code::InvalidRange, "`--until` is before the window starts")),
            count if count > limits::WINDOWS => {
                Err(Box::new(Diagnostic::limit("windows to slide through", limits::WINDOWS, span)))
            }
            _ => Ok(windows),
        }
    }

    /// Whether the workflow is controllable in another window; nothing if that was not decided.
    pub fn controllable_in(
        &self,
        window: Interval,
        budget: &Budget,
    ) -> Result<Option<bool>, Box<Diagnostic>> {
        let Some(workflow) = self.program.workflow.as_ref().filter(|_| budget.spend(0).is_ok())
        else {
            return Ok(None);
        };
        let setting = Setting { window: Some(window), ..Setting::new(&self.program, workflow) };
        match is_controllable(&setting, &setting.shifts().map_err(too_many)?, budget) {
            Ok(verdict) => Ok(Some(verdict)),
            Err(Undecided::TooLarge) if workflow.is_adaptive => {
                Err(Box::new(game_too_large(workflow.name_span)))
            }
            Err(why) => match unfinished(why, workflow.name_span) {
                Some(error) => Err(error),
                None => Ok(None),
            },
        }
    }
}
