//! Random diagrams: blocks that nest, and then a few flows and gateways changed at random.

use fastrand::Rng;

struct Node {
    tag: &'static str,
    attributes: String,
    content: String,
}

struct Drawing<'r> {
    rng: &'r mut Rng,
    /// What the ids of this scope begin with.
    prefix: String,
    nodes: Vec<Node>,
    flows: Vec<(usize, usize)>,
    nests: bool,
}

const GATEWAYS: [&str; 3] = ["exclusiveGateway", "parallelGateway", "inclusiveGateway"];

/// What a process or a subprocess holds. One that `nests` has one end, and is not changed.
pub fn scope(rng: &mut Rng, prefix: &str, size: usize, nests: bool) -> String {
    let mut drawing =
        Drawing { rng, prefix: prefix.to_owned(), nodes: Vec::new(), flows: Vec::new(), nests };
    let start = drawing.node("startEvent");
    let last = drawing.block(start, size);
    drawing.end(last, false);
    for _ in 0..if nests { 0 } else { drawing.rng.usize(..4) } {
        drawing.change();
    }
    let mut xml = String::new();
    for (index, Node { tag, attributes, content }) in drawing.nodes.iter().enumerate() {
        xml += &format!("<{tag} id='{prefix}{index}'{attributes}>{content}</{tag}>\n");
    }
    drawing.rng.shuffle(&mut drawing.flows);
    for (from, to) in drawing.flows {
        let label = ["", "", "", "yes", "no"][drawing.rng.usize(..5)];
        xml += &format!(
            "<sequenceFlow name='{label}' sourceRef='{prefix}{from}' targetRef='{prefix}{to}'/>\n"
        );
    }
    xml
}

impl Drawing<'_> {
    fn node(&mut self, tag: &'static str) -> usize {
        self.nodes.push(Node { tag, attributes: String::new(), content: String::new() });
        self.nodes.len() - 1
    }

    fn after(&mut self, from: usize, tag: &'static str) -> usize {
        let node = self.node(tag);
        self.flows.push((from, node));
        node
    }

    fn end(&mut self, from: usize, may_abort: bool) {
        let end = self.after(from, "endEvent");
        let kinds = ["", "", "<terminateEventDefinition/>", "<errorEventDefinition/>"];
        if may_abort {
            self.nodes[end].content = kinds[self.rng.usize(..4)].to_owned();
        }
    }

    /// Draws about `size` tasks after a node, and gives the last node.
    fn block(&mut self, from: usize, size: usize) -> usize {
        if size <= 1 {
            let task = self.after(from, "task");
            if self.rng.usize(..12) == 0 {
                self.nodes[task].content = "<standardLoopCharacteristics/>".to_owned();
            }
            return task;
        }
        let part = self.rng.usize(1..size);
        match self.rng.usize(..16) {
            0..=3 => {
                let middle = self.block(from, part);
                self.block(middle, size - part)
            }
            kind @ 4..=10 => {
                let tag = GATEWAYS[[0, 0, 0, 1, 1, 1, 2][kind - 4]];
                let (split, join) = (self.after(from, tag), self.node(tag));
                let empty = (self.rng.usize(..4) == 0).then_some(0);
                for size in [part, size - part].into_iter().chain(empty) {
                    let last = if size == 0 { split } else { self.block(split, size) };
                    self.flows.push((last, join));
                }
                join
            }
            11 | 12 => {
                let head = self.after(from, GATEWAYS[0]);
                let last = self.block(head, part);
                let test = self.after(last, GATEWAYS[0]);
                let back = if self.rng.bool() { test } else { self.block(test, size - part) };
                self.flows.push((back, head));
                test
            }
            13 if !self.nests => {
                let tag = GATEWAYS[usize::from(self.rng.usize(..3) == 0)];
                let split = self.after(from, tag);
                let last = self.block(split, part);
                self.end(last, true);
                self.block(split, size - part)
            }
            _ => self.activity_with_event(from, part, size - part),
        }
    }

    fn activity_with_event(&mut self, from: usize, inside: usize, handler: usize) -> usize {
        let host = self.after(from, if inside > 1 { "subProcess" } else { "task" });
        if inside > 1 {
            self.nodes[host].content =
                scope(self.rng, &format!("{}{host}_", self.prefix), inside, self.nests);
        }
        let (event, merge) = (self.node("boundaryEvent"), self.after(host, GATEWAYS[0]));
        self.nodes[event].attributes = format!(" attachedToRef='{}{host}'", self.prefix);
        self.nodes[event].content = "<errorEventDefinition/>".to_owned();
        let last = self.block(event, handler);
        self.flows.push((last, merge));
        merge
    }

    fn change(&mut self) {
        let [one, other] = [0, 1].map(|_| self.rng.usize(..self.flows.len()));
        let ((from, to), target) = (self.flows[one], self.flows[other].1);
        match self.rng.usize(..8) {
            0 if GATEWAYS.contains(&self.nodes[to].tag) => {
                self.nodes[to].tag = GATEWAYS[self.rng.usize(..2)]
            }
            kind => {
                let gateway = self.after(from, GATEWAYS[usize::from(kind == 1)]);
                self.flows[one].0 = gateway;
                if kind == 2 { self.end(gateway, true) } else { self.flows.push((gateway, target)) }
            }
        }
    }
}
