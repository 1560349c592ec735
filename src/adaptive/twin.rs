//! The game by trying every move of both sides, second by second, on runs that are written out.
//!
//! All that we know is the set of runs that fit what has happened, and the times so far.

use crate::testing::process::{INF, Process, Range};
use crate::testing::runs::{Kind, Run};
use std::collections::{BTreeMap, HashMap};

/// A moment, by a number that it has in every run.
type Key = usize;
type Times = BTreeMap<Key, i64>;

struct PlainRun {
    run: Run,
    keys: Vec<Key>,
    /// `to - from` lies in the range. Durations are among them, but are the world's to keep.
    limits: Vec<(Key, Key, Range)>,
    requires: Vec<(Key, Key, Range)>,
}

/// The runs that are still possible, the moments that have happened, and those times that matter.
type Memo = (Vec<usize>, Vec<Key>, Vec<i64>, i64);

pub struct Twin<'a> {
    process: &'a Process,
    runs: Vec<PlainRun>,
    known: HashMap<Memo, bool>,
}

impl<'a> Twin<'a> {
    pub fn new(process: &'a Process, runs: &[Run]) -> Self {
        let mut numbers = HashMap::new();
        let mut plain = Vec::new();
        for run in runs {
            let mut keys = Vec::new();
            for moment in &run.moments {
                let next = numbers.len();
                keys.push(
                    *numbers.entry((moment.point.clone(), moment.rounds.clone())).or_insert(next),
                );
            }
            let (mut limits, mut requires) = (Vec::new(), Vec::new());
            for (index, moment) in run.moments.iter().enumerate() {
                limits.extend(
                    moment.after.iter().map(|&(from, range)| (keys[from], keys[index], range)),
                );
            }
            for (from, to, range) in &process.requires {
                let pairs = run.measured(from, to);
                requires.extend(pairs.into_iter().map(|(from, to)| (keys[from], keys[to], *range)));
            }
            plain.push(PlainRun { run: run.clone(), keys, limits, requires });
        }
        Self { process, runs: plain, known: HashMap::new() }
    }

    pub fn is_controllable(&mut self) -> bool {
        let all: Vec<usize> = (0..self.runs.len()).collect();
        self.happen(&all, &Times::new(), 0, 0)
    }

    /// For a program that begins with an `await`.
    pub fn failing_arrivals(&mut self) -> Vec<i64> {
        let all: Vec<usize> = (0..self.runs.len()).collect();
        let (keys, end) = (self.runs[0].keys.clone(), self.runs[0].run.moments[2].clone());
        let (times, (_, range)) = (Times::from([(keys[0], 0), (keys[1], 0)]), end.after[0]);
        let mut seconds: Vec<i64> =
            (range.0..=range.1).map(|second| self.put_off(&end.kind, second)).collect();
        seconds.dedup();
        seconds.retain(|&second| !self.happen(&all, &times, keys[2], second));
        seconds
    }

    /// When an end that is due at this second comes.
    fn put_off(&self, kind: &Kind, second: i64) -> i64 {
        if !matches!(kind, Kind::World { during: true }) {
            return second;
        }
        let open = self.process.shifts[2].iter().find(|&&(_, to)| second <= to);
        open.map_or(INF, |&(from, _)| from.max(second))
    }

    /// Whether we win if a moment comes now, whatever the world decides with it.
    fn happen(&mut self, runs: &[usize], times: &Times, key: Key, now: i64) -> bool {
        let mut times = times.clone();
        times.insert(key, now);
        let mut by_decisions: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for &index in runs {
            let PlainRun { run, keys, requires, .. } = &self.runs[index];
            for (from, to, (low, high)) in requires {
                if let (Some(from), Some(to)) = (times.get(from), times.get(to))
                    && !(*low..=*high).contains(&(to - from))
                {
                    return false;
                }
            }
            let moment = keys.iter().position(|&other| other == key).unwrap();
            by_decisions.entry(run.moments[moment].reveals.clone()).or_default().push(index);
        }
        by_decisions.values().all(|runs| self.wins(runs, &times, now))
    }

    fn wins(&mut self, runs: &[usize], times: &Times, now: i64) -> bool {
        if now > self.process.horizon {
            return false;
        }
        if times.len() == self.runs[runs[0]].keys.len() {
            return true;
        }
        let mut relevant = times.clone();
        relevant.retain(|key, _| {
            let open = |&(from, to, range): &(Key, Key, Range)| {
                let is_open = (from == *key && !times.contains_key(&to))
                    || (to == *key && !times.contains_key(&from));
                is_open && range != (0, INF)
            };
            let required = |&(from, to, _): &(Key, Key, Range)| open(&(from, to, (0, 0)));
            runs.iter().any(|&run| {
                self.runs[run].limits.iter().any(open)
                    || self.runs[run].requires.iter().any(required)
            })
        });
        let memo =
            (runs.to_vec(), times.keys().copied().collect(), relevant.into_values().collect(), now);
        if let Some(&known) = self.known.get(&memo) {
            return known;
        }
        let wins = self.try_every_move(runs, times, now);
        self.known.insert(memo, wins);
        wins
    }

    fn try_every_move(&mut self, runs: &[usize], times: &Times, now: i64) -> bool {
        let PlainRun { run, keys, .. } = &self.runs[runs[0]];
        let (mut ours, mut theirs, mut forced) = (Vec::new(), Vec::new(), false);
        for (moment, &key) in run.moments.iter().zip(keys) {
            let since =
                |&(before, range): &(usize, Range)| Some((*times.get(&keys[before])?, range));
            let Some(gaps) = moment.after.iter().map(since).collect::<Option<Vec<_>>>() else {
                continue;
            };
            if times.contains_key(&key) {
                continue;
            }
            let is_in_time =
                gaps.iter().all(|&(since, (low, high))| (low..=high).contains(&(now - since)));
            let fits = |roles: &[usize], longest: i64| {
                let mut shifts = roles.iter().flat_map(|&role| &self.process.shifts[role]);
                shifts.any(|&(from, to)| from <= now && now + longest <= to)
            };
            match &moment.kind {
                Kind::Ours if is_in_time => ours.push(key),
                Kind::Start(roles, longest) if is_in_time && fits(roles, *longest) => {
                    ours.push(key)
                }
                Kind::World { .. } => {
                    let (start, (low, high)) = gaps[0];
                    if (start + low..=start + high)
                        .any(|due| self.put_off(&moment.kind, due) == now)
                    {
                        theirs.push(key);
                    }
                    forced |= self.put_off(&moment.kind, start + high) == now;
                }
                _ => {}
            }
        }
        theirs.into_iter().all(|key| self.happen(runs, times, key, now))
            && (forced
                || ours.into_iter().any(|key| self.happen(runs, times, key, now))
                || self.wins(runs, times, now + 1))
    }
}
