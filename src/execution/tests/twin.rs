//! The slow twin of the readings: tries every run that is written out, every way to match a log to
//! it, and every time for what the log leaves out.

use crate::testing::process::{INF, Node, Process};
use crate::testing::runs::{Kind, Mark, Run};
use std::cell::Cell;

/// Unlogged times are tried from this long before the origin, to this long after the last event.
const MARGIN: i64 = 40;

#[derive(Clone, Debug)]
pub struct Row {
    pub point: String,
    pub second: i64,
    pub user: &'static str,
}

/// A policy of one prohibition, as it is written.
#[derive(Clone, Debug)]
pub struct Ban {
    pub triggers: Vec<String>,
    /// Whether it binds the actor, and whether it binds the others.
    pub binds: (bool, bool),
    pub target: String,
    /// Its words, seconds and point.
    pub clause: Option<(&'static str, i64, String)>,
}

/// How much of a run must fit.
#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    /// The flow allows the rows, whatever their times.
    Flow,
    /// So do the limits and the policies, up to the points that lead to a row.
    SoFar,
    /// The run lacks no task, and fits in some order of what shares a second.
    Whole,
    /// It fits in every such order, and nothing comes before the origin.
    Surely,
}

pub struct Twin<'a> {
    pub process: &'a Process,
    pub runs: &'a [Run],
    pub bans: &'a [Ban],
}

struct Attempt<'a> {
    twin: &'a Twin<'a>,
    run: &'a Run,
    rows: &'a [Row],
    fit: Fit,
    /// The pairs of moments that the `require` of each number measures.
    requires: Vec<(usize, usize, usize)>,
    tries_left: &'a Cell<usize>,
}

fn begins_with_await(items: &[Node]) -> bool {
    match items.first() {
        Some(Node::Sequence(_, items)) => begins_with_await(items),
        first => matches!(first, Some(Node::Await { .. })),
    }
}

fn is_of_a_task(point: &str) -> bool {
    point.contains("(T")
}

impl Twin<'_> {
    /// Nothing if that takes too many tries to tell.
    pub fn fits(&self, rows: &[Row], fit: Fit) -> Option<bool> {
        if !rows.is_sorted_by_key(|row| row.second) {
            return Some(false);
        }
        let tries_left = Cell::new(6_000);
        for run in self.runs {
            let mut requires = Vec::new();
            for (number, (from, to, _)) in self.process.requires.iter().enumerate() {
                requires.extend(run.measured(from, to).into_iter().map(|(a, b)| (a, b, number)));
            }
            let attempt = Attempt { twin: self, run, rows, fit, requires, tries_left: &tries_left };
            if attempt.match_rows(&mut Vec::new()) {
                return Some(true);
            }
        }
        (tries_left.get() > 0).then_some(false)
    }
}

impl Attempt<'_> {
    /// `matched` has the moment of each row so far.
    fn match_rows(&self, matched: &mut Vec<usize>) -> bool {
        let moments = &self.run.moments;
        let is_missing = |index: usize, matched: &[usize]| {
            is_of_a_task(&moments[index].point) && !matched.contains(&index)
        };
        let Some(row) = self.rows.get(matched.len()) else {
            let lacks_a_task = (0..moments.len()).any(|index| is_missing(index, matched));
            return match self.fit {
                Fit::Flow => true,
                Fit::Whole | Fit::Surely if lacks_a_task => false,
                _ => self.try_times(matched),
            };
        };
        for index in (0..moments.len()).filter(|&index| moments[index].point == row.point) {
            if matched.iter().any(|&earlier| earlier >= index && self.run.leads(index, earlier))
                || (0..index).any(|it| is_missing(it, matched) && self.run.leads(it, index))
            {
                continue;
            }
            matched.push(index);
            if self.match_rows(matched) {
                return true;
            }
            matched.pop();
        }
        false
    }

    fn try_times(&self, matched: &[usize]) -> bool {
        let mut times = vec![None; self.run.moments.len()];
        times[0] = Some(0);
        for (row, &moment) in self.rows.iter().zip(matched) {
            times[moment] = Some(row.second);
        }
        let is_needed = |&index: &usize| {
            self.fit != Fit::SoFar
                || matched.iter().any(|&later| later > index && self.run.leads(index, later))
        };
        let open: Vec<usize> =
            (0..times.len()).filter(|&index| times[index].is_none()).filter(is_needed).collect();
        (0..times.len()).all(|index| self.keeps_limits(index, &times))
            && self
                .rows
                .iter()
                .zip(matched)
                .all(|(row, &end)| self.is_done_in_time(row, end, &times))
            && self.fill(&open, &mut times, matched)
    }

    /// For the end of a pausing task, whether the work fits its range in a role that counts.
    fn is_done_in_time(&self, row: &Row, moment: usize, times: &[Option<i64>]) -> bool {
        let (moments, process) = (&self.run.moments, self.twin.process);
        let (Kind::Done, Kind::Begin(roles)) = (&moments[moment].kind, &moments[moment - 1].kind)
        else {
            return true;
        };
        let (start, (low, high)) = (times[moment - 1].unwrap(), moments[moment].after[0].1);
        let mut roles = roles.clone();
        let holds = |role: &usize| process.members[*role].contains(row.user);
        let user = if roles.iter().any(holds) { row.user.chars().next().unwrap() } else { '?' };
        roles.retain(|role| user == '?' || holds(role));
        let is_there = |role: &usize| {
            let at = |second| {
                process.works(*role, user, second - 1) || process.works(*role, user, second)
            };
            at(start) && at(row.second)
        };
        if roles.iter().any(is_there) {
            roles.retain(is_there);
        }
        roles.iter().any(|&role| {
            let done = (start..row.second).filter(|&it| process.works(role, user, it)).count();
            (low..=high).contains(&(done as i64))
        })
    }

    fn fill(&self, open: &[usize], times: &mut [Option<i64>], matched: &[usize]) -> bool {
        let Some((&index, others)) = open.split_first() else {
            return (0..matched.len()).all(|row| !self.is_blocked(row, times, matched));
        };
        let is_later =
            |&(_, &moment): &(&Row, &usize)| moment > index && self.run.leads(index, moment);
        let next_row = self.rows.iter().zip(matched).find(is_later).map(|(row, _)| row.second);
        let last = next_row.unwrap_or(self.rows.last().map_or(0, |row| row.second) + MARGIN);
        let before = self.run.moments[index]
            .after
            .iter()
            .filter(|&&(it, _)| it > 0 && !self.is_arrival(index));
        let first = before.filter_map(|&(it, _)| times[it]).max().unwrap_or(-MARGIN);
        for second in first..=last {
            if self.tries_left.get() == 0 {
                break;
            }
            self.tries_left.set(self.tries_left.get() - 1);
            times[index] = Some(second);
            if self.keeps_limits(index, times) && self.fill(others, times, matched) {
                return true;
            }
        }
        times[index] = None;
        false
    }

    fn is_arrival(&self, moment: usize) -> bool {
        moment == 2 && begins_with_await(&self.twin.process.items)
    }

    /// The limits between one moment and the others that have a time.
    fn keeps_limits(&self, moment: usize, times: &[Option<i64>]) -> bool {
        for &(from, to, number) in &self.requires {
            let (low, high) = self.twin.process.requires[number].2;
            if let (Some(from), Some(to)) = (times[from], times[to])
                && !(low..=high).contains(&self.twin.process.measure(number, from, to))
            {
                return false;
            }
        }
        for (later, each) in self.run.moments.iter().enumerate().skip(moment) {
            for &(earlier, range) in &each.after {
                if (earlier == moment || later == moment)
                    && let (Some(since), Some(time)) = (times[earlier], times[later])
                    && !self.follows((earlier, since), (later, time), range)
                {
                    return false;
                }
            }
        }
        true
    }

    fn follows(
        &self,
        (earlier, since): (usize, i64),
        (later, time): (usize, i64),
        range: (i64, i64),
    ) -> bool {
        let shifts = &self.twin.process.shifts[2];
        let put_off = |due: i64| shifts.iter().find(|it| due <= it.1).map(|it| it.0.max(due));
        let is_scheduled = matches!(self.run.moments[later].kind, Kind::World { during: true });
        if self.is_arrival(later) {
            return !is_scheduled || put_off(time) == Some(time);
        }
        if matches!(self.run.moments[later].kind, Kind::Done) {
            return true;
        }
        if is_scheduled {
            return (since + range.0..=since + range.1).any(|due| put_off(due) == Some(time));
        }
        let is_of_the_window = earlier == 0 && range == (0, INF) && self.fit != Fit::Surely;
        is_of_the_window || (range.0..=range.1).contains(&(time - since))
    }

    fn is_blocked(&self, row: usize, times: &[Option<i64>], matched: &[usize]) -> bool {
        let Row { point, user, .. } = &self.rows[row];
        for ban in self.twin.bans.iter().filter(|ban| ban.target == *point) {
            for (earlier, &moment) in self.rows[..row].iter().zip(matched) {
                let is_bound = if earlier.user == *user { ban.binds.0 } else { ban.binds.1 };
                let is_own_end =
                    earlier.point != *point && earlier.point.replace("start", "end") == *point;
                if !is_bound
                    || !ban.triggers.contains(&earlier.point)
                    || (is_own_end && moment + 1 != matched[row])
                {
                    continue;
                }
                let Some(clause) = &ban.clause else { return true };
                if self.clause_blocks(clause, (moment, row), times, matched) {
                    return true;
                }
            }
        }
        false
    }

    fn clause_blocks(
        &self,
        (words, seconds, point): &(&str, i64, String),
        (trigger, row): (usize, usize),
        times: &[Option<i64>],
        matched: &[usize],
    ) -> bool {
        let (run, now, target) = (self.run, self.rows[row].second, matched[row]);
        let is_trigger =
            |it: &&Mark| it.moment == trigger && it.point == run.moments[trigger].point;
        let trigger = run.marks.iter().find(is_trigger).unwrap();
        // The point's occurrences so far, and how many of them surely came before the row.
        let (mut past, mut sure) = (Vec::new(), 0);
        for mark in run.marks.iter().filter(|mark| mark.point == *point) {
            let logged = matched.iter().position(|&moment| moment == mark.moment);
            if logged.is_some_and(|logged| logged >= row)
                || (target < mark.moment && run.leads(target, mark.moment))
                || (logged.is_none() && is_of_a_task(&run.moments[mark.moment].point))
            {
                continue;
            }
            let Some(time) = times[mark.moment] else { return false };
            let is_before =
                logged.is_some() || (mark.moment < target && run.leads(mark.moment, target));
            if is_before || time <= now {
                past.push((mark, time));
            }
            if is_before || time < now {
                sure = past.len();
            }
        }
        let mut verdicts = (sure..=past.len()).map(|count| {
            let in_round = past[..count].iter().rfind(|(mark, _)| mark.shares_a_round(trigger));
            let first_after = past[..count].iter().find(|(mark, _)| mark.moment > trigger.moment);
            let then = in_round.or(first_after).map_or(INF, |(_, time)| time + seconds);
            match *words {
                "before" => now <= then,
                "strictly before" => now < then,
                "after" => now > then,
                "from" => now >= then,
                "at" => now == then,
                _ => now != then,
            }
        });
        if self.fit == Fit::Surely { verdicts.any(|it| it) } else { verdicts.all(|it| it) }
    }
}
