//! From the graph of one scope to its items, or to the best reason why it has none.

use super::graph::{Action, Edge, Ending, Graph};
use super::nest::nest;
use super::order::Order;
use super::parallel::Folder;
use super::refusal::Refusable;
use super::soundness::{self, Soundness};
use super::tree::{Caption, Item, Label};
use crate::diagnostic::{Code, Diagnostic};

/// `exit` gives the label that each kind of end event leaves for.
pub fn structure(mut folder: Folder, exit: &dyn Fn(&Ending) -> Label) -> Refusable<Vec<Item>> {
    let ends = ends(folder.graph, &Order::of(&folder.graph.successors()));
    let may_stop = folder.is_top && ends.len() > 1;
    if let Err(refusal) = fold(&mut folder) {
        if refusal.code == Code::Limit {
            return Err(refusal);
        }
        match soundness::check(folder.graph) {
            Soundness::Unsound(fault) => return Err(fault),
            Soundness::Unknown => return Err(refusal),
            Soundness::Sound => loosen(&mut folder),
        }
        fold(&mut folder).map_err(|second| {
            if refusal.code == Code::UnsoundDiagram { second } else { refusal }
        })?;
    }
    let graph = &*folder.graph;
    nest(graph, 0, &|vertex| graph.ending(vertex).map(exit), may_stop, folder.labels)
}

fn ends(graph: &Graph, order: &Order) -> Vec<usize> {
    order.sorted.iter().copied().filter(|&vertex| graph.ending(vertex).is_some()).collect()
}

fn fold(folder: &mut Folder) -> Refusable<()> {
    folder.prepare();
    let graph = &*folder.graph;
    let order = Order::of(&graph.successors());
    if let Some(&(from, head)) = endless_cycles(graph, &order).first() {
        let message = format!("no flow leads out of the loop at {}", graph[head].shown);
        let error = Diagnostic::new(
            Code::UnsoundDiagram,
            message,
            graph[head].span,
            "a run that comes here never ends",
        )
        .label(graph[from].span, "leads back");
        return Err(error
            .help("add a flow from an exclusive gateway in the loop to an end event")
            .into());
    }
    for (from, head) in back_edges(&order) {
        if !order.dominates(head, from) {
            return Err(second_entry(graph, &order, from, head).into());
        }
    }
    folder.fold_all()
}

fn back_edges(order: &Order) -> Vec<(usize, usize)> {
    let mut edges = Vec::new();
    for &head in &order.sorted {
        let sources = order.predecessors[head].iter().filter(|&&from| order.leads_back(from, head));
        edges.extend(sources.map(|&from| (from, head)));
    }
    edges
}

/// The edges that close a cycle from which no end event is reached.
fn endless_cycles(graph: &Graph, order: &Order) -> Vec<(usize, usize)> {
    let can_end = order.reaching(ends(graph, order));
    back_edges(order).into_iter().filter(|&(_, head)| !can_end[head]).collect()
}

fn second_entry(graph: &Graph, order: &Order, from: usize, head: usize) -> Diagnostic {
    // Going back from the cycle's last vertex, some edge comes from before its head.
    let (mut entry, mut waiting, mut is_seen) = (from, vec![from], vec![false; order.rank.len()]);
    while let Some(vertex) = waiting.pop() {
        if vertex == head || std::mem::replace(&mut is_seen[vertex], true) {
            continue;
        }
        if order.predecessors[vertex].len() > 1 && !order.dominates(head, vertex) {
            entry = vertex;
            break;
        }
        waiting.extend(&order.predecessors[vertex]);
    }
    let message = format!(
        "a loop can be entered both at {} and at {}",
        graph[head].shown, graph[entry].shown
    );
    Diagnostic::new(Code::UnnestedDiagram, message, graph[head].span, "one way in")
        .label(graph[entry].span, "another")
        .help("lead both ways to one gateway at the top of the loop; a way that begins in the middle needs a copy of the rest of its first round")
}

/// Two changes that would hide a fault in a graph that is not known to be sound. A join that only an
/// end event follows need not wait. And a cycle without a way out, which some other branch's end
/// must then cut short, gets one.
fn loosen(folder: &mut Folder) {
    let graph = &mut *folder.graph;
    let order = Order::of(&graph.successors());
    for &vertex in order.sorted.iter().rev() {
        if matches!(graph[vertex].action, Action::Join | Action::InclusiveJoin) {
            let mut next = graph[vertex].edges[0].to;
            if let (Action::Split(_), [only]) = (&graph[next].action, &graph[next].edges[..]) {
                next = only.to;
            }
            if graph.ending(next) == Some(&Ending::Plain) {
                (graph[vertex].action, graph[vertex].edges) =
                    (Action::End(Ending::Plain), Vec::new());
            }
        }
    }
    let mut heads: Vec<usize> =
        endless_cycles(graph, &Order::of(&graph.successors())).iter().map(|it| it.1).collect();
    heads.dedup();
    for head in heads {
        let body = graph.add_beside(head, graph[head].action.clone(), graph[head].edges.clone());
        let end = graph.add_beside(head, Action::End(Ending::Plain), Vec::new());
        let caption = Caption { fallback: "Cut short".to_owned(), ..Caption::default() };
        graph[head].action = Action::Choice(folder.labels.fresh(), String::new());
        graph[head].edges = vec![Edge::to(body), Edge { caption, ..Edge::to(end) }];
    }
}
