//! Dynamic controllability, by the RUL⁻ rules in the way of Hunsberger and Posenato's RUL2021.
//!
//! For each link, a search goes backwards from its end. Points nearer than the link's uncertainty
//! form its *region*: they must wait for it. Each point just outside gets an edge to the link's
//! start that bypasses the upper-case edge. The network is controllable unless those edges close
//! a negative cycle, links wait for one another in a ring, or a point of a region must also
//! precede the link's end.

use super::graph::{Graph, Incoming, NONE, Why};
use super::potential::{self, Solution};
use super::search::Search;
use super::{Conflict, Constraint, Edge, Link, Network, Point};
use crate::budget::{Budget, Undecided};
use crate::ids::LinkId;
use crate::limits;

/// The most points in a region whose derived arcs are still bundled.
const SMALL_REGION: usize = 16;

#[derive(Debug)]
pub enum Verdict<T = ()> {
    Controllable(T),
    Uncontrollable(Conflict),
}

/// `point` comes `delay` after the start of `link`, or not before the link's end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wait {
    pub point: Point,
    pub link: u32,
    pub delay: i64,
}

/// What a successful check derived: enough to bound and to dispatch every point.
#[derive(Debug)]
pub struct Closure {
    pub(super) points: usize,
    pub(super) graph: Graph,
    pub(super) potential: Vec<i64>,
    /// The waits that ordinary arcs do not already imply.
    pub(super) waits: Vec<Wait>,
}

pub fn check(network: &Network, budget: &Budget) -> Result<Verdict, Undecided> {
    Ok(match run(network, false, budget)? {
        Verdict::Controllable(_) => Verdict::Controllable(()),
        Verdict::Uncontrollable(conflict) => Verdict::Uncontrollable(conflict),
    })
}

impl Closure {
    pub fn new(network: &Network, budget: &Budget) -> Result<Verdict<Self>, Undecided> {
        run(network, true, budget)
    }
}

fn run(
    network: &Network,
    keep_waits: bool,
    budget: &Budget,
) -> Result<Verdict<Closure>, Undecided> {
    budget.spend(network.points + network.edges.len())?;
    if network.too_heavy().is_some() {
        return Err(Undecided::TooLarge);
    }
    let graph = Graph::new(network);
    let mut checker = Checker {
        state: vec![LinkState::Untouched; graph.links.len()],
        given_nodes: graph.nodes(),
        closure: Closure {
            points: network.points,
            graph,
            potential: Vec::new(),
            waits: Vec::new(),
        },
        keep_waits,
        steps: Vec::new(),
        step_of: Vec::new(),
        region: Search::default(),
        scratch: Search::default(),
    };
    match checker.run(budget) {
        Ok(()) => Ok(Verdict::Controllable(checker.closure)),
        Err(Stop::Undecided(why)) => Err(why),
        Err(Stop::Cycle(reasons, length)) => {
            Ok(Verdict::Uncontrollable(checker.conflict(reasons, length)))
        }
    }
}

enum Stop {
    /// A negative cycle, by the reasons for its arcs, and its length.
    Cycle(Vec<Why>, i64),
    Undecided(Undecided),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LinkState {
    Untouched,
    Started,
    Done,
}

/// A started link that needs another link's edges first, and the wait that led there.
struct Interrupted {
    link: u32,
    why: Why,
    length: i64,
}

struct Checker {
    closure: Closure,
    keep_waits: bool,
    /// Nodes from this number on are helpers for derived arcs.
    given_nodes: usize,
    state: Vec<LinkState>,
    /// Recorded paths, sharing their tails: an arc, and the step after it.
    steps: Vec<(u32, u32)>,
    /// The step that starts at each node in the latest backward search.
    step_of: Vec<u32>,
    /// The backward search through a link's region.
    region: Search,
    /// For the searches that run while that one's result is still needed.
    scratch: Search,
}

/// Whether a helper hides a point as late as the link. A search goes on through such a helper at any
/// distance, or the point's arc would be handed back from link to link long after it ceased to matter.
fn is_due(graph: &Graph, given_nodes: usize, node: Point, link: Link) -> bool {
    node as usize >= given_nodes && graph.rank[node as usize] >= graph.rank[link.start as usize]
}

impl Checker {
    fn run(&mut self, budget: &Budget) -> Result<(), Stop> {
        let order = self.closure.graph.time_order();
        for (rank, &node) in (0..).zip(&order) {
            self.closure.graph.rank[node as usize] = rank;
        }
        match potential::initial(&self.closure.graph, &order, budget).map_err(Stop::Undecided)? {
            Solution::Potential(potential) => self.closure.potential = potential,
            Solution::NegativeCycle(cycle) => return Err(self.negative(&cycle)),
        }

        // Latest first, since a region mostly holds later links.
        let mut stack: Vec<Interrupted> = Vec::new();
        for &node in order.iter().rev() {
            let first = self.closure.graph.activates[node as usize];
            let mut current = (first != NONE && self.state[first as usize] == LinkState::Untouched)
                .then_some(first);
            while let Some(link) = current {
                self.state[link as usize] = LinkState::Started;
                let blocker = self.explore(link);
                budget.spend(4 * self.region.reached.len()).map_err(Stop::Undecided)?;
                current = match blocker {
                    Some(start) => Some(self.interrupt(link, start, &mut stack)?),
                    None => {
                        self.finish(link)?;
                        stack.pop().map(|interrupted| interrupted.link)
                    }
                };
                if self.closure.graph.arcs.len() + self.closure.waits.len() + self.steps.len()
                    > limits::DERIVED_EDGES
                {
                    return Err(Stop::Undecided(Undecided::TooLarge));
                }
            }
        }
        Ok(())
    }

    /// Searches the link's region. Stops at the start of a link that is not done, and returns it.
    fn explore(&mut self, index: u32) -> Option<Point> {
        let Closure { graph, potential, .. } = &self.closure;
        let link = graph.links[index as usize];
        let uncertainty = link.high - link.low;
        for &node in &self.region.reached {
            self.step_of[node as usize] = NONE;
        }
        self.step_of.resize(graph.nodes(), NONE);
        let search = &mut self.region;
        search.reset(graph.nodes());
        search.improve(link.end, 0, NONE);
        if uncertainty > 0 {
            search.push(potential[link.end as usize], link.end);
        }
        let is_pending = |node: Point| {
            self.state
                .get(graph.activates[node as usize] as usize)
                .is_some_and(|&state| state != LinkState::Done)
        };
        while let Some((node, distance)) = search.pop(|node| potential[node as usize]) {
            if is_pending(node) {
                return Some(node);
            }
            for (first, arcs) in graph.slices_into(node) {
                for (offset, arc) in arcs.iter().enumerate() {
                    let (number, further) = (first + offset as u32, distance + arc.weight);
                    if further >= search.distance[arc.from as usize]
                        || (node == link.end && graph.why[number as usize] == Why::Lower(index))
                    {
                        continue;
                    }
                    search.improve(arc.from, further, number);
                    if further < uncertainty || is_due(graph, self.given_nodes, arc.from, link) {
                        search.push(further + potential[arc.from as usize], arc.from);
                    }
                }
            }
        }
        None
    }

    /// Puts `link` aside for the link that begins at `start`, unless that one already waits for it.
    fn interrupt(
        &mut self,
        link: u32,
        start: Point,
        stack: &mut Vec<Interrupted>,
    ) -> Result<u32, Stop> {
        let other = self.closure.graph.activates[start as usize];
        let Incoming { weight, why, .. } = self.bypass(link, start);
        stack.push(Interrupted { link, why, length: weight });
        if self.state[other as usize] == LinkState::Untouched {
            return Ok(other);
        }
        let ring = &stack[stack.iter().rposition(|entry| entry.link == other).unwrap_or(0)..];
        Err(Stop::Cycle(
            ring.iter().map(|entry| entry.why).collect(),
            ring.iter().map(|entry| entry.length).sum(),
        ))
    }

    /// Adds the edges that the explored region yields.
    fn finish(&mut self, index: u32) -> Result<(), Stop> {
        self.check_loop(index)?;
        let link = self.closure.graph.links[index as usize];
        let mut arcs = Vec::new();
        for at in 0..self.region.reached.len() {
            let point = self.region.reached[at];
            let distance = self.region.distance[point as usize];
            if distance >= link.high - link.low {
                if !is_due(&self.closure.graph, self.given_nodes, point, link) {
                    arcs.push(self.bypass(index, point));
                }
            } else if self.keep_waits {
                let why = self.closure.graph.why.get(self.region.via[point as usize] as usize);
                if (distance >= 0 && point != link.end) || matches!(why, Some(Why::Lower(_))) {
                    self.closure.waits.push(Wait {
                        point,
                        link: index,
                        delay: link.high - distance,
                    });
                }
            }
        }
        self.state[index as usize] = LinkState::Done;
        let Closure { graph, potential, .. } = &mut self.closure;
        // Where regions are large, later searches would only find the helpers on top of their arcs.
        let bundled = self.region.reached.len() - arcs.len() <= SMALL_REGION;
        if bundled {
            arcs.sort_by_key(|arc| std::cmp::Reverse(graph.rank[arc.from as usize]));
        }
        graph.attach(link.start, &arcs, bundled);
        potential::repair(graph, potential, link.start, &mut self.scratch)
            .map_err(|cycle| self.negative(&cycle))
    }

    /// Fails if a point that waits for the link's end must also come before it.
    fn check_loop(&mut self, index: u32) -> Result<(), Stop> {
        let Closure { graph, potential, .. } = &self.closure;
        let link = graph.links[index as usize];
        let in_region = |node: Point| self.region.distance[node as usize] < link.high - link.low;
        let returns = |(_, arc): (u32, &Edge)| {
            in_region(arc.to)
                && arc.weight + self.region.distance[arc.to as usize] < link.high - link.low
        };
        if !graph.arcs_from(link.end).any(returns) {
            return Ok(());
        }
        let Some(&early) =
            self.scratch.first_negatives(graph, potential, link.end, in_region).first()
        else {
            return Ok(());
        };
        let mut reasons = Vec::new();
        let mut node = early;
        while node != link.end {
            let arc = self.scratch.via[node as usize] as usize;
            reasons.push(graph.why[arc]);
            node = graph.arcs[arc].from;
        }
        let Incoming { weight, why, .. } = self.bypass(index, early);
        reasons.push(why);
        Err(Stop::Cycle(reasons, link.low + self.scratch.distance[early as usize] + weight))
    }

    /// The arc from an explored node to the link's start, with its path recorded.
    fn bypass(&mut self, link: u32, from: Point) -> Incoming {
        let graph = &self.closure.graph;
        let first = self.steps.len();
        let mut node = from as usize;
        while self.step_of[node] == NONE && self.region.via[node] != NONE {
            let arc = self.region.via[node];
            self.step_of[node] = self.steps.len() as u32;
            self.steps.push((arc, self.steps.len() as u32 + 1));
            node = graph.arcs[arc as usize].to as usize;
        }
        if let Some(last) = self.steps[first..].last_mut() {
            last.1 = self.step_of[node];
        }
        let weight = self.region.distance[from as usize] - graph.links[link as usize].high;
        Incoming { from, weight, why: Why::Derived { link, path: self.step_of[from as usize] } }
    }

    fn negative(&self, cycle: &[u32]) -> Stop {
        let graph = &self.closure.graph;
        let length = cycle.iter().map(|&arc| graph.arcs[arc as usize].weight).sum();
        Stop::Cycle(cycle.iter().map(|&arc| graph.why[arc as usize]).collect(), length)
    }

    /// Unfolds derived arcs down to the network's own constraints.
    fn conflict(&self, mut reasons: Vec<Why>, length: i64) -> Conflict {
        let mut constraints = Vec::new();
        let mut seen = vec![false; self.steps.len()];
        while let Some(why) = reasons.pop() {
            match why {
                Why::Free => {}
                Why::Given(edge) => constraints.push(Constraint::Edge(edge as usize)),
                Why::Lower(link) => constraints.push(Constraint::Link(LinkId::new(link as usize))),
                Why::Derived { link, mut path } => {
                    constraints.push(Constraint::Link(LinkId::new(link as usize)));
                    while path != NONE && !std::mem::replace(&mut seen[path as usize], true) {
                        let (arc, next) = self.steps[path as usize];
                        reasons.push(self.closure.graph.why[arc as usize]);
                        path = next;
                    }
                }
            }
        }
        constraints.sort_unstable();
        constraints.dedup();
        Conflict { constraints, excess: -length }
    }
}
