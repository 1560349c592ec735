//! The slow twin: Morris and Muscettola's 2005 edge-generation rules, on full matrices.

use super::{Network, Window};

const INF: i64 = i64::MAX / 4;

pub struct Closed {
    network: Network,
    ordinary: Vec<Vec<i64>>,
    /// `upper[link][point]` weighs the upper-case edge from the point to the link's start.
    upper: Vec<Vec<i64>>,
}

fn tighten(slot: &mut i64, first: i64, second: i64) -> bool {
    let better = first < INF && second < INF && first + second < *slot;
    if better {
        *slot = first + second;
    }
    better
}

/// All shortest paths, or nothing if there is a negative cycle.
pub fn shortest_paths(mut matrix: Vec<Vec<i64>>) -> Option<Vec<Vec<i64>>> {
    let n = matrix.len();
    for k in 0..n {
        for i in 0..n {
            for j in 0..n {
                let (first, second) = (matrix[i][k], matrix[k][j]);
                tighten(&mut matrix[i][j], first, second);
            }
        }
        if (0..n).any(|i| matrix[i][i] < 0) {
            return None;
        }
    }
    Some(matrix)
}

pub fn controllable(network: &Network) -> bool {
    close(network).is_some()
}

pub fn close(network: &Network) -> Option<Closed> {
    let n = network.points;
    let mut ordinary = vec![vec![INF; n]; n];
    let mut upper = vec![vec![INF; n]; network.links.len()];
    for (point, row) in ordinary.iter_mut().enumerate() {
        row[point] = 0;
        if let Some(origin) = network.origin {
            row[origin as usize] = 0;
        }
    }
    for edge in &network.edges {
        tighten(&mut ordinary[edge.from as usize][edge.to as usize], edge.weight, 0);
    }
    for (index, link) in network.links.iter().enumerate() {
        tighten(&mut ordinary[link.start as usize][link.end as usize], link.high, 0);
        tighten(&mut ordinary[link.end as usize][link.start as usize], -link.low, 0);
        upper[index][link.end as usize] = -link.high;
    }
    let mut closed = Closed { network: network.clone(), ordinary, upper };
    loop {
        shortest_paths(closed.projection(true))?;
        closed.ordinary = shortest_paths(closed.ordinary)?;
        if !closed.generate() {
            return Some(closed);
        }
    }
}

impl Closed {
    fn generate(&mut self) -> bool {
        let Self { network, ordinary, upper } = self;
        let mut changed = false;
        for (index, link) in network.links.iter().enumerate() {
            let (start, end) = (link.start as usize, link.end as usize);
            for x in 0..network.points {
                for y in 0..network.points {
                    let onward = upper[index][y];
                    changed |= tighten(&mut upper[index][x], ordinary[x][y], onward); // upper case
                }
                if let weight @ ..0 = ordinary[end][x] {
                    changed |= tighten(&mut ordinary[start][x], link.low, weight); // lower case
                }
                changed |= tighten(&mut ordinary[x][start], upper[index][x].max(-link.low), 0); // label removal
            }
            for other in (0..network.links.len()).filter(|&other| other != index) {
                if let weight @ ..0 = upper[other][end] {
                    changed |= tighten(&mut upper[other][start], link.low, weight); // cross case
                }
            }
        }
        changed
    }

    /// The plain network in which every link takes its longest, or its shortest.
    fn projection(&self, longest: bool) -> Vec<Vec<i64>> {
        let mut matrix = self.ordinary.clone();
        for (link, upper) in self.network.links.iter().zip(&self.upper) {
            if longest {
                for (row, &weight) in matrix.iter_mut().zip(upper) {
                    tighten(&mut row[link.start as usize], weight, 0);
                }
            } else {
                tighten(&mut matrix[link.start as usize][link.end as usize], link.low, 0);
            }
        }
        matrix
    }

    pub fn windows(&self) -> Vec<Window> {
        let origin = self.network.origin.unwrap() as usize;
        let [shortest, longest] =
            [false, true].map(|longest| shortest_paths(self.projection(longest)).unwrap());
        let window = |p: usize| Window {
            earliest: -shortest[p][origin],
            latest: Some(longest[origin][p]).filter(|&t| t < INF),
        };
        (0..self.network.points).map(window).collect()
    }
}
