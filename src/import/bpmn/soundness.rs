//! Plays a graph's tokens in every order, to say what is wrong with one that does not fold: two tokens
//! on one flow, or a deadlock. Nothing is imported on its word alone.

use super::graph::{Action, Edge, Ending, Graph};
use super::order::Order;
use crate::diagnostic::{Code, Diagnostic};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Tokens looked at before the search gives up.
const MOST_STEPS: usize = 2_000_000;
const MOST_OPTIONAL_EDGES: usize = 10;

pub enum Soundness {
    /// Every run can come to an end.
    Sound,
    Unsound(Box<Diagnostic>),
    Unknown,
}

/// An edge: its vertex, and its place among that one's.
type Token = (usize, usize);
/// Sorted.
type Marking = Vec<Token>;

struct Game<'g> {
    graph: &'g Graph,
    order: Order,
    incoming: Vec<Vec<Token>>,
    steps: usize,
}

pub fn check(graph: &Graph) -> Soundness {
    let order = Order::of(&graph.successors());
    let mut incoming = vec![Vec::new(); graph.vertices.len()];
    for &from in &order.sorted {
        for (place, edge) in graph[from].edges.iter().enumerate() {
            incoming[edge.to].push((from, place));
        }
    }
    let mut game = Game { graph, order, incoming, steps: 0 };
    // The nearest fault is the clearest, but behind a wide split only a deep search gets to one.
    let found = game.play(VecDeque::pop_front).or_else(|| game.play(VecDeque::pop_back));
    found.unwrap_or(Soundness::Unknown)
}

impl Game<'_> {
    fn edge(&self, (from, place): Token) -> &Edge {
        &self.graph[from].edges[place]
    }

    fn play(&mut self, take: fn(&mut VecDeque<usize>) -> Option<usize>) -> Option<Soundness> {
        self.steps = 0;
        let mut markings: Vec<Marking> = vec![vec![(0, 0)]];
        let mut numbers = FxHashMap::from_iter([(markings[0].clone(), 0)]);
        let (mut successors, mut waiting) = (Vec::new(), VecDeque::from([0]));
        while let Some(number) = take(&mut waiting) {
            let (marking, mut own) = (markings[number].clone(), Vec::new());
            for next in self.moves(&marking)? {
                if let Some(pair) = next.windows(2).find(|pair| pair[0] == pair[1]) {
                    return Some(Soundness::Unsound(self.two_tokens(pair[0]).into()));
                }
                own.push(*numbers.entry(next.clone()).or_insert_with(|| {
                    waiting.push_back(markings.len());
                    markings.push(next);
                    markings.len() - 1
                }));
            }
            if own.is_empty() && !marking.is_empty() {
                return Some(Soundness::Unsound(self.deadlock(&marking).into()));
            }
            successors.resize(markings.len(), Vec::new());
            successors[number] = own;
        }
        let can_end = Order::of(&successors).reaching(vec![*numbers.get(&Marking::new())?]);
        can_end.iter().all(|&it| it).then_some(Soundness::Sound)
    }

    /// Nothing if the steps run out.
    fn moves(&mut self, marking: &Marking) -> Option<Vec<Marking>> {
        let mut moves = Vec::new();
        for &token in marking {
            let at = self.edge(token).to;
            let Some(taken) = self.taken(marking, token) else { continue };
            if self.graph.ending(at).is_some_and(|ending| *ending != Ending::Plain) {
                moves.push(Marking::new());
                continue;
            }
            for places in self.outcomes(at)? {
                let mut next = marking.clone();
                next.retain(|token| !taken.contains(token));
                next.extend(places.into_iter().map(|place| (at, place)));
                next.sort_unstable();
                self.steps += next.len() + 10;
                if self.steps > MOST_STEPS {
                    return None;
                }
                moves.push(next);
            }
        }
        Some(moves)
    }

    /// The tokens that the vertex after this one takes, if it can run.
    fn taken(&mut self, marking: &Marking, token: Token) -> Option<Vec<Token>> {
        let at = self.edge(token).to;
        if !matches!(self.graph[at].action, Action::Join | Action::InclusiveJoin) {
            return Some(vec![token]);
        }
        let is_marked = |token: &Token| marking.binary_search(token).is_ok();
        let (present, missing): (Vec<Token>, Vec<Token>) =
            self.incoming[at].iter().copied().partition(is_marked);
        self.steps += self.incoming[at].len();
        if matches!(self.graph[at].action, Action::Join) {
            return missing.is_empty().then_some(present);
        }
        // A token that could come to a flow that has one already belongs to a later round.
        let [awaited, later] = [missing, present.clone()].map(|edges| self.upstream(at, edges));
        let waits = marking.iter().any(|it| awaited.contains(it) && !later.contains(it));
        (!waits || self.steps > MOST_STEPS).then_some(present)
    }

    /// These edges, and all that lead to them other than through the join.
    fn upstream(&mut self, join: usize, mut waiting: Vec<Token>) -> FxHashSet<Token> {
        let (mut edges, mut passed) = (FxHashSet::default(), FxHashSet::from_iter([join]));
        while let Some(edge) = waiting.pop() {
            self.steps += 1;
            edges.insert(edge);
            if passed.insert(edge.0) {
                waiting.extend(&self.incoming[edge.0]);
            }
        }
        edges
    }

    /// Each set of its edges that a vertex may put tokens on.
    fn outcomes(&self, at: usize) -> Option<Vec<Vec<usize>>> {
        let edges = &self.graph[at].edges;
        match self.graph[at].action {
            Action::End(_) => Some(vec![Vec::new()]),
            Action::Split(_) => {
                let (optional, always): (Vec<usize>, Vec<usize>) =
                    (0..edges.len()).partition(|&it| edges[it].is_optional);
                if optional.len() > MOST_OPTIONAL_EDGES {
                    return None;
                }
                let mut sets = vec![always];
                for place in optional {
                    let with: Vec<Vec<usize>> =
                        sets.iter().map(|set| [&set[..], &[place]].concat()).collect();
                    sets.extend(with);
                }
                sets.retain(|set| !set.is_empty());
                Some(sets)
            }
            _ => Some((0..edges.len()).map(|place| vec![place]).collect()),
        }
    }

    /// The nearest vertex that fits among those on every path to this one.
    fn before(&self, mut vertex: usize, fits: impl Fn(usize) -> bool) -> Option<usize> {
        while vertex != 0 && !fits(vertex) {
            vertex = self.order.dominator[vertex];
        }
        (vertex != 0).then_some(vertex)
    }

    fn is_split(&self, vertex: usize) -> bool {
        matches!(self.graph[vertex].action, Action::Split(_)) && self.graph[vertex].edges.len() > 1
    }

    fn two_tokens(&self, token: Token) -> Diagnostic {
        let graph = self.graph;
        let merges =
            |it: usize| self.incoming[it].len() > 1 && !matches!(graph[it].action, Action::Join);
        let merge = self.before(token.0, merges).unwrap_or(token.0);
        let message = format!(
            "two tokens can pass {} at once, so what follows runs twice",
            graph[merge].shown
        );
        let mut error = Diagnostic::new(
            Code::UnsoundDiagram,
            message,
            graph[merge].span,
            "does not wait for the other token",
        );
        if let Some(split) =
            self.incoming[merge].iter().find_map(|from| self.before(from.0, |it| self.is_split(it)))
        {
            error = error.label(graph[split].span, "sends a token down more than one flow");
        }
        error.help("join the branches with a gateway of the kind that splits them; if only one is meant to be taken, split with an exclusive gateway")
    }

    fn deadlock(&self, marking: &Marking) -> Diagnostic {
        let graph = self.graph;
        let waiting = marking.iter().map(|&token| self.edge(token).to);
        let join = waiting.min_by_key(|&it| self.order.rank[it]).unwrap_or(0);
        let message = format!("{} can wait for ever: a deadlock", graph[join].shown);
        let mut error = Diagnostic::new(
            Code::UnsoundDiagram,
            message,
            graph[join].span,
            "waits for a token on each flow to it",
        );
        if let Some(&missing) = self.incoming[join].iter().find(|token| !marking.contains(token)) {
            let label = format!("in some runs none comes from {}", graph[missing.0].shown);
            error = error.label(self.edge(missing).span.unwrap_or(graph[missing.0].span), label);
            let decides = |it: usize| {
                let edges = &graph[it].edges;
                edges.len() > 1 && (!self.is_split(it) || edges.iter().any(|edge| edge.is_optional))
            };
            if self.order.leads_back(missing.0, join) {
                return error.help("lead the flow that goes back to an exclusive gateway instead");
            } else if let Some(choice) = self.before(missing.0, decides) {
                if graph[choice].span == graph[0].span {
                    for edge in &graph[choice].edges {
                        error = error.label(
                            edge.span.unwrap_or(graph[edge.to].span),
                            "start events are alternatives, so only one way begins",
                        );
                    }
                    return error.help("if both must happen, draw one start event, a parallel gateway, and an intermediate event on each branch");
                }
                error = error.label(graph[choice].span, "the token may take another way here");
            }
        }
        error.help("merge alternatives with an exclusive gateway, and let every path of a parallel branch reach its join")
    }
}
