//! The baseline: Morris's 2014 algorithm ("Dynamic controllability and dispatchability
//! relationships"), as its paper gives it, with no tuning.

use serde_json::Value;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// In normal form, so a link's lower-case edge weighs 0 and its upper-case edge is the only
/// negative edge into its start.
#[derive(Default)]
pub struct Network {
    /// For each node, the weight of the edge from each other node.
    into: Vec<HashMap<usize, i64>>,
    /// For the end of each link, its start.
    start_of: HashMap<usize, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Fresh,
    Open,
    Done,
}

impl Network {
    /// From the JSON that `polc network` writes.
    pub fn read(text: &str) -> Self {
        let file: Value = serde_json::from_str(text).unwrap();
        let mut network = Self {
            into: vec![HashMap::new(); file["nodes"].as_array().unwrap().len() + 1],
            ..Self::default()
        };
        for constraint in file["constraints"].as_array().unwrap() {
            let [first, second] =
                ["first_node", "second_node"].map(|key| constraint[key].as_u64().unwrap() as usize);
            let [low, high] = ["min_duration", "max_duration"].map(|key| constraint[key].as_i64());
            if let ("stcu", Some(low), Some(high)) =
                (constraint["type"].as_str().unwrap(), low, high)
            {
                let start = network.into.len();
                network.into.push(HashMap::new());
                network.add(first, start, low);
                network.add(start, first, -low);
                network.add(second, start, low - high);
                network.start_of.insert(second, start);
            } else {
                if let Some(high) = high {
                    network.add(first, second, high);
                }
                if let Some(low) = low {
                    network.add(second, first, -low);
                }
            }
        }
        network
    }

    fn add(&mut self, from: usize, to: usize, weight: i64) {
        self.into[to].entry(from).and_modify(|known| *known = weight.min(*known)).or_insert(weight);
    }

    pub fn check(mut self) -> bool {
        let check = move || {
            let negative: Vec<bool> =
                self.into.iter().map(|edges| edges.values().any(|&weight| weight < 0)).collect();
            let mut states = vec![State::Fresh; negative.len()];
            (0..negative.len())
                .filter(|&node| negative[node])
                .all(|node| self.propagate(node, &negative, &mut states))
        };
        std::thread::Builder::new().stack_size(1 << 28).spawn(check).unwrap().join().unwrap()
    }

    fn propagate(&mut self, source: usize, negative: &[bool], states: &mut [State]) -> bool {
        if states[source] != State::Fresh {
            return states[source] == State::Done;
        }
        states[source] = State::Open;
        let mut distance = vec![i64::MAX; negative.len()];
        let mut queue: BinaryHeap<_> = self.into[source]
            .iter()
            .filter(|&(_, &weight)| weight < 0)
            .map(|(&from, &weight)| Reverse((weight, from)))
            .collect();
        for &Reverse((weight, from)) in &queue {
            distance[from] = weight;
        }
        distance[source] = distance[source].min(0);
        while let Some(Reverse((length, node))) = queue.pop() {
            if length > distance[node] {
                continue;
            } else if length >= 0 {
                self.add(node, source, length);
                continue;
            } else if negative[node] && !self.propagate(node, negative, states) {
                return false;
            }
            let lower_case =
                self.start_of.get(&node).filter(|&&start| start != source).map(|start| (start, &0));
            for (&from, &weight) in
                self.into[node].iter().filter(|&(_, &weight)| weight >= 0).chain(lower_case)
            {
                if length + weight < distance[from] {
                    distance[from] = length + weight;
                    queue.push(Reverse((length + weight, from)));
                }
            }
        }
        states[source] = State::Done;
        true
    }
}
