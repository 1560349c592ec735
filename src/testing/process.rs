//! Random adaptive programs, as trees of the tests' own that owe nothing to the compiler.
//!
//! Tasks are `T0`, `T1`… in the order written, events `E0`…, and blocks `B0`…. Times are seconds.

use fastrand::Rng;

/// No upper bound.
pub const INF: i64 = 1 << 40;
pub type Range = (i64, i64);

#[derive(Clone, Debug)]
pub enum Node {
    /// No roles means `by system`.
    Task {
        name: String,
        range: Range,
        roles: Vec<usize>,
        pausing: bool,
    },
    /// With `during`, it keeps the hours of role 2.
    Await {
        name: String,
        range: Range,
        during: bool,
    },
    Wait(Range),
    Parallel {
        name: String,
        split: Range,
        join: Range,
        branches: Vec<(String, Vec<Node>)>,
    },
    Sequence(String, Vec<Node>),
    Choice(String, Vec<Vec<Node>>),
    Optional(String, Vec<Node>),
    /// No case, for an `optional`.
    If {
        choice: String,
        case: Option<usize>,
        then: Vec<Node>,
        otherwise: Vec<Node>,
    },
    Repeat {
        name: String,
        rounds: u32,
        at_most: bool,
        items: Vec<Node>,
    },
    Again(String),
    Leave(String),
    Stop,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub items: Vec<Node>,
    pub tasks: usize,
    /// Two points as a program writes them, and the range between them.
    pub requires: Vec<(String, String, Range)>,
    /// The numbers of those that count only the hours of role 2.
    pub counted: Vec<usize>,
    pub horizon: i64,
    /// For each of the roles `R0` to `R2`.
    pub shifts: [Vec<Range>; 3],
    pub members: [&'static str; 3],
    /// Users who are disabled for a while, in all their roles or in one.
    pub away: Vec<(char, Option<usize>, Range)>,
}

/// What a jump may name where it stands.
#[derive(Clone, Default)]
struct Scope {
    leavable: Vec<String>,
    repeatable: Vec<String>,
    in_branch: bool,
}

struct Maker<'r> {
    rng: &'r mut Rng,
    /// How many more tasks and events to write.
    left: usize,
    tasks: usize,
    names: usize,
    points: Vec<String>,
    /// The choices so far, each with its number of cases, or none for an `optional`.
    choices: Vec<(String, Option<usize>)>,
}

impl Process {
    /// One with about `size` tasks and events. It may well have errors, such as no run at all.
    pub fn random(rng: &mut Rng, size: usize) -> Self {
        let horizon = rng.i64(14..32);
        let shifts = [0, 1, 2].map(|_| random_shifts(rng, horizon));
        let members = [0, 1, 2].map(|_| ["a", "b", "a, b", "b, c", "a, b, c"][rng.usize(..5)]);
        let points = ["origin", "start(W)"].map(String::from).to_vec();
        let mut maker = Maker { rng, left: size, tasks: 0, names: 0, points, choices: Vec::new() };
        let mut items = Vec::new();
        if maker.rng.u8(..3) == 0 {
            items.push(maker.event(6));
        }
        while maker.left > 0 {
            items.append(&mut maker.item(&Scope::default(), 0));
        }
        maker.points.push("end(W)".to_owned());
        let mut requires = Vec::new();
        for _ in 0..maker.rng.usize(..4) {
            let mut ends = [0, 1].map(|_| maker.rng.usize(..maker.points.len()));
            let low = if maker.rng.bool() { -INF } else { maker.rng.i64(-4..3) };
            if maker.rng.u8(..4) > 0 {
                ends.sort_unstable();
            }
            let [from, to] = ends.map(|index| maker.points[index].clone());
            requires.push((from, to, (low, low.max(0) + maker.rng.i64(0..16))));
        }
        let counted = (0..requires.len()).filter(|_| maker.rng.u8(..4) == 0).collect();
        let (tasks, mut away) = (maker.tasks, Vec::new());
        for _ in 0..rng.usize(..8).saturating_sub(3) {
            let (role, from) = (rng.usize(..3), rng.i64(0..16));
            let users: Vec<char> =
                members[role].chars().filter(char::is_ascii_alphabetic).collect();
            let user = users[rng.usize(..users.len())];
            away.push((user, rng.bool().then_some(role), (from, from + rng.i64(1..7))));
        }
        Self { items, tasks, requires, counted, horizon, shifts, members, away }
    }

    pub fn text(&self) -> String {
        let clock = |second: i64| format!("00:{:02}:{:02}", second / 60, second % 60);
        let mut text = format!(
            "import std.duties\nunit seconds\nwindow [2026-01-05, 2026-01-05 {}]\nroles {{\n",
            clock(self.horizon)
        );
        for (role, members) in self.members.iter().enumerate() {
            text += &format!("R{role}: {members}\n");
        }
        text += "}\n";
        for (role, shifts) in self.shifts.iter().enumerate() {
            let spans: Vec<String> =
                shifts.iter().map(|&(from, to)| format!("{}-{}", clock(from), clock(to))).collect();
            text += &format!("calendar H{role} = 2026-01-05 {}\n", spans.join(", "));
            text += &format!("reb {{\nenable R{role} during H{role}\n}}\n");
        }
        for &(user, role, (from, to)) in &self.away {
            let role = role.map_or(String::new(), |role| format!(" in R{role}"));
            text += &format!(
                "reb {{\ndisable {user}{role} during 2026-01-05 {}-{}\n}}\n",
                clock(from),
                clock(to)
            );
        }
        text += &format!("adaptive workflow W {{\n{}", write(&self.items));
        for (index, (from, to, range)) in self.requires.iter().enumerate() {
            let of =
                if self.counted.contains(&index) { [" of H2", " of R2"][index % 2] } else { "" };
            text += &format!("require {from} to {to} in {}{of}\n", write_range(*range));
        }
        text + "}\n"
    }

    /// Whether a member is enabled in a role from one second to the next.
    pub fn works(&self, role: usize, user: char, second: i64) -> bool {
        let holds = |&(from, to): &Range| from <= second && second < to;
        let takes_them = |(who, scope, period): &(char, Option<usize>, Range)| {
            *who == user && scope.is_none_or(|scope| scope == role) && holds(period)
        };
        self.shifts[role].iter().any(holds) && !self.away.iter().any(takes_them)
    }

    /// The time from one second to another, as the `require` of this number counts it.
    pub fn measure(&self, require: usize, from: i64, to: i64) -> i64 {
        if !self.counted.contains(&require) {
            return to - from;
        }
        let is_open = |second: &i64| self.shifts[2].iter().any(|it| (it.0..it.1).contains(second));
        (from..to).filter(is_open).count() as i64 - (to..from).filter(is_open).count() as i64
    }
}

/// They lie apart, and go on past the horizon.
fn random_shifts(rng: &mut Rng, horizon: i64) -> Vec<Range> {
    if rng.u8(..3) == 0 {
        return vec![(0, 600)];
    }
    let (mut shifts, mut from) = (Vec::new(), rng.i64(0..3));
    while from < horizon + 12 {
        let to = from + rng.i64(3..10);
        shifts.push((from, to));
        from = to + rng.i64(1..5);
    }
    shifts
}

impl Maker<'_> {
    fn name(&mut self, letter: char) -> String {
        self.names += 1;
        format!("{letter}{}", self.names - 1)
    }

    fn range(&mut self, spread: i64) -> Range {
        let low = self.rng.i64(0..3);
        (low, low + self.rng.i64(0..=spread))
    }

    fn wait(&mut self) -> Vec<Node> {
        match self.rng.u8(..9) {
            0 => vec![Node::Wait((self.rng.i64(0..3), INF))],
            1 | 2 => vec![Node::Wait(self.range(7))],
            _ => Vec::new(),
        }
    }

    fn count(&mut self, name: &str) {
        self.left = self.left.saturating_sub(1);
        self.points.extend([format!("start({name})"), format!("end({name})")]);
    }

    fn event(&mut self, spread: i64) -> Node {
        let name = self.name('E');
        self.count(&name);
        Node::Await { name, range: self.range(spread), during: self.rng.u8(..4) == 0 }
    }

    fn task(&mut self) -> Node {
        let name = format!("T{}", self.tasks);
        self.tasks += 1;
        self.count(&name);
        let teams: [&[usize]; 6] = [&[0], &[0], &[1], &[2], &[0, 1], &[]];
        let roles = teams[self.rng.usize(..6)].to_vec();
        let pausing = !roles.is_empty() && self.rng.u8(..4) == 0;
        Node::Task { name, range: self.range(if pausing { 5 } else { 2 }), roles, pausing }
    }

    /// An item, perhaps with a wait before it.
    fn item(&mut self, scope: &Scope, depth: usize) -> Vec<Node> {
        let mut items = self.wait();
        items.push(match self.rng.u8(..if depth < 3 { 14 } else { 6 }) {
            0..=4 => self.task(),
            5 => self.event(3),
            6 | 7 if !self.choices.is_empty() => {
                let (choice, cases) = self.choices[self.rng.usize(..self.choices.len())].clone();
                let case = cases.map(|cases| self.rng.usize(..cases));
                let [then, otherwise] = [0, 1].map(|_| self.outcome(scope, depth));
                Node::If { choice, case, then, otherwise }
            }
            _ => self.block(scope, depth),
        });
        items
    }

    fn block(&mut self, outer: &Scope, depth: usize) -> Node {
        let (name, mut scope) = (self.name('B'), outer.clone());
        scope.leavable.push(name.clone());
        self.points.push(format!("start({name})"));
        let node = match self.rng.u8(..9) {
            0 | 1 => self.parallel(&name, depth),
            2 => Node::Sequence(name.clone(), self.body(&scope, depth)),
            3..=5 => {
                let count = self.rng.usize(2..4);
                self.choices.push((name.clone(), Some(count)));
                Node::Choice(
                    name.clone(),
                    (0..count).map(|_| self.outcome(&scope, depth)).collect(),
                )
            }
            6 => {
                self.choices.push((name.clone(), None));
                Node::Optional(name.clone(), self.outcome(&scope, depth))
            }
            _ => {
                let (rounds, at_most) = (self.rng.u32(3..10).div_ceil(4), self.rng.u8(..4) > 0);
                if at_most {
                    scope.repeatable.push(name.clone());
                }
                Node::Repeat {
                    name: name.clone(),
                    rounds,
                    at_most,
                    items: self.body(&scope, depth),
                }
            }
        };
        self.points.push(format!("end({name})"));
        node
    }

    fn parallel(&mut self, name: &str, depth: usize) -> Node {
        self.points.push(format!("split({name})"));
        let [split, join] =
            [0, 1].map(|_| if self.rng.u8(..6) == 0 { self.range(2) } else { (0, 0) });
        let (mut branches, mut decided) = (Vec::new(), Vec::new());
        for _ in 0..2 + self.rng.usize(..6) / 5 {
            let (branch, known) = (self.name('B'), self.choices.len());
            let scope =
                Scope { leavable: vec![branch.clone()], in_branch: true, ..Scope::default() };
            self.points.push(format!("start({branch})"));
            let mut items = self.body(&scope, depth);
            items.append(&mut self.wait());
            self.points.push(format!("end({branch})"));
            decided.append(&mut self.choices.split_off(known));
            branches.push((branch, items));
        }
        self.choices.append(&mut decided);
        self.points.push(format!("join({name})"));
        Node::Parallel { name: name.to_owned(), split, join, branches }
    }

    /// At least one item.
    fn body(&mut self, scope: &Scope, depth: usize) -> Vec<Node> {
        let mut items = self.item(scope, if self.left == 0 { 3 } else { depth + 1 });
        while self.left > 0 && self.rng.u8(..5) < 2 {
            items.append(&mut self.item(scope, depth + 1));
        }
        items
    }

    /// What some runs do: perhaps nothing, and perhaps a jump.
    fn outcome(&mut self, scope: &Scope, depth: usize) -> Vec<Node> {
        let mut items =
            if self.left > 0 && self.rng.bool() { self.body(scope, depth) } else { self.wait() };
        items.extend(match self.rng.u8(..10) {
            0..=2 => self.rng.choice(&scope.repeatable).cloned().map(Node::Again),
            3 => self.rng.choice(&scope.leavable).cloned().map(Node::Leave),
            4 if !scope.in_branch => Some(Node::Stop),
            _ => None,
        });
        items
    }
}

fn write_range((low, high): Range) -> String {
    let bound = |value: i64| match value {
        INF => "inf".to_owned(),
        _ if value == -INF => "-inf".to_owned(),
        _ => value.to_string(),
    };
    format!("[{}, {}]", bound(low), bound(high))
}

fn write(items: &[Node]) -> String {
    items.iter().map(|node| write_node(node) + "\n").collect()
}

fn write_node(node: &Node) -> String {
    let block = |heading: String, items: &[Node]| format!("{heading} {{\n{}}}", write(items));
    match node {
        Node::Task { name, range, roles, pausing } => {
            let roles: Vec<String> = roles.iter().map(|role| format!("R{role}")).collect();
            let by = if roles.is_empty() { "system".to_owned() } else { roles.join(", ") };
            let pausing = if *pausing { " pausing" } else { "" };
            format!("task {name} {}{pausing} by {by}", write_range(*range))
        }
        Node::Await { name, range, during } => {
            format!(
                "await {name} {}{}",
                write_range(*range),
                if *during { " during H2" } else { "" }
            )
        }
        Node::Wait(range) => format!("wait {}", write_range(*range)),
        Node::Parallel { name, split, join, branches } => {
            let mut text = format!("parallel {name}");
            for (word, range) in [("split", *split), ("join", *join)] {
                if range != (0, 0) {
                    text += &format!(" {word} {}", write_range(range));
                }
            }
            text += " {\n";
            for (name, items) in branches {
                text += &(block(format!("branch {name}"), items) + "\n");
            }
            text + "}"
        }
        Node::Sequence(name, items) => block(format!("sequence {name}"), items),
        Node::Choice(name, cases) => {
            let mut text = format!("choice {name} {{\n");
            for (index, items) in cases.iter().enumerate() {
                text += &(block(format!("case C{index}"), items) + "\n");
            }
            text + "}"
        }
        Node::Optional(name, items) => block(format!("optional {name}"), items),
        Node::If { choice, case, then, otherwise } => {
            let case = case.map_or(String::new(), |case| format!(" = C{case}"));
            let then = block(format!("if {choice}{case}"), then);
            if otherwise.is_empty() { then } else { block(format!("{then} else"), otherwise) }
        }
        Node::Repeat { name, rounds, at_most, items } => {
            let at_most = if *at_most { "at most " } else { "" };
            block(format!("repeat {name} {at_most}{rounds} times"), items)
        }
        Node::Again(name) => format!("again {name}"),
        Node::Leave(name) => format!("leave {name}"),
        Node::Stop => "stop".to_owned(),
    }
}
