//! Random programs, for the property tests.
//!
//! People do the tasks `T0`, `T1`…, and the system does `Auto0`, `Auto1`…. The roles are `R0` to
//! `R2`, the users `a`, `b` and `c`, and the workflow is `W`. Every policy has a line of its own.

use crate::calendar::Clock;
use fastrand::Rng;
use std::ops::Range;

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

pub struct Generator<'r> {
    pub rng: &'r mut Rng,
    /// How many tasks people do.
    pub tasks: usize,
    /// Seconds in the unit. With 1, a single second matters as much as any other amount.
    unit: i64,
    parallels: usize,
    automatic_tasks: usize,
    /// How many sequences and branches have been named.
    named_blocks: usize,
    /// Whatever has a start and an end, besides people's tasks and parallel blocks.
    other_names: Vec<String>,
}

impl<'r> Generator<'r> {
    pub fn new(rng: &'r mut Rng, most_tasks: usize, unit: i64) -> Self {
        Self {
            tasks: rng.usize(2..=most_tasks),
            rng,
            unit,
            parallels: 0,
            automatic_tasks: 0,
            named_blocks: 0,
            other_names: vec!["W".to_owned()],
        }
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.rng.u8(..chances) == 0
    }

    /// Roles, shifts and a workflow, with no policies.
    pub fn base(&mut self) -> String {
        let unit = if self.unit == 1 { "seconds" } else { "minutes" };
        let mut text = format!("import std.duties\nunit {unit}\n{}", self.roles());
        if !self.one_in(4) {
            text += &self.shifts();
        }
        text += &format!("workflow W {{\n{}", self.items(0..self.tasks));
        for _ in 0..self.rng.usize(..4).saturating_sub(1) {
            let (from, to, low) = (self.point(), self.point(), self.rng.i64(-12..4));
            let high = low.max(0) + self.rng.i64(2..25);
            text += &format!("  require {from} to {to} in [{low}, {high}]\n");
        }
        text + "}\n"
    }

    fn roles(&mut self) -> String {
        let mut text = "roles {\n".to_owned();
        for role in 0..3 {
            text += &format!("  R{role}");
            if role > 0 && self.one_in(6) {
                text += &format!(" inherits R{}", self.rng.usize(..role));
            }
            let members = pick(self.rng, &["a", "b", "c", "a, b", "b, c", "a, c", "a, b, c"]);
            text += &format!(": {members}\n");
        }
        text + "}\n"
    }

    fn time(&self, units: i64) -> String {
        Clock::hours_and_minutes(units * self.unit)
    }

    fn shifts(&mut self) -> String {
        let length = self.rng.i64(25..60);
        let mut text = format!("window [2026-01-05, 2026-01-05 {}]\n", self.time(length));
        let mut lines = String::new();
        for role in 0..3 {
            let follows = role > 0 && self.one_in(6);
            if follows {
                let other = self.rng.usize(..role);
                lines += &format!("  enable R{role} with R{other}{}\n", self.priority());
            }
            // With no `enable` line at all, the role is enabled unless it is disabled.
            if !self.one_in(if follows { 2 } else { 12 }) {
                let mut hours = self.hours();
                if self.one_in(6) {
                    text += &format!("calendar Hours{role} = {hours}\n");
                    hours = format!("Hours{role}");
                }
                lines += &format!("  enable R{role} during {hours}{}\n", self.priority());
            }
            if self.one_in(5) {
                let from = self.rng.i64(0..30);
                let to = from + self.rng.i64(1..6);
                let span = format!("{}-{}", self.time(from), self.time(to));
                lines += &format!("  disable R{role} during daily {span}{}\n", self.priority());
            }
        }
        format!("{text}reb {{\n{lines}}}\n")
    }

    fn hours(&mut self) -> String {
        let mut from = self.rng.i64(0..8);
        let mut spans = Vec::new();
        for _ in 0..self.rng.usize(1..4) {
            let to = from + self.rng.i64(3..18);
            spans.push(format!("{}-{}", self.time(from), self.time(to)));
            from = to + self.rng.i64(1..8);
        }
        format!("daily {}", spans.join(", "))
    }

    fn priority(&mut self) -> &'static str {
        pick(self.rng, &["", "", "", "", " priority 1", " priority 2"])
    }

    fn wait(&mut self) -> String {
        let low = self.rng.i64(0..3);
        if self.one_in(3) {
            return format!("  wait [{low}, inf]\n");
        }
        format!("  wait [{low}, {}]\n", low + self.rng.i64(0..10))
    }

    /// None, one, or two in a row.
    fn waits(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => self.wait() + &self.wait(),
            1..5 => self.wait(),
            _ => String::new(),
        }
    }

    /// Items that follow one another and hold these tasks. The last is not a wait.
    fn items(&mut self, mut tasks: Range<usize>) -> String {
        let mut text = String::new();
        while !tasks.is_empty() {
            if self.one_in(16) {
                text += &(self.waits() + &self.automatic_task());
            }
            text += &self.waits();
            let first = tasks.start;
            if tasks.len() >= 2 && self.one_in(3) {
                tasks.start = self.rng.usize(first + 2..=tasks.end);
                text += &self.parallel(first..tasks.start);
            } else if self.one_in(8) {
                tasks.start = self.rng.usize(first + 1..=tasks.end);
                let name = self.block_name();
                let mut items = self.items(first..tasks.start);
                if !tasks.is_empty() {
                    items += &self.waits();
                }
                text += &format!("  sequence {name} {{\n{items}  }}\n");
                self.other_names.push(name);
            } else {
                tasks.start += 1;
                text += &self.human_task(first);
            }
        }
        if self.one_in(16) {
            text += &(self.waits() + &self.automatic_task());
        }
        text
    }

    fn duration(&mut self) -> String {
        let low = self.rng.i64(0..4);
        format!("[{low}, {}]", low + self.rng.i64(0..4))
    }

    fn human_task(&mut self, number: usize) -> String {
        let roles = pick(self.rng, &["R0", "R1", "R2", "R0", "R0, R1", "R1, R2"]);
        format!("  task T{number} {} by {roles}\n", self.duration())
    }

    fn automatic_task(&mut self) -> String {
        let name = format!("Auto{}", self.automatic_tasks);
        self.automatic_tasks += 1;
        self.other_names.push(name.clone());
        format!("  task {name} {} by system\n", self.duration())
    }

    fn block_name(&mut self) -> String {
        self.named_blocks += 1;
        format!("B{}", self.named_blocks - 1)
    }

    fn parallel(&mut self, tasks: Range<usize>) -> String {
        let (middle, number) = (self.rng.usize(tasks.start + 1..tasks.end), self.parallels);
        self.parallels += 1;
        let ranges = pick(self.rng, &["", "", " split [0, 2]", " join [1, 3]"]);
        let mut branches = vec![self.branch(tasks.start..middle), self.branch(middle..tasks.end)];
        if self.one_in(4) {
            let branch = self.branch_without_people();
            branches.insert(self.rng.usize(..=2), branch);
        }
        format!("  parallel P{number}{ranges} {{\n{}  }}\n", branches.concat())
    }

    fn branch(&mut self, tasks: Range<usize>) -> String {
        if tasks.len() == 1 && self.one_in(5) {
            return self.human_task(tasks.start);
        }
        let items = self.items(tasks) + &self.waits();
        if !self.one_in(3) {
            return format!("  branch {{\n{items}  }}\n");
        }
        let name = self.block_name();
        self.other_names.push(name.clone());
        format!("  branch {name} {{\n{items}  }}\n")
    }

    /// A branch with no task has no start or end, so its name is never used.
    fn branch_without_people(&mut self) -> String {
        match self.rng.u8(..5) {
            0 => "  branch {\n  }\n".to_owned(),
            1 => format!("  branch {{\n{}  }}\n", self.wait()),
            2 => format!("  branch {} {{\n{}  }}\n", self.block_name(), self.waits()),
            3 => self.wait(),
            _ => self.automatic_task(),
        }
    }

    /// One that people do.
    pub fn task(&mut self) -> String {
        format!("T{}", self.rng.usize(..self.tasks))
    }

    pub fn point(&mut self) -> String {
        let side = pick(self.rng, &["start", "end"]);
        match self.rng.u8(..12) {
            0 => "origin".to_owned(),
            1 if self.parallels > 0 => {
                let side = pick(self.rng, &["start", "split", "join", "end"]);
                format!("{side}(P{})", self.rng.usize(..self.parallels))
            }
            2 | 3 => {
                let name = &self.other_names[self.rng.usize(..self.other_names.len())];
                format!("{side}({name})")
            }
            _ => format!("{side}({})", self.task()),
        }
    }

    /// Any of the twelve forms, or none.
    pub fn clause(&mut self) -> String {
        let forms = ["", "before", "before", "strictly before", "after", "from", "at", "except at"];
        match pick(self.rng, &forms) {
            "" => String::new(),
            op if self.one_in(5) => format!(" {op} {}", self.rng.i64(0..20)),
            op => format!(" {op} {} after {}", self.rng.i64(-3..5).max(0), self.point()),
        }
    }

    /// Templates of the standard library, and single prohibitions of every form. Now and then a
    /// prohibition differs from an earlier one only in its clause, and overrides it.
    pub fn policies(&mut self, most: usize) -> String {
        let mut text = String::new();
        let mut written: Vec<(usize, String)> = Vec::new();
        for index in 0..self.rng.usize(1..=most) {
            if self.rng.u8(..12) < 5 {
                text += &self.application();
            } else if !written.is_empty() && self.one_in(4) {
                let (other, prohibition) = written.swap_remove(self.rng.usize(..written.len()));
                let (header, body) = (format!("policy Q{index}"), prohibition + &self.clause());
                text += &if self.rng.bool() {
                    format!("{header} overrides Q{other} {{ {body} }}\n")
                } else {
                    format!("{header} {{ {body} }} {header} overrides Q{other}\n")
                };
            } else {
                let prohibition = self.prohibition();
                text += &format!("policy Q{index} {{ {prohibition}{} }}\n", self.clause());
                written.push((index, prohibition));
            }
        }
        text
    }

    fn application(&mut self) -> String {
        let (first, second) = (self.task(), self.task());
        match self.rng.u8(..5) {
            0 => "apply starter_ends()\n".to_owned(),
            1 => "apply one_task_at_a_time()\n".to_owned(),
            2 => format!("apply separate({first}, {second})\n"),
            3 => format!("apply bind({first}, {second})\n"),
            _ => format!("apply rest({first}, {second}, {})\n", self.rng.i64(0..5)),
        }
    }

    /// Without its clause.
    fn prohibition(&mut self) -> String {
        let (first, second) = (self.task(), self.task());
        let has = pick(self.rng, &["hasStarted", "hasEnded", "hasExecuted"]);
        let who = pick(self.rng, &["v = u", "v = u", "v != u", "v = v"]);
        let verb = pick(self.rng, &["cannotStart", "cannotStart", "cannotEnd"]);
        format!("for all v if {has}(u, {first}) and {who} then {verb}(v, {second})")
    }
}
