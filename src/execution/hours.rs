//! Whether a role or a user is enabled at any date, window or no window. Shifts are worked out for
//! one of them and one stretch at a time, as events ask for them.

use super::cache::{Cache, STRETCH};
use crate::calendar::{Cause, DAY, Interval, Reb, Shift, Subject, TooMany, When};
use crate::program::{Program, RoleId};
use rustc_hash::FxHashMap;
use std::sync::{Mutex, PoisonError};

/// The usual length of a stretch, and that for calendars which pass their limit in the usual one.
const LONG: i64 = STRETCH;
const SHORT: i64 = DAY / 4;

/// Whose lines are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Role(RoleId),
    /// An index into the `reb`'s posts.
    Post(usize),
}

#[derive(Debug)]
pub struct Hours {
    /// For each role, the numbers of its lines in the `reb`.
    lines: Vec<Vec<u32>>,
    known: Mutex<Known>,
}

type Known = Cache<(Holder, Interval), Result<Vec<Shift>, TooMany>>;

/// Stretches overlap by a second, so a shift that is cut by one goes on in the next.
fn stretch(instant: i64, length: i64) -> Interval {
    let from = instant - instant.rem_euclid(length);
    Interval { from: from - 1, to: from + length + 1 }
}

impl Hours {
    pub fn new(program: &Program) -> Self {
        let mut lines = vec![Vec::new(); program.people.roles.len()];
        for (index, line) in (0..).zip(&program.reb.events) {
            if let Some(role) = line.role() {
                lines[role.index()].push(index);
            }
        }
        Self { lines, known: Mutex::default() }
    }

    pub fn lines_of<'a>(&'a self, program: &'a Program, holder: Holder) -> &'a [u32] {
        match holder {
            Holder::Role(role) => &self.lines[role.index()],
            Holder::Post(post) => &program.reb.posts[post].lines,
        }
    }

    /// The last instant up to `to` until which the holder stays enabled from `from` on; nothing if
    /// they are not enabled at `from`.
    pub fn enabled_until(
        &self,
        program: &Program,
        holder: Holder,
        from: i64,
        to: i64,
    ) -> Result<Option<i64>, TooMany> {
        if self.lines_of(program, holder).is_empty() {
            return Ok(Some(to));
        }
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let mut at = from;
        loop {
            let mut end_in = |period: Interval| {
                self.shift_end(&mut known, program, holder, period, at).map(|end| (end, period))
            };
            let (end, period) =
                end_in(stretch(at, LONG)).or_else(|_| end_in(stretch(at, SHORT)))?;
            match end {
                None => return Ok((at > from).then_some(at)),
                Some(end) if end >= to || end < period.to => return Ok(Some(end.min(to))),
                Some(end) => at = end,
            }
        }
    }

    /// The holder's shifts that touch a period, in order. They may be cut off outside it.
    pub fn shifts(
        &self,
        program: &Program,
        holder: Holder,
        Interval { from, to }: Interval,
    ) -> Result<Vec<Shift>, TooMany> {
        if self.lines_of(program, holder).is_empty() {
            let (opened, closed) = (Cause::Window, Cause::Window);
            return Ok(vec![Shift { from: from - 1, to: to + 1, opened, closed }]);
        }
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut shifts, mut at) = (Vec::<Shift>::new(), from);
        while at <= to {
            let is_long = self.within(&mut known, program, holder, stretch(at, LONG)).is_ok();
            let period = stretch(at, if is_long { LONG } else { SHORT });
            for &shift in self.within(&mut known, program, holder, period)? {
                match shifts.last_mut() {
                    _ if shift.to < at || shift.from > to => {}
                    Some(last) if shift.from <= last.to => last.to = last.to.max(shift.to),
                    _ => shifts.push(shift),
                }
            }
            at = period.to - 1;
        }
        Ok(shifts)
    }

    /// The end, within `period`, of the holder's shift that holds `at`.
    fn shift_end(
        &self,
        known: &mut Known,
        program: &Program,
        holder: Holder,
        period: Interval,
        at: i64,
    ) -> Result<Option<i64>, TooMany> {
        let shifts = self.within(known, program, holder, period)?;
        let shift = shifts.get(shifts.partition_point(|shift| shift.to < at));
        Ok(shift.filter(|shift| shift.from <= at).map(|shift| shift.to))
    }

    fn within<'k>(
        &self,
        known: &'k mut Known,
        program: &Program,
        holder: Holder,
        period: Interval,
    ) -> Result<&'k [Shift], TooMany> {
        let shifts = known.get((holder, period), || {
            let all = self.reb_of(program, holder).shifts(&program.clock.zone, period);
            let own = all.map(|(mut by_role, _)| by_role.swap_remove(0));
            let size = own.as_ref().map_or(0, Vec::len);
            (own, size)
        });
        shifts.as_deref().map_err(|&limit| limit)
    }

    /// The part of the `reb` on which a holder depends, with the holder as its first role.
    fn reb_of(&self, program: &Program, holder: Holder) -> Reb {
        let mut numbers = FxHashMap::from_iter([(holder, RoleId::new(0))]);
        let (mut reb, mut waiting) = (Reb::default(), vec![holder]);
        while let Some(holder) = waiting.pop() {
            for &index in self.lines_of(program, holder) {
                let mut line = program.reb.events[index as usize].clone();
                line.subject = Subject::Role(numbers[&holder]);
                match &mut line.when {
                    When::During(parts) => {
                        for part in parts {
                            reb.parts.push(program.reb.parts[*part].clone());
                            *part = reb.parts.len() - 1;
                        }
                    }
                    When::With(other) => {
                        let next = RoleId::new(numbers.len());
                        *other = *numbers.entry(Holder::Role(*other)).or_insert_with(|| {
                            waiting.push(Holder::Role(*other));
                            next
                        });
                    }
                }
                reb.events.push(line);
            }
        }
        reb.order = program
            .reb
            .order
            .iter()
            .filter_map(|role| numbers.get(&Holder::Role(*role)).copied())
            .collect();
        if let Holder::Post(_) = holder {
            reb.order.push(RoleId::new(0));
        }
        reb
    }
}
