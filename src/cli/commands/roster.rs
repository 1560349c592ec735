//! What `polc staff` tells a person about a staffable adaptive workflow.

use crate::adaptive::staffing::Roster;
use crate::cli::terminal::Terminal;
use crate::program::{People, TaskId, UserId, Workflow};
use crate::source::text::{list, quote};
use std::io;

/// The most lines on choices of person. The JSON has them all.
const MOST_LINES: usize = 12;
/// The most names in a cell of the table.
const MOST_NAMES: usize = 6;

pub fn print(
    roster: &Roster,
    (people, has_own_hours): (&People, bool),
    workflow: &Workflow,
    terminal: &mut Terminal,
) -> io::Result<()> {
    let mut rows = Vec::new();
    for (id, task) in workflow.numbered() {
        if !task.automatic {
            rows.push([task.name.clone(), cell(&roster.able[id.index()], people)]);
        }
    }
    terminal.table(["task", "who can do it"], rows.into_iter())?;

    let task = |id: TaskId| quote(&workflow.task(id).name);
    let names = |users: &[UserId], last: &str| {
        list(users.iter().map(|&user| quote(people.user_name(user))), last)
    };
    let mut lines = Vec::new();
    for (id, users) in &roster.dead_ends {
        lines.push(format!("giving {} to {} leads to a dead end", task(*id), names(users, "or")));
    }
    for consequence in &roster.consequences {
        let user = quote(people.user_name(consequence.user));
        let (first, later) = (task(consequence.first), task(consequence.later));
        let again = if consequence.first == consequence.later { " again" } else { "" };
        let mut barred = roster.able[consequence.later.index()].clone();
        barred.retain(|user| consequence.left.binary_search(user).is_err());
        let who = if barred.len() < consequence.left.len() {
            format!("{} may not", names(&barred, "and"))
        } else {
            format!("only {} may", names(&consequence.left, "or"))
        };
        lines.push(format!("if {user} does {first}, {who} do {later}{again}"));
    }
    for line in lines.iter().take(MOST_LINES) {
        terminal.line(&format!("  {line}"))?;
    }
    if lines.len() > MOST_LINES {
        let more = lines.len() - MOST_LINES;
        terminal.line(&format!("  and {more} more such choices, which `--format json` lists"))?;
    }
    if roster.consequences.is_empty() {
        return Ok(());
    }
    let alike = if has_own_hours { "roles and hours" } else { "roles" };
    terminal.line(&format!("  people with the same {alike} can take one another's places"))
}

fn cell(users: &[UserId], people: &People) -> String {
    if users.is_empty() {
        return "no run reaches it".to_owned();
    }
    let shown = users.iter().take(MOST_NAMES).map(|&user| people.user_name(user));
    let names = shown.collect::<Vec<_>>().join(", ");
    if users.len() <= MOST_NAMES {
        return names;
    }
    format!("{names} and {} more", users.len() - MOST_NAMES)
}
