//! The game by trying every move of both sides, second by second, on runs that are written out.
//!
//! All that we know is the set of runs that fit what has happened, and who did what when.

use crate::testing::process::{INF, Process, Range};
use crate::testing::runs::{Kind, Mark, Run};
use std::collections::{BTreeMap, HashMap};

/// A moment, by a number that it has in every run.
type Key = usize;
/// The user, if people are picked; and for a pausing task, the role and member whose hours count.
type Doer = (Option<char>, Option<(usize, char)>);
const NOBODY: Doer = (None, None);
/// For each moment that has happened, its second and who did it.
type Past = BTreeMap<Key, (i64, Doer)>;

/// A policy of one prohibition, as it is written.
#[derive(Clone, Debug)]
pub struct Prohibition {
    pub triggers: Vec<String>,
    /// Whether it binds the actor, and whether it binds the others.
    pub binds: (bool, bool),
    pub target: String,
    /// Its words, seconds and point.
    pub clause: Option<(&'static str, i64, String)>,
}

struct PlainRun {
    run: Run,
    keys: Vec<Key>,
    /// The pairs of moments that the `require` of each number measures.
    requires: Vec<(Key, Key, usize)>,
    /// Pairs of moments of which the time of one matters until the other has come.
    linked: Vec<(Key, Key)>,
}

pub struct Twin<'a> {
    process: &'a Process,
    /// Without any, nobody is picked.
    prohibitions: &'a [Prohibition],
    runs: Vec<PlainRun>,
    known: HashMap<(Vec<usize>, Past, i64), bool>,
}

impl<'a> Twin<'a> {
    pub fn new(process: &'a Process, runs: &[Run], prohibitions: &'a [Prohibition]) -> Self {
        let (mut numbers, mut plain) = (HashMap::new(), Vec::new());
        for run in runs {
            let mut keys = Vec::new();
            for moment in &run.moments {
                let next = numbers.len();
                keys.push(
                    *numbers.entry((moment.point.clone(), moment.rounds.clone())).or_insert(next),
                );
            }
            let (mut requires, mut linked) = (Vec::new(), Vec::new());
            for (index, moment) in run.moments.iter().enumerate() {
                let bounded = moment.after.iter().filter(|(_, range)| *range != (0, INF));
                linked.extend(bounded.map(|&(from, _)| (keys[from], keys[index])));
            }
            for (number, (from, to, _)) in process.requires.iter().enumerate() {
                for (from, to) in run.measured(from, to) {
                    requires.push((keys[from], keys[to], number));
                    linked.extend([(keys[from], keys[to]), (keys[to], keys[from])]);
                }
            }
            for prohibition in prohibitions {
                let Some((_, _, point)) = &prohibition.clause else { continue };
                for anchor in run.marks.iter().filter(|mark| mark.point == *point) {
                    let targets = run.marks.iter().filter(|mark| mark.point == prohibition.target);
                    linked.extend(targets.map(|target| (keys[anchor.moment], keys[target.moment])));
                }
            }
            plain.push(PlainRun { run: run.clone(), keys, requires, linked });
        }
        Self { process, prohibitions, runs: plain, known: HashMap::new() }
    }

    pub fn is_won(&mut self) -> bool {
        let all: Vec<usize> = (0..self.runs.len()).collect();
        self.happen(&all, &Past::new(), 0, (0, NOBODY))
    }

    /// For a program that begins with an `await`.
    pub fn failing_arrivals(&mut self) -> Vec<i64> {
        let all: Vec<usize> = (0..self.runs.len()).collect();
        let (keys, end) = (self.runs[0].keys.clone(), self.runs[0].run.moments[2].clone());
        let (past, (_, range)) =
            (Past::from([(keys[0], (0, NOBODY)), (keys[1], (0, NOBODY))]), end.after[0]);
        let mut seconds: Vec<i64> =
            (range.0..=range.1).map(|second| self.put_off(&end.kind, second)).collect();
        seconds.dedup();
        seconds.retain(|&second| !self.happen(&all, &past, keys[2], (second, NOBODY)));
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
    fn happen(&mut self, runs: &[usize], before: &Past, key: Key, deed: (i64, Doer)) -> bool {
        let mut past = before.clone();
        past.insert(key, deed);
        let mut by_decisions: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for &index in runs {
            let PlainRun { run, keys, requires, .. } = &self.runs[index];
            for &(from, to, number) in requires {
                let (low, high) = self.process.requires[number].2;
                if let (Some((from_time, _)), Some((to_time, _))) = (past.get(&from), past.get(&to))
                    && !(low..=high).contains(&self.process.measure(number, *from_time, *to_time))
                {
                    return false;
                }
            }
            let moment = keys.iter().position(|&other| other == key).unwrap();
            if self.is_blocked(&self.runs[index], before, moment, deed) {
                return false;
            }
            by_decisions.entry(run.moments[moment].reveals.clone()).or_default().push(index);
        }
        by_decisions.values().all(|runs| self.wins(runs, &past, deed.0))
    }

    fn is_blocked(
        &self,
        plain: &PlainRun,
        past: &Past,
        moment: usize,
        (now, (user, _)): (i64, Doer),
    ) -> bool {
        let PlainRun { run, keys, .. } = plain;
        let done = |mark: &Mark| past.get(&keys[mark.moment]).copied();
        for prohibition in
            self.prohibitions.iter().filter(|each| each.target == run.moments[moment].point)
        {
            for (index, trigger) in run.marks.iter().enumerate() {
                let Some((_, (actor, _))) =
                    done(trigger).filter(|_| prohibition.triggers.contains(&trigger.point))
                else {
                    continue;
                };
                let is_own_end = trigger.point.replace("start", "end") == prohibition.target
                    && trigger.point != prohibition.target;
                let is_bound =
                    if actor == user { prohibition.binds.0 } else { prohibition.binds.1 };
                if !is_bound || (is_own_end && trigger.moment + 1 != moment) {
                    continue;
                }
                let Some((words, seconds, point)) = &prohibition.clause else { return true };
                let is_it = |mark: &&Mark| mark.point == *point && done(mark).is_some();
                let in_round =
                    run.marks.iter().filter(is_it).rfind(|mark| mark.shares_a_round(trigger));
                let anchor = in_round.or(run.marks[index..].iter().find(is_it));
                let then = anchor.and_then(done).map_or(INF, |(time, _)| time + seconds);
                let blocks = match *words {
                    "before" => now <= then,
                    "strictly before" => now < then,
                    "after" => now > then,
                    "from" => now >= then,
                    "at" => now == then,
                    _ => now != then,
                };
                if blocks {
                    return true;
                }
            }
        }
        false
    }

    fn wins(&mut self, runs: &[usize], past: &Past, now: i64) -> bool {
        if now > self.process.horizon {
            return false;
        }
        if past.len() == self.runs[runs[0]].keys.len() {
            return true;
        }
        // A time that nothing to come can read makes no difference.
        let mut relevant = past.clone();
        for (key, (time, (_, worker))) in &mut relevant {
            let is_read = |&(from, to): &(Key, Key)| from == *key && !past.contains_key(&to);
            if !runs.iter().any(|&run| self.runs[run].linked.iter().any(is_read)) {
                (*time, *worker) = (0, None);
            }
        }
        let memo = (runs.to_vec(), relevant, now);
        if let Some(&known) = self.known.get(&memo) {
            return known;
        }
        let wins = self.try_every_move(runs, past, now);
        self.known.insert(memo, wins);
        wins
    }

    fn try_every_move(&mut self, runs: &[usize], past: &Past, now: i64) -> bool {
        let PlainRun { run, keys, .. } = &self.runs[runs[0]];
        let picked = |user: char| (!self.prohibitions.is_empty()).then_some(user);
        let (mut ours, mut theirs, mut forced) = (Vec::new(), Vec::new(), false);
        for (moment, &key) in run.moments.iter().zip(keys) {
            let since =
                |&(before, range): &(usize, Range)| Some((*past.get(&keys[before])?, range));
            let Some(gaps) = moment.after.iter().map(since).collect::<Option<Vec<_>>>() else {
                continue;
            };
            if past.contains_key(&key) {
                continue;
            }
            let is_in_time =
                gaps.iter().all(|&((since, _), (low, high))| (low..=high).contains(&(now - since)));
            match &moment.kind {
                Kind::AtOnce => return self.happen(runs, past, key, (now, NOBODY)),
                Kind::Ours if is_in_time => ours.push((key, NOBODY)),
                Kind::Start(roles, longest) if is_in_time => {
                    for &role in roles {
                        for user in
                            self.process.members[role].chars().filter(char::is_ascii_alphabetic)
                        {
                            // A shift that opens as the window closes is not in it.
                            let works = |second: i64| {
                                second < self.process.horizon
                                    && self.process.works(role, user, second)
                            };
                            if (now..now + longest).all(works) && (works(now) || works(now - 1)) {
                                ours.push((key, (picked(user), None)));
                            }
                        }
                    }
                }
                Kind::Begin(roles) if is_in_time => {
                    for &role in roles {
                        for user in self.process.members[role].chars() {
                            if user.is_alphabetic() && self.process.works(role, user, now) {
                                ours.push((key, (picked(user), Some((role, user)))));
                            }
                        }
                    }
                }
                Kind::Done => {
                    let ((start, (starter, worker)), (low, high)) = gaps[0];
                    let (role, user) = worker.unwrap();
                    let works = |second: i64| self.process.works(role, user, second);
                    let done = (start..now).filter(|&second| works(second)).count() as i64;
                    if done >= low && (now == start || works(now - 1)) {
                        theirs.push((key, (starter, None)));
                        forced |= done == high;
                    }
                }
                Kind::World { .. } => {
                    let ((start, starter), (low, high)) = gaps[0];
                    if (start + low..=start + high)
                        .any(|due| self.put_off(&moment.kind, due) == now)
                    {
                        theirs.push((key, starter));
                    }
                    forced |= self.put_off(&moment.kind, start + high) == now;
                }
                _ => {}
            }
        }
        ours.dedup();
        theirs.into_iter().all(|(key, user)| self.happen(runs, past, key, (now, user)))
            && (forced
                || ours.into_iter().any(|(key, user)| self.happen(runs, past, key, (now, user)))
                || self.wins(runs, past, now + 1))
    }
}
