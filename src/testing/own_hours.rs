//! Random hours for users, and the plain way to read them. Times are seconds of 2026-01-05.

use super::generator::pick;
use crate::calendar::Shift;
use crate::configuration::Shifts;
use crate::program::{RoleId, UserId};
use fastrand::Rng;

/// A `reb` block with about `count` lines for some of these users, within the first `length` seconds.
pub fn own_lines(rng: &mut Rng, users: &[&str], count: usize, length: i64) -> String {
    let mut text = "reb {\n".to_owned();
    for _ in 0..count {
        let (user, from) = (pick(rng, users), rng.i64(0..length));
        let (verb, most) =
            if rng.u8(..4) == 0 { ("enable", length) } else { ("disable", length / 2) };
        let to = from + rng.i64(1..=most);
        text += &format!("{verb} {user} during daily {}-{}\n", clock(from), clock(to));
    }
    text + "}\n"
}

fn clock(second: i64) -> String {
    format!("00:{:02}:{:02}", second / 60, second % 60)
}

/// A member's shifts: each of the role's, cut by each interval of their own.
pub fn plain_shifts(shifts: &Shifts, role: RoleId, user: UserId) -> Vec<Shift> {
    let all = &shifts.by_role[role.index()];
    let Some(own) = shifts.own.of(role, user) else { return all.clone() };
    let mut cut = Vec::new();
    for shift in all {
        for hours in shifts.own.hours(own) {
            cut.push(Shift {
                from: shift.from.max(hours.from),
                to: shift.to.min(hours.to),
                ..*shift
            });
        }
    }
    cut.retain(|shift| shift.from < shift.to);
    cut
}

/// The users of an [`Office`]. Its roles are `R0` to `R2`, and `Tn` is a task of `Rn`.
pub const USERS: [&str; 3] = ["a", "b", "c"];
pub const HORIZON: i64 = 30;

struct Line {
    /// A role's own line has no user.
    user: Option<usize>,
    role: Option<usize>,
    enable: bool,
    period: (i64, i64),
    priority: i64,
}

struct Row {
    user: usize,
    role: usize,
    from: Option<i64>,
    until: Option<i64>,
}

/// Roles that inherit, a dated staff list, and lines of every kind.
pub struct Office {
    parents: [Option<usize>; 3],
    rows: Vec<Row>,
    lines: Vec<Line>,
}

impl Office {
    pub fn random(rng: &mut Rng) -> Self {
        let parents = [0, 1, 2].map(|role| (role > 0 && rng.bool()).then(|| rng.usize(..role)));
        let mut office = Self { parents, rows: Vec::new(), lines: Vec::new() };
        let period = |rng: &mut Rng| {
            let from = 2 * rng.i64(0..HORIZON / 2);
            (from, from + 2 * rng.i64(1..8))
        };
        for index in 0..rng.usize(3..8) {
            let (from, until) = period(rng);
            let (from, until) = (rng.bool().then_some(from), rng.bool().then_some(until));
            office.rows.push(Row { user: index % 3, role: rng.usize(..3), from, until });
        }
        for _ in 0..rng.usize(..8) {
            let (user, role) = ((rng.u8(..4) > 0).then(|| rng.usize(..3)), rng.usize(..3));
            let role = match user {
                Some(user) => (rng.bool() && office.is_member(user, role)).then_some(role),
                None => Some(role),
            };
            let (enable, priority) = (rng.u8(..3) == 0, rng.i64(0..3) / 2);
            office.lines.push(Line { user, role, enable, period: period(rng), priority });
        }
        office
    }

    /// `more` goes into the `roles` block. The staff list is `staff.csv`.
    pub fn program(&self, more: &str) -> String {
        let mut text =
            format!("unit seconds window [2026-01-05, 2026-01-05 {}] roles {{\n", clock(HORIZON));
        for (role, parent) in self.parents.iter().enumerate() {
            let inherits = parent.map_or(String::new(), |parent| format!(" inherits R{parent}"));
            text += &format!("R{role}{inherits}: nobody{role}\n");
        }
        text += &format!("load \"staff.csv\" {more} }} reb {{\n");
        for Line { user, role, enable, period, priority } in &self.lines {
            let names =
                [user.map(|user| USERS[user].to_owned()), role.map(|role| format!("R{role}"))];
            let names: Vec<String> = names.into_iter().flatten().collect();
            let (verb, from, to) =
                (if *enable { "enable" } else { "disable" }, clock(period.0), clock(period.1));
            text += &format!(
                "{verb} {} during 2026-01-05 {from}-{to} priority {priority}\n",
                names.join(" in ")
            );
        }
        text + "} workflow W { parallel { task T0 [0, 99] by R0 task T1 [0, 99] by R1 task T2 [0, 99] by R2 } }"
    }

    pub fn staff_list(&self) -> String {
        let date = |second: Option<i64>| {
            second.map_or(String::new(), |it| format!("2026-01-05 {}", clock(it)))
        };
        let mut text = "user,role,from,until\n".to_owned();
        for row in &self.rows {
            text += &format!(
                "{},R{},{},{}\n",
                USERS[row.user],
                row.role,
                date(row.from),
                date(row.until)
            );
        }
        text
    }

    fn gives(&self, held: usize, role: usize) -> bool {
        held == role || self.parents[held].is_some_and(|parent| self.gives(parent, role))
    }

    pub fn is_member(&self, user: usize, role: usize) -> bool {
        self.rows.iter().any(|row| row.user == user && self.gives(row.role, role))
    }

    /// Whether the user is in the role from one second to the next.
    pub fn holds(&self, user: usize, role: usize, second: i64) -> bool {
        let is_on = |row: &&Row| {
            row.from.is_none_or(|from| from <= second)
                && row.until.is_none_or(|until| second < until)
        };
        self.rows.iter().filter(is_on).any(|row| row.user == user && self.gives(row.role, role))
    }

    /// Whether they may work in it then.
    pub fn works(&self, user: usize, role: usize, second: i64) -> bool {
        let is_enabled = |bears: &dyn Fn(&Line) -> bool| {
            let lines = || self.lines.iter().filter(|line| bears(line));
            let applying = lines().filter(|line| (line.period.0..line.period.1).contains(&second));
            let strongest = applying.max_by_key(|line| (line.priority, !line.enable));
            strongest.map_or(lines().all(|line| !line.enable), |line| line.enable)
        };
        self.holds(user, role, second)
            && is_enabled(&|line| line.user.is_none() && line.role == Some(role))
            && is_enabled(&|line| {
                line.user == Some(user) && line.role.is_none_or(|scope| self.gives(scope, role))
            })
    }
}

/// Every other seed gives hours to the users of a random program, if it has a window.
pub fn with_own_hours(mut text: String, seed: u64) -> String {
    if seed % 2 == 1 && text.contains("window [") {
        let mut users = USERS.to_vec();
        users.retain(|user| text.split([' ', ',', '\n']).any(|word| word == *user));
        text += &own_lines(&mut Rng::with_seed(seed), &users, 1 + seed as usize / 2 % 4, 20);
    }
    text
}

/// Three tasks for twelve people, each there for a few seconds, and for a boss. `first` begins the workflow.
pub fn crowd_program(rng: &mut Rng, first: &str) -> String {
    let users: Vec<String> = (0..12).map(|user| format!("u{user}")).collect();
    let mut text = format!(
        "import std.duties unit seconds window [2026-01-05, 2026-01-05 {}]\nroles {{ R: {} Boss: b }} reb {{\n",
        clock(24),
        users.join(", ")
    );
    for user in users.iter().map(String::as_str).chain(["b"]) {
        let from = rng.i64(-2..20).max(0);
        let to = from + if user == "b" { 12 } else { rng.i64(2..9) };
        text += &format!("enable {user} during daily {}-{}\n", clock(from), clock(to));
    }
    text += &format!("}} workflow W {{ {first}\n");
    for task in 0..3 {
        let (wait, range) =
            (pick(rng, &["[0, 2]", "[0, 20]"]), pick(rng, &["1", "[1, 2]", "[1, 3]"]));
        text += &format!(
            "wait {wait} task T{task} {range} by {}\n",
            pick(rng, &["R", "R", "R", "R, Boss", "Boss"])
        );
    }
    text += "}\n";
    for pair in ["T0, T1", "T1, T2", "T0, T2"] {
        match rng.u8(..6) {
            0 | 1 => text += &format!("apply separate({pair})\n"),
            2 => text += &format!("apply rest({pair}, {})\n", rng.i64(1..6)),
            3 | 4 => text += &format!("apply bind({pair})\n"),
            _ => {}
        }
    }
    text
}
