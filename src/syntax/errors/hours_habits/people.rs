//! People in other words: `enable Admin for Otto`, `enable Clerk, Manager`, `by 2 Treasury`.

use super::line::Line;
use crate::diagnostic::{Diagnostic, Edit};
use crate::syntax::{spell_name, unquote};

/// `enable Admin for Otto`, or `enable Otto as Admin`.
pub fn role_for_user(line: &Line) -> Option<Diagnostic> {
    let at = line.find(&["for", "as"])?;
    if line.text(at) == "for" && line.is_number(at + 1) {
        let help = "give the dates, as in `enable Otto in Admin during 2026-05-25..2026-05-26`";
        return Some(
            line.error(at..at + 2, "a line has a calendar, and no length", "from when?").help(help),
        );
    }
    if !line.is_name(1) || !line.is_name(at + 1) || (line.text(at) == "as" && at != 2) {
        return None;
    }
    let [user, role] =
        if line.text(at) == "for" { [at + 1, 1] } else { [1, 3] }.map(|at| line.text(at));
    let subject = format!("{user} in {role}");
    let calendar = if line.find(&["during", "with"]).is_some() {
        ""
    } else {
        " during 2026-05-25..2026-05-26"
    };
    let help = format!(
        "write `{} {subject}{calendar}`, and list `{user}` among the members of `{role}`",
        line.text(0)
    );
    let error = line.error(
        at..at + 2,
        "a user's hours in a role are written `USER in ROLE`",
        "the user comes first, then `in`",
    );
    let text = line.with(&[(1..2, subject.clone()), (at..at + 2, String::new())]);
    Some(line.offer(error.help(help), format!("write `{subject}`"), text))
}

/// `enable Clerk, Manager during …`.
pub fn several_subjects(line: &Line) -> Option<Diagnostic> {
    if line.text(1) == "all" {
        let help = "write a line for each role, or enable the others `with` one, so that they follow its days off";
        return Some(line.error(1..2, "a line names one role or user", "several").help(help));
    }
    let end =
        (1..).step_by(2).find(|&at| !line.is_name(at) || !line.is(at + 1, &[",", "and"]))? + 1;
    if end == 2 || !line.is_name(end - 1) {
        return None;
    }
    let error = line.error(1..end, "a line names one role or user", "several");
    let each: Vec<String> =
        (1..end).step_by(2).map(|at| line.with(&[(1..end, line.text(at).to_owned())])).collect();
    Some(line.offer(error, "write a line for each", each.join(&line.new_line())))
}

/// `separate Admin, Auditor`, or `exclusive` with brackets or `and`, in a `roles` block.
pub fn exclusive(line: &Line) -> Option<Diagnostic> {
    let first = usize::from(line.text(0) == "apply");
    if !line.is(first, &["separate", "exclusive", "conflict", "incompatible"])
        || line.text(first + 1) == "inherits"
    {
        return None;
    }
    let mut names = Vec::new();
    for at in first + 1..line.len() {
        if line.is_name(at) {
            names.push(line.text(at));
        } else if !line.is(at, &[",", "and", "(", ")"]) {
            return None;
        }
    }
    if names.len() < 2 {
        return None;
    }
    let text = format!("exclusive {}", names.join(", "));
    let message = "roles that nobody may hold together are written `exclusive A, B`";
    let error = line.error(0..line.len(), message, "not a role");
    Some(line.offer(error, format!("write `{text}`"), text))
}

/// `task Pay 1h by 2 Treasury`.
pub fn several_people(line: &Line) -> Option<Diagnostic> {
    let by = line.find(&["by"]).filter(|_| line.text(0) == "task")?;
    let at = by + 1 + usize::from(line.text(by + 1) == "any");
    let spelt = ["two", "three", "four"].iter().position(|word| line.is(at, &[word]));
    let count =
        spelt.map(|index| index + 2).or(line.text(at).parse().ok()).filter(|&count| count > 1)?;
    let roles = at + 1 + usize::from(line.is(at + 1, &["of", "from", "x", "×", "*"]));
    if spelt.is_some() && !line.is_name(roles) {
        return None;
    }
    let error = line
        .error(at..at + 1, "a task has one person", "no number stands here")
        .note(
            "what cannot be said: that several people share one task from its start to its end, \
             or that the run goes on once some of them are done",
        )
        .help(format!(
            "for {count} different people, put {count} tasks in a `parallel` block and \
             `apply separate_all` to it; each has its own start and end"
        ));
    if count > 9 || by < 3 {
        return Some(error);
    }
    let (name, new_line) = (line.text(1), line.new_line());
    let mut block = format!("parallel {name} {{");
    for number in 1..=count {
        let own = spell_name(&format!("{}{number}", unquote(name)));
        block +=
            &format!("{new_line}  {}", line.with(&[(1..2, own), (by + 1..roles, String::new())]));
    }
    let mut error = line.offer(
        error,
        format!("write {count} tasks for different people"),
        block + &new_line + "}",
    );
    if let Some(fix) = error.fixes.first_mut() {
        let (end, ending) = (line.mistake.text.len(), line.line_ending());
        let import = if line.imports("std.duties") {
            String::new()
        } else {
            format!("import std.duties{ending}")
        };
        let text = format!("{ending}{import}apply separate_all({name}){ending}");
        fix.edits.push(Edit { span: line.mistake.span(end, end), text });
    }
    Some(error)
}
