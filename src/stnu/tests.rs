//! The engine against its slow twin, on seeded random networks.

use super::*;
use crate::budget::Budget;
use crate::testing::seeds;
use fastrand::Rng;

fn is_controllable(network: &Network) -> bool {
    matches!(check(network, &Budget::unlimited()).unwrap(), Verdict::Controllable(()))
}

fn network(
    points: usize,
    edges: &[(Point, Point, i64)],
    links: &[(Point, i64, i64, Point)],
) -> Network {
    Network {
        points,
        edges: edges.iter().map(|&(from, to, weight)| Edge { from, to, weight }).collect(),
        links: links
            .iter()
            .map(|&(start, low, high, end)| Link { start, end, low, high })
            .collect(),
        origin: None,
    }
}

/// Edges scatter around a hidden schedule, so that about half of the networks are controllable.
/// Links may share a start, follow one another, or have equal or zero bounds. Some have a hub.
pub fn random_network(rng: &mut Rng) -> Network {
    let hub = rng.u8(..6) == 0;
    let points = if hub { rng.usize(14..22) } else { rng.usize(2..10) };
    let mut time: Vec<i64> = (0..points).map(|_| rng.i64(0..12)).collect();
    let mut result = Network { points, ..Network::default() };
    for end in 1..points {
        if rng.u8(..5) < 2 {
            let (start, low) = (rng.usize(..end), rng.i64(0..4));
            let high = low + rng.i64(0..5);
            time[end] = time[start] + rng.i64(low..=high);
            result.links.push(Link { start: start as Point, end: end as Point, low, high });
        }
    }
    let (centre, slack) = (rng.usize(..points), rng.i64(2..12));
    for index in 0..rng.usize(1..2 * points) + if hub { 20 } else { 0 } {
        let (from, to) =
            (rng.usize(..points), if hub && index < 20 { centre } else { rng.usize(..points) });
        let weight = time[to] - time[from] + rng.i64(if hub { 0 } else { -1 }..slack);
        result.edges.push(Edge { from: from as Point, to: to as Point, weight });
    }
    result
}

#[test]
fn verdicts_match_the_2005_rules_and_conflicts_are_minimal() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(4000) {
        let mut network = random_network(&mut rng);
        network.origin = (rng.u8(..4) == 0).then(|| rng.u32(..2));
        let verdict = check(&network, &Budget::unlimited()).unwrap();
        let expected = reference::controllable(&network);
        assert_eq!(
            matches!(verdict, Verdict::Controllable(())),
            expected,
            "seed {seed}: {network:?}"
        );
        verdicts[usize::from(expected)] += 1;
        if let Verdict::Uncontrollable(conflict) = verdict {
            let Conflict { constraints, excess } =
                minimize(&network, conflict, &Budget::unlimited()).unwrap();
            assert!(excess > 0, "seed {seed}");
            assert!(!reference::controllable(&network.restricted(&constraints)), "seed {seed}");
            for dropped in 0..constraints.len() {
                let mut rest = constraints.clone();
                rest.remove(dropped);
                assert!(
                    reference::controllable(&network.restricted(&rest)),
                    "seed {seed}: not minimal"
                );
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

#[test]
fn clock_bounds_outside_the_network_match_bounds_inside_it() {
    let (budget, mut compared) = (Budget::unlimited(), [0, 0]);
    for (seed, mut rng) in seeds(4000) {
        let network = random_network(&mut rng);
        let Verdict::Controllable(closure) = Closure::new(&network, &budget).unwrap() else {
            continue;
        };
        let floors: Vec<i64> =
            (0..network.points).map(|_| if rng.bool() { rng.i64(0..15) } else { 0 }).collect();
        let ceilings: Vec<_> =
            (0..network.points).map(|_| (rng.u8(..3) == 0).then(|| rng.i64(10..40))).collect();

        let origin = network.points as Point;
        let mut whole = Network { points: network.points + 1, origin: Some(origin), ..network };
        let mut earliest = Earliest::new(&closure);
        for point in 0..origin {
            whole.edges.push(Edge { from: point, to: origin, weight: -floors[point as usize] });
            whole.edges.extend(ceilings[point as usize].map(|weight| Edge {
                from: origin,
                to: point,
                weight,
            }));
            earliest.admit(point, floors[point as usize]);
            earliest.settle(&budget, |_, _| ()).unwrap();
        }
        let fits = (0..origin)
            .all(|p| ceilings[p as usize].is_none_or(|ceiling| earliest.time(p) <= ceiling));
        let closed = reference::close(&whole);
        assert_eq!(fits, closed.is_some(), "seed {seed}: {whole:?}");
        compared[usize::from(fits)] += 1;
        if let Some(closed) = closed {
            let windows = closure.windows(&floors, &ceilings, &budget).unwrap();
            assert_eq!(windows, closed.windows()[..origin as usize], "seed {seed}: {whole:?}");
        }
    }
    assert!(compared.iter().all(|&count| count > 200), "{compared:?}");
}

/// A row of links under many overlapping deadlines, which is where derived arcs are bundled.
fn deadlines(tasks: u32, count: usize, slack: std::ops::Range<i64>, rng: &mut Rng) -> Network {
    let links: Vec<_> = (0..tasks).map(|task| (2 * task, 1, 3, 2 * task + 1)).collect();
    let mut edges: Vec<_> = (1..tasks).map(|task| (2 * task, 2 * task - 1, 0)).collect();
    edges.extend((0..count).map(|_| {
        let (one, other) = (rng.u32(..2 * tasks), rng.u32(..2 * tasks));
        (
            one.min(other),
            one.max(other),
            3 * i64::from(one.abs_diff(other).div_ceil(2)) + rng.i64(slack.clone()),
        )
    }));
    network(2 * tasks as usize, &edges, &links)
}

#[test]
fn bundling_derived_arcs_changes_no_verdict() {
    let mut verdicts = [0, 0];
    for (seed, mut rng) in seeds(60) {
        let mut network = deadlines(16, 120, 0..30, &mut rng);
        network.edges.push(Edge { from: 31, to: 2 * rng.u32(..15), weight: -rng.i64(20..70) });
        let expected = reference::controllable(&network);
        assert_eq!(is_controllable(&network), expected, "seed {seed}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 5), "{verdicts:?}");
}

#[test]
fn overlapping_deadlines_do_not_derive_an_edge_for_every_pair() {
    let network = deadlines(4000, 4000, 10..2000, &mut Rng::with_seed(1));
    let Verdict::Controllable(closure) = Closure::new(&network, &Budget::unlimited()).unwrap()
    else {
        panic!("not controllable")
    };
    assert!(closure.graph.arcs.len() < 40 * network.edges.len(), "{}", closure.graph.arcs.len());
}

#[test]
fn the_cases_that_trip_other_checkers() {
    // A link of fixed length can be anticipated; one that may vary cannot.
    assert!(is_controllable(&network(3, &[(2, 1, 1), (1, 2, -1)], &[(0, 3, 3, 1)])));
    assert!(!is_controllable(&network(3, &[(2, 1, 1), (1, 2, -1)], &[(0, 3, 4, 1)])));
    // A lower bound of zero, and an instantaneous reaction.
    assert!(is_controllable(&network(3, &[(2, 1, 0), (1, 2, 0)], &[(0, 0, 4, 1)])));
    assert!(!is_controllable(&network(2, &[(1, 0, -1)], &[(0, 0, 4, 1)])));
    // A link that starts at a contingent point.
    assert!(is_controllable(&network(3, &[(0, 2, 7)], &[(0, 1, 3, 1), (1, 1, 4, 2)])));
    assert!(!is_controllable(&network(3, &[(0, 2, 6)], &[(0, 1, 3, 1), (1, 1, 4, 2)])));
    // Two links from one point.
    assert!(is_controllable(&network(3, &[(1, 2, 3)], &[(0, 1, 3, 1), (0, 1, 4, 2)])));
    assert!(!is_controllable(&network(3, &[(1, 2, 2)], &[(0, 1, 3, 1), (0, 1, 4, 2)])));
    // Self-loops and parallel edges.
    assert!(is_controllable(&network(1, &[(0, 0, 0)], &[])));
    assert!(!is_controllable(&network(1, &[(0, 0, -1)], &[])));
    assert!(!is_controllable(&network(2, &[(0, 1, 9), (0, 1, 2), (0, 1, 8), (1, 0, -3)], &[])));
    // Weights past 32 bits are exact, and those that could overflow are refused.
    let big = 1 << 58;
    assert!(is_controllable(&network(3, &[(0, 2, big)], &[(0, 1, big - 9, 1), (1, 1, 9, 2)])));
    assert!(!is_controllable(&network(3, &[(0, 2, big)], &[(0, 1, big - 9, 1), (1, 1, 10, 2)])));
    assert!(check(&network(2, &[(0, 1, i64::MIN)], &[]), &Budget::unlimited()).is_err());
}

#[test]
fn a_long_conflict_takes_few_steps_and_no_stack() {
    let tasks = 20_000;
    let links: Vec<_> = (0..tasks).map(|task| (2 * task, 1, 2, 2 * task + 1)).collect();
    let mut edges: Vec<_> = (1..tasks).map(|task| (2 * task, 2 * task - 1, 0)).collect();
    edges.push((0, 2 * tasks - 1, 2 * i64::from(tasks) - 1));
    let (network, budget) =
        (network(2 * tasks as usize, &edges, &links), Budget::unlimited().with_steps(20_000_000));
    let Verdict::Uncontrollable(conflict) = check(&network, &budget).unwrap() else {
        panic!("controllable")
    };
    let conflict = minimize(&network, conflict, &budget).unwrap();
    assert_eq!((conflict.constraints.len(), conflict.excess), (2 * tasks as usize, 1));
}
