//! Every run of a random program, written out in full as the manual defines it.

use super::process::{INF, Node, Process, Range};
use std::collections::HashMap;

/// The repeats around something, the outermost first, each with its round.
pub type Rounds = Vec<(String, u32)>;

/// One time point of one run.
#[derive(Clone, Debug)]
pub struct Moment {
    /// As a program writes it.
    pub point: String,
    pub rounds: Rounds,
    /// The moments straight before it, each with the time that must lie between.
    pub after: Vec<(usize, Range)>,
    pub kind: Kind,
    /// The decisions that we learn when it happens.
    pub reveals: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Ours,
    /// The start of an event that follows no wait, which comes with the moment before it.
    AtOnce,
    /// The start of a task that people do: its roles, and its longest duration.
    Start(Vec<usize>, i64),
    /// The start of a pausing task with these roles, and its end.
    Begin(Vec<usize>),
    Done,
    /// The end of another task or an event, and whether it keeps the hours of role 2.
    World {
        during: bool,
    },
}

/// A point at one of the moments. Points of blocks share those of their items.
#[derive(Clone, Debug)]
pub struct Mark {
    pub point: String,
    pub rounds: Rounds,
    pub moment: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    /// The origin first, and the branches of a parallel block one after another.
    pub moments: Vec<Moment>,
    /// In the same order.
    pub marks: Vec<Mark>,
}

impl Mark {
    /// Whether the two are in the same round of every repeat that holds both.
    pub fn shares_a_round(&self, other: &Self) -> bool {
        let mut both =
            self.rounds.iter().zip(&other.rounds).take_while(|(own, theirs)| own.0 == theirs.0);
        both.all(|(own, theirs)| own.1 == theirs.1)
    }
}

impl Run {
    /// Whether the flow leads from one moment to another, or they are the same.
    pub fn leads(&self, from: usize, to: usize) -> bool {
        let mut reached = vec![false; self.moments.len()];
        reached[from] = true;
        for index in from + 1..=to {
            reached[index] = self.moments[index].after.iter().any(|&(before, _)| reached[before]);
        }
        reached[to]
    }

    /// The pairs of moments that a `require` measures, each as `(from, to)`.
    pub fn measured(&self, from: &str, to: &str) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        for (index, mark) in self.marks.iter().enumerate() {
            let latest = |point: &str| {
                let fits = |other: &&Mark| other.point == point && other.shares_a_round(mark);
                Some(self.marks[..=index].iter().rfind(fits)?.moment)
            };
            if mark.point == to {
                pairs.extend(latest(from).map(|from| (from, mark.moment)));
            }
            if mark.point == from {
                pairs.extend(latest(to).map(|to| (mark.moment, to)));
            }
        }
        pairs
    }
}

impl Process {
    /// Nothing if there are more than `most` ways to decide.
    pub fn runs(&self, most: usize) -> Option<Vec<Run>> {
        let (mut runs, mut script) = (Vec::new(), Vec::new());
        for _ in 0..most {
            let mut writer = Writer { script, ..Writer::default() };
            writer.moment("origin".to_owned(), Vec::new(), Kind::Ours);
            if writer.named("W", |writer| writer.items(&self.items)) != Exit::Dead {
                runs.push(writer.run);
            }
            script = writer.script;
            while script.last().is_some_and(|&(way, ways)| way + 1 == ways) {
                script.pop();
            }
            let Some((way, _)) = script.last_mut() else { return Some(runs) };
            *way += 1;
        }
        None
    }
}

/// How some items came to their end.
#[derive(PartialEq)]
enum Exit {
    Normally,
    Again(String),
    Leave(String),
    /// With an `again` in the last round.
    Dead,
}

#[derive(Default)]
struct Writer {
    /// Each decision so far, and how many ways it had. Those not yet in it take their first way.
    script: Vec<(usize, usize)>,
    decided: usize,
    run: Run,
    last: usize,
    waits: Vec<Range>,
    rounds: Rounds,
    outcomes: HashMap<String, usize>,
}

fn has_again(items: &[Node], repeat: &str) -> bool {
    items.iter().any(|node| match node {
        Node::Again(name) => name == repeat,
        Node::Sequence(_, items) | Node::Optional(_, items) | Node::Repeat { items, .. } => {
            has_again(items, repeat)
        }
        Node::Choice(_, cases) => cases.iter().any(|items| has_again(items, repeat)),
        Node::If { then, otherwise, .. } => has_again(then, repeat) || has_again(otherwise, repeat),
        _ => false,
    })
}

impl Writer {
    fn decide(&mut self, ways: usize) -> usize {
        if self.decided == self.script.len() {
            self.script.push((0, ways));
        }
        let (way, _) = self.script[self.decided];
        self.decided += 1;
        self.run.moments[self.last].reveals.push(way);
        way
    }

    fn moment(&mut self, point: String, after: Vec<(usize, Range)>, kind: Kind) {
        self.last = self.run.moments.len();
        let rounds = self.rounds.clone();
        self.run.marks.push(Mark {
            point: point.clone(),
            rounds: rounds.clone(),
            moment: self.last,
        });
        self.run.moments.push(Moment { point, rounds, after, kind, reveals: Vec::new() });
    }

    /// The last moment, and the waits since then added up.
    fn gap(&mut self, default: Range) -> (usize, Range) {
        let add = |sum: Range, wait: Range| (sum.0 + wait.0, (sum.1 + wait.1).min(INF));
        (self.last, self.waits.drain(..).reduce(add).unwrap_or(default))
    }

    fn items(&mut self, items: &[Node]) -> Exit {
        for node in items {
            match self.node(node) {
                Exit::Normally => {}
                jump => return jump,
            }
        }
        Exit::Normally
    }

    /// Writes a block, and marks its start and end if anything happens in it.
    fn named(&mut self, name: &str, write: impl FnOnce(&mut Self) -> Exit) -> Exit {
        let (first_moment, first_mark) = (self.run.moments.len(), self.run.marks.len());
        let exit = write(self);
        if self.run.moments.len() > first_moment {
            let mark = |side: &str, moment: usize| Mark {
                point: format!("{side}({name})"),
                rounds: self.rounds.clone(),
                moment,
            };
            let (start, end) = (mark("start", first_moment), mark("end", self.last));
            self.run.marks.insert(first_mark, start);
            self.run.marks.push(end);
        }
        if exit == Exit::Leave(name.to_owned()) { Exit::Normally } else { exit }
    }

    fn node(&mut self, node: &Node) -> Exit {
        match node {
            Node::Task { name, range, roles, pausing: true } => {
                let gap = self.gap((0, INF));
                self.moment(format!("start({name})"), vec![gap], Kind::Begin(roles.clone()));
                self.moment(format!("end({name})"), vec![(self.last, *range)], Kind::Done);
            }
            Node::Task { name, range, roles, .. } => {
                let kind =
                    if roles.is_empty() { Kind::Ours } else { Kind::Start(roles.clone(), range.1) };
                let gap = self.gap((0, INF));
                self.moment(format!("start({name})"), vec![gap], kind);
                self.moment(
                    format!("end({name})"),
                    vec![(self.last, *range)],
                    Kind::World { during: false },
                );
            }
            Node::Await { name, range, during } => {
                let kind = if self.waits.is_empty() { Kind::AtOnce } else { Kind::Ours };
                let gap = self.gap((0, 0));
                self.moment(format!("start({name})"), vec![gap], kind);
                self.moment(
                    format!("end({name})"),
                    vec![(self.last, *range)],
                    Kind::World { during: *during },
                );
            }
            Node::Wait(range) => self.waits.push(*range),
            Node::Parallel { name, split, join, branches } => {
                return self.parallel(name, [*split, *join], branches);
            }
            Node::Sequence(name, items) => return self.named(name, |writer| writer.items(items)),
            Node::Choice(name, cases) => {
                let way = self.decide(cases.len());
                self.outcomes.insert(name.clone(), way);
                return self.named(name, |writer| writer.items(&cases[way]));
            }
            Node::Optional(name, items) => {
                let way = self.decide(2);
                self.outcomes.insert(name.clone(), way);
                return self.named(name, |writer| writer.items(if way == 0 { items } else { &[] }));
            }
            Node::If { choice, case, then, otherwise } => {
                let holds = self.outcomes.get(choice) == Some(&case.unwrap_or(0));
                return self.items(if holds { then } else { otherwise });
            }
            Node::Repeat { name, rounds, at_most, items } => {
                return self.named(name, |writer| writer.repeat(name, *rounds, *at_most, items));
            }
            Node::Again(name) => return Exit::Again(name.clone()),
            Node::Leave(name) => return Exit::Leave(name.clone()),
            Node::Stop => return Exit::Leave("W".to_owned()),
        }
        Exit::Normally
    }

    fn parallel(
        &mut self,
        name: &str,
        ranges: [Range; 2],
        branches: &[(String, Vec<Node>)],
    ) -> Exit {
        let gap = self.gap((0, INF));
        self.moment(format!("start({name})"), vec![gap], Kind::Ours);
        self.moment(format!("split({name})"), vec![(self.last, ranges[0])], Kind::Ours);
        let (split, mut ends) = (self.last, Vec::new());
        for (branch, items) in branches {
            self.last = split;
            if self.named(branch, |writer| writer.items(items)) == Exit::Dead {
                return Exit::Dead;
            }
            ends.push(self.gap((0, INF)));
        }
        self.moment(format!("join({name})"), ends, Kind::Ours);
        self.moment(format!("end({name})"), vec![(self.last, ranges[1])], Kind::Ours);
        Exit::Normally
    }

    fn repeat(&mut self, name: &str, rounds: u32, at_most: bool, items: &[Node]) -> Exit {
        for round in 1..=rounds {
            self.rounds.push((name.to_owned(), round));
            let exit = self.items(items);
            self.rounds.pop();
            match exit {
                Exit::Again(target) if target == name => continue,
                Exit::Normally => {}
                jump => return jump,
            }
            if round == rounds || (at_most && (has_again(items, name) || self.decide(2) == 0)) {
                return Exit::Normally;
            }
        }
        Exit::Dead
    }
}
