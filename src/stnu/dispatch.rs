//! Says when each point may happen as an execution unfolds, from the past alone.
//!
//! Running every point as soon as it is ready meets all constraints, whatever the links take.

use super::graph::NONE;
use super::search::Search;
use super::{Closure, Earliest, Link, Point};
use crate::budget::{Budget, Undecided};

/// What a point waits for: `delay` after `point`, or else the end of a link.
#[derive(Clone, Copy, Debug)]
struct Condition {
    point: Point,
    delay: i64,
    or_end: Point,
}

#[derive(Debug)]
pub struct Dispatcher<'a> {
    earliest: Earliest,
    /// Raised to what the floors of all other points imply.
    floors: Vec<i64>,
    ceilings: &'a [Option<i64>],
    links: Vec<Link>,
    conditions: Vec<Vec<Condition>>,
}

impl<'a> Dispatcher<'a> {
    /// No two links of the network start at one point.
    pub fn new(
        closure: &Closure,
        floors: &[i64],
        ceilings: &'a [Option<i64>],
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let (graph, points) = (&closure.graph, 0..closure.points as Point);
        let (mut earliest, mut search) = (Earliest::new(closure), Search::default());
        let mut conditions = vec![Vec::new(); closure.points];
        earliest.admit_all(floors.iter().copied(), budget)?;
        for point in points.clone() {
            let before = search.first_negatives(graph, &closure.potential, point, |_| true);
            let condition = |earlier: Point| Condition {
                point: earlier,
                delay: -search.distance[earlier as usize],
                or_end: NONE,
            };
            conditions[point as usize].extend(before.into_iter().map(condition));
            budget.spend(search.reached.len())?;
        }
        for wait in closure.waits.iter().filter(|wait| points.contains(&wait.point)) {
            let link = graph.links[wait.link as usize];
            conditions[wait.point as usize].push(Condition {
                point: link.start,
                delay: wait.delay,
                or_end: link.end,
            });
        }
        let floors = points.map(|point| earliest.sure_time(point)).collect();
        Ok(Self { earliest, floors, ceilings, links: graph.links.clone(), conditions })
    }

    /// When a controllable point is ready if nothing else happens; never, if something must happen first.
    /// `times` holds the time of each point that has happened.
    pub fn ready_at(&self, point: Point, times: &[Option<i64>]) -> Option<i64> {
        let mut ready = self.floors[point as usize];
        for condition in &self.conditions[point as usize] {
            let ended = times.get(condition.or_end as usize).is_some_and(Option::is_some);
            if !ended {
                ready = ready.max(times[condition.point as usize]? + condition.delay);
            }
        }
        Some(ready)
    }

    /// Whether success is still certain if each point to come happens no sooner than `floor` says,
    /// and no running link ends before `now`. Only an execution that holds points back needs to ask.
    pub fn is_safe(
        &mut self,
        times: &[Option<i64>],
        now: i64,
        floor: impl Fn(Point) -> i64,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let time = |point: Point| times[point as usize];
        for (index, link) in self.links.iter().enumerate() {
            self.earliest.set_progress(index, time(link.start).is_some(), time(link.end).is_some());
        }
        self.earliest.reset();
        let points = 0..times.len() as Point;
        self.earliest.admit_all(
            points.clone().map(|point| {
                time(point).unwrap_or_else(|| floor(point).max(self.floors[point as usize]))
            }),
            budget,
        )?;
        let in_time = |point: Point| {
            time(point)
                .or(self.ceilings[point as usize])
                .is_none_or(|limit| self.earliest.time(point) <= limit)
        };
        let may_end = |link: &Link| match (time(link.start), time(link.end)) {
            (Some(start), None) => self.earliest.sure_time(link.end) <= now.max(start + link.low),
            _ => true,
        };
        Ok(points.into_iter().all(in_time) && self.links.iter().all(may_end))
    }
}
