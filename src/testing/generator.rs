//! Random programs, for the property tests.

use crate::calendar::Clock;
use fastrand::Rng;

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// A random program's tasks are `T0`, `T1`…, its roles `R0` to `R2`, and its users `a`, `b` and `c`.
pub struct Generator<'r> {
    pub rng: &'r mut Rng,
    pub tasks: usize,
    /// Seconds in the unit. With 1, a single second matters as much as any other amount.
    unit: i64,
    blocks: usize,
}

impl<'r> Generator<'r> {
    pub fn new(rng: &'r mut Rng, most_tasks: usize, unit: i64) -> Self {
        Self { tasks: rng.usize(2..=most_tasks), rng, unit, blocks: 0 }
    }

    /// Roles, shifts and a workflow, with no policies.
    pub fn base(&mut self) -> String {
        let mut text = format!(
            "import std.duties\nunit {}\nroles {{\n",
            if self.unit == 1 { "seconds" } else { "minutes" }
        );
        for role in 0..3 {
            text += &format!(
                "  R{role}: {}\n",
                pick(self.rng, &["a", "b", "c", "a, b", "b, c", "a, c", "a, b, c"])
            );
        }
        text += "}\n";
        if self.rng.u8(..4) > 0 {
            text += &self.shifts();
        }
        text += &format!("workflow W {{\n{}", self.lane(0..self.tasks, false));
        for _ in 0..self.rng.usize(..4).saturating_sub(1) {
            let (from, to, low) = (self.point(), self.point(), self.rng.i64(-12..4));
            text += &format!(
                "  require {from} to {to} in [{low}, {}]\n",
                low.max(0) + self.rng.i64(2..25)
            );
        }
        text + "}\n"
    }

    fn shifts(&mut self) -> String {
        let unit = self.unit;
        let time = |count: i64| Clock::hours_and_minutes(count * unit);
        let mut text =
            format!("window [2026-01-05, 2026-01-05 {}]\nreb {{\n", time(self.rng.i64(25..60)));
        for role in 0..3 {
            let mut at = self.rng.i64(0..8);
            let spans: Vec<String> = (0..self.rng.usize(1..4))
                .map(|_| {
                    let (from, to) = (at, at + self.rng.i64(3..18));
                    at = to + self.rng.i64(1..8);
                    format!("{}-{}", time(from), time(to))
                })
                .collect();
            text += &format!("  enable R{role} during daily {}\n", spans.join(", "));
        }
        text + "}\n"
    }

    fn wait(&mut self) -> String {
        let low = self.rng.i64(0..3);
        match self.rng.u8(..5) {
            0 => format!("  wait [{low}, inf]\n"),
            1 | 2 => format!("  wait [{low}, {}]\n", low + self.rng.i64(0..10)),
            _ => String::new(),
        }
    }

    fn lane(&mut self, mut tasks: std::ops::Range<usize>, in_branch: bool) -> String {
        let mut text = String::new();
        while !tasks.is_empty() {
            text += &self.wait();
            if tasks.len() >= 2 && self.rng.u8(..3) == 0 {
                let end = self.rng.usize(tasks.start + 2..=tasks.end);
                let (middle, name) = (self.rng.usize(tasks.start + 1..end), self.blocks);
                self.blocks += 1;
                let ranges = pick(self.rng, &["", "", " split [0, 2]", " join [1, 3]"]);
                let (first, second) =
                    (self.lane(tasks.start..middle, true), self.lane(middle..end, true));
                text += &format!(
                    "  parallel P{name}{ranges} {{\n  branch {{\n{first}  }}\n  branch {{\n{second}  }}\n  }}\n"
                );
                tasks.start = end;
            } else {
                let (low, roles) = (
                    self.rng.i64(0..4),
                    pick(self.rng, &["R0", "R1", "R2", "R0", "R0, R1", "R1, R2"]),
                );
                text += &format!(
                    "  task T{} [{low}, {}] by {roles}\n",
                    tasks.start,
                    low + self.rng.i64(0..4)
                );
                tasks.start += 1;
            }
        }
        if in_branch { text + &self.wait() } else { text }
    }

    pub fn task(&mut self) -> String {
        format!("T{}", self.rng.usize(..self.tasks))
    }

    pub fn point(&mut self) -> String {
        match self.rng.u8(..10) {
            0 => "origin".to_owned(),
            1 if self.blocks > 0 => format!(
                "{}(P{})",
                pick(self.rng, &["start", "split", "join", "end"]),
                self.rng.usize(..self.blocks)
            ),
            _ => format!("{}({})", pick(self.rng, &["start", "end"]), self.task()),
        }
    }

    /// Any of the twelve forms, or none.
    pub fn clause(&mut self) -> String {
        match pick(
            self.rng,
            &["", "before", "before", "strictly before", "after", "from", "at", "except at"],
        ) {
            "" => String::new(),
            op if self.rng.u8(..5) == 0 => format!(" {op} {}", self.rng.i64(0..20)),
            op => format!(" {op} {} after {}", self.rng.i64(-3..5).max(0), self.point()),
        }
    }

    /// Templates of the standard library, and single prohibitions of every form.
    pub fn policies(&mut self, most: usize) -> String {
        (0..self.rng.usize(1..=most)).map(|index| {
            let (first, second) = (self.task(), self.task());
            match self.rng.u8(..12) {
                0 => "apply starter_ends()\n".to_owned(),
                1 => "apply one_task_at_a_time()\n".to_owned(),
                2 | 3 => format!("apply {}({first}, {second})\n", pick(self.rng, &["separate", "bind"])),
                4 => format!("apply rest({first}, {second}, {})\n", self.rng.i64(0..5)),
                _ => {
                    let (has, who) = (pick(self.rng, &["hasStarted", "hasEnded", "hasExecuted"]), pick(self.rng, &["v = u", "v = u", "v != u", "v = v"]));
                    let verb = pick(self.rng, &["cannotStart", "cannotStart", "cannotEnd"]);
                    format!("policy Q{index} {{ for all v if {has}(u, {first}) and {who} then {verb}(v, {second}){} }}\n", self.clause())
                }
            }
        }).collect()
    }
}
