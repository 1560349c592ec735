//! Zones and regions against plain sets of points, and the solver against trying every move.

use super::region::Region;
use super::zone::{NOW, ZERO, Zone};
use super::*;
use crate::budget::Budget;
use crate::calendar::{Interval, Stopwatch};
use crate::testing::seeds;
use fastrand::Rng;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

/// The clock and two other times, each from 0 to `LAST`.
type Point = [i64; 4];
type Points = BTreeSet<Point>;
const LAST: i64 = 6;

fn cube() -> Points {
    let mut points = Points::new();
    for now in 0..=LAST {
        for first in 0..=LAST {
            for second in 0..=LAST {
                points.insert([0, now, first, second]);
            }
        }
    }
    points
}

fn whole() -> Zone {
    let mut zone = Zone::everything(4);
    for axis in 1..4 {
        zone = zone.at_most(axis, ZERO, LAST).unwrap().at_most(ZERO, axis, 0).unwrap();
    }
    zone
}

/// A zone, and its points as the same conditions pick them out.
fn random_zone(rng: &mut Rng) -> (Option<Zone>, Points) {
    let (mut zone, mut points) = (Some(whole()), cube());
    for _ in 0..rng.usize(..6) {
        let (later, earlier, bound) = (rng.usize(..4), rng.usize(..4), rng.i64(-4..5));
        if later != earlier {
            zone = zone.and_then(|zone| zone.at_most(later, earlier, bound));
            points.retain(|point| point[later] - point[earlier] <= bound);
        }
    }
    (zone, points)
}

fn random_region(rng: &mut Rng) -> (Region, Points) {
    let (mut zones, mut points) = (Vec::new(), Points::new());
    for _ in 0..rng.usize(..5) {
        let (zone, more) = random_zone(rng);
        zones.extend(zone);
        points.extend(more);
    }
    (Region::of(zones, &Budget::unlimited()).unwrap(), points)
}

fn points_of<'a>(zones: impl IntoIterator<Item = &'a Zone>) -> Points {
    let zones: Vec<&Zone> = zones.into_iter().collect();
    let holds = |zone: &Zone, point: &Point| {
        (0..16).all(|at| point[at / 4] - point[at % 4] <= zone.bound(at / 4, at % 4))
    };
    cube().into_iter().filter(|point| zones.iter().any(|zone| holds(zone, point))).collect()
}

#[test]
fn zones_are_tight_around_their_points_and_unite_exactly_when_convex() {
    let mut united = [0, 0];
    for (seed, mut rng) in seeds(400) {
        let [(first, own), (second, theirs)] = [0, 1].map(|_| random_zone(&mut rng));
        assert_eq!(first.is_none(), own.is_empty(), "seed {seed}");
        let (Some(first), Some(second)) = (first, second) else { continue };
        for (later, earlier) in (0..16).map(|at| (at / 4, at % 4)) {
            let most = own.iter().map(|point| point[later] - point[earlier]).max();
            assert_eq!(Some(first.bound(later, earlier)), most, "seed {seed}");
        }
        assert_eq!(first.contains(&second), own.is_superset(&theirs), "seed {seed}");
        let mut around = first.clone();
        around.enclose(&second);
        let is_convex = points_of([&around]) == &own | &theirs;
        assert_eq!(first.unites_with(&second), is_convex, "seed {seed}");
        united[usize::from(is_convex)] += 1;

        let sources = [ZERO, NOW, rng.usize(1..4), rng.usize(1..4)];
        let mut expected = theirs.clone();
        expected.retain(|point| own.contains(&sources.map(|axis| point[axis])));
        assert_eq!(points_of(&first.preimage(&sources, &second)), expected, "seed {seed}");
    }
    assert!(united.iter().all(|&count| count > 50), "{united:?}");
}

#[test]
fn regions_behave_as_sets_of_points() {
    let budget = Budget::unlimited();
    for (seed, mut rng) in seeds(40) {
        let [(first, own), (second, theirs)] = [0, 1].map(|_| random_region(&mut rng));
        let same = |region: Region, expected: Points| {
            assert_eq!(region.is_empty(), expected.is_empty(), "seed {seed}");
            assert_eq!(points_of(region.zones()), expected, "seed {seed}");
        };
        same(first.intersection(&second, &budget).unwrap(), &own & &theirs);
        same(first.minus(&second, &budget).unwrap(), &own - &theirs);
        same(first.clone().union(second.clone(), &budget).unwrap(), &own | &theirs);

        let open = random_seconds(&mut rng, LAST);
        let inside = own.iter().copied().filter(|point| open.contains(point[NOW])).collect();
        same(first.during(open.periods(), &budget).unwrap(), inside);

        let mut safe = cube();
        safe.retain(|&[_, now, one, other]| {
            let ahead = (now..=LAST).map(|later| [0, later, one, other]);
            ahead.take_while(|point| !theirs.contains(point)).any(|point| own.contains(&point))
        });
        same(first.safe_past(&second, &whole(), &budget).unwrap(), safe);
    }
}

fn random_seconds(rng: &mut Rng, last: i64) -> Seconds {
    let chosen = (0..=last).filter(|_| rng.u8(..3) > 0);
    Seconds::new(chosen.map(|second| Interval { from: second, to: second }))
}

#[test]
fn seconds_behave_as_sets() {
    let listed = |seconds: &Seconds| -> BTreeSet<i64> {
        seconds.periods().iter().flat_map(|period| period.from..=period.to).collect()
    };
    for (seed, mut rng) in seeds(200) {
        let [first, second] = [0, 1].map(|_| random_seconds(&mut rng, 12));
        let (own, theirs) = (listed(&first), listed(&second));
        assert_eq!(listed(&first.minus(&second)), &own - &theirs, "seed {seed}");
        assert_eq!(listed(&first.intersection(&second)), &own & &theirs, "seed {seed}");
        assert!((0..14).all(|at| first.next_from(at) == own.range(at..).next().copied()));
        assert!(first.periods().windows(2).all(|pair| pair[0].to + 1 < pair[1].from));
    }
}

const HORIZON: i64 = 12;

/// An arena that follows no workflow's rules: any edge may check and record any of three times.
fn random_arena(rng: &mut Rng) -> Arena<()> {
    fn gap(rng: &mut Rng) -> Gap {
        let low = rng.i64(0..3);
        let high = low + rng.i64(0..9);
        Gap { since: Variable(rng.u32(..4)), low, high, stopwatch: stopwatch(rng) }
    }
    fn stopwatch(rng: &mut Rng) -> Option<StopwatchId> {
        (rng.u8(..3) == 0).then(|| StopwatchId(rng.u32(..2)))
    }
    fn edge(rng: &mut Rng, states: u32) -> Edge<()> {
        let checks = (0..rng.usize(..4) / 3).map(|_| gap(rng)).collect();
        let records = (1..4).filter(|_| rng.bool()).map(Variable).collect();
        let avoids = (0..rng.usize(..8) / 7).map(|_| gap(rng)).collect();
        Edge {
            checks,
            avoids,
            records,
            to: StateId(rng.u32(states.saturating_sub(3)..states)),
            label: (),
        }
    }
    fn during(rng: &mut Rng) -> Option<Arc<Seconds>> {
        rng.bool().then(|| Arc::new(random_seconds(rng, HORIZON)))
    }
    let mut states = vec![State::Won];
    for count in 1..rng.u32(3..8) {
        states.push(match rng.u8(..5) {
            0 => State::Choice(vec![edge(rng, count), edge(rng, count)]),
            1 => {
                let (low, high) = (rng.i64(0..2), rng.i64(1..4));
                let length = Length { low, high, stopwatch: stopwatch(rng) };
                State::Delay { length, edge: edge(rng, count) }
            }
            _ => State::Race {
                deadlines: Vec::new(),
                actions: (0..rng.usize(..3))
                    .map(|_| Action { during: during(rng), edge: edge(rng, count) })
                    .collect(),
                endings: (0..rng.usize(..3))
                    .map(|_| Ending { gap: gap(rng), during: during(rng), edge: edge(rng, count) })
                    .collect(),
            },
        });
    }
    let (records, to) = ((1..4).map(Variable).collect(), StateId(states.len() as u32 - 1));
    states.push(State::Choice(vec![Edge {
        checks: Vec::new(),
        avoids: Vec::new(),
        records,
        to,
        label: (),
    }]));
    let stopwatches =
        [0, 1].map(|_| Stopwatch::new(random_seconds(rng, HORIZON).periods().to_vec()));
    Arena { states, horizon: HORIZON, stopwatches: Arc::new(stopwatches) }
}

/// Whether we win, by trying every move at every second.
struct Search<'a> {
    arena: &'a Arena<()>,
    known: HashMap<(u32, i64, [i64; 4]), bool>,
}

impl Search<'_> {
    /// The seconds that count from one time to a later one.
    fn elapsed(&self, stopwatch: Option<StopwatchId>, from: i64, to: i64) -> i64 {
        let Some(id) = stopwatch else { return to - from };
        let periods = self.arena.stopwatches[id.0 as usize].periods();
        let counts = |second: &i64| periods.iter().any(|it| (it.from..it.to).contains(second));
        (from..to).filter(counts).count() as i64
    }

    fn take(&mut self, edge: &Edge<()>, now: i64, mut times: [i64; 4]) -> bool {
        let holds = |gap: &Gap| {
            let elapsed = self.elapsed(gap.stopwatch, times[gap.since.0 as usize], now);
            (gap.low..=gap.high).contains(&elapsed)
        };
        if !edge.checks.iter().all(holds) || edge.avoids.iter().any(holds) {
            return false;
        }
        for variable in &edge.records {
            times[variable.0 as usize] = now;
        }
        self.wins(edge.to.0, now, times)
    }

    fn wins(&mut self, state: u32, now: i64, times: [i64; 4]) -> bool {
        if now > HORIZON {
            return false;
        }
        if let Some(&known) = self.known.get(&(state, now, times)) {
            return known;
        }
        let is_open = |during: &Option<Arc<Seconds>>| {
            let holds = |period: &Interval| period.from <= now && now <= period.to;
            during.as_ref().is_none_or(|during| during.periods().iter().any(holds))
        };
        let wins = match &self.arena.states[state as usize] {
            State::Won => true,
            State::Choice(edges) | State::Fork { parts: edges, .. } => {
                edges.iter().all(|edge| self.take(edge, now, times))
            }
            State::Delay { length: Length { low, high, stopwatch }, edge } => {
                let end = |work| (now..99).find(|&end| self.elapsed(*stopwatch, now, end) == work);
                let ends: Vec<Option<i64>> = (*low..=*high).map(end).collect();
                self.elapsed(*stopwatch, now, now + 1) == 1
                    && ends.iter().all(|end| end.is_some_and(|end| self.take(edge, end, times)))
            }
            State::Race { actions, endings, .. } => {
                let (mut safe, mut forced) = (true, false);
                for ending in endings.iter().filter(|ending| is_open(&ending.during)) {
                    let (start, stopwatch) =
                        (times[ending.gap.since.0 as usize], ending.gap.stopwatch);
                    if start < now && self.elapsed(stopwatch, now - 1, now) == 0 {
                        continue;
                    }
                    let elapsed = self.elapsed(stopwatch, start, now);
                    safe &= elapsed < ending.gap.low || self.take(&ending.edge, now, times);
                    forced |= elapsed >= ending.gap.high;
                }
                let mut open = actions.iter().filter(|action| is_open(&action.during));
                safe && (forced
                    || open.any(|action| self.take(&action.edge, now, times))
                    || self.wins(state, now + 1, times))
            }
        };
        self.known.insert((state, now, times), wins);
        wins
    }
}

#[test]
fn the_solver_agrees_with_trying_every_move_on_any_arena() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(2500) {
        let arena = random_arena(&mut rng);
        let expected =
            Search { arena: &arena, known: HashMap::new() }.wins(arena.start().0, 0, [0; 4]);
        let solution = solve(&arena, &Budget::unlimited()).unwrap();
        assert_eq!(solution.is_won(), expected, "seed {seed}: {arena:#?}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}
