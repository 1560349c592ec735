//! A program for auditing a log: its activities, in any order, by the people who did them.

use super::activities::{Activities, Activity};
use super::draft::{Draft, fresh_name};
use super::roles::Roles;
use crate::calendar::{DAY, Zone, duration};
use crate::execution::log::{DateOrder, Log, Options, Time, Transition};
use crate::limits;
use crate::source::text::{count, list, on_one_line, quote};
use crate::syntax::spell_name;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a bare number in the log counts, in seconds: the default unit of a program.
pub const UNIT: i64 = 3600;
/// The longest that a task is taken to last if the log does not say.
const ASSUMED_DURATION: i64 = 3600;

/// How the import was asked for, so that the program can say how to replay the same log.
pub struct Call<'a> {
    pub log: &'a str,
    pub program: &'a str,
    pub zone: Option<&'a Zone>,
    pub reading: &'a Options,
}

/// The program, or why there is none.
pub fn from_log(log: &Log, call: &Call) -> Result<Draft, String> {
    let activities = Activities::of(log);
    if activities.longest_case == 0 {
        return Err("no event that could be read starts or ends a task".to_owned());
    }
    let mut names = log.tasks.iter().chain(log.users.iter()).chain(log.roles.iter());
    if let Some(name) = names.find(|name| name.contains('\0')) {
        return Err(format!("the name {} holds a NUL; take those out of the log", quote(name)));
    }
    let roles = Roles::of(log, &activities.all);
    let users: FxHashSet<&str> = roles.all.iter().flat_map(|it| &it.members).copied().collect();
    for (number, most, nouns, field) in [
        (activities.all.len(), limits::TASKS, "activities", "task"),
        (users.len(), limits::USERS, "users", "user"),
        (roles.all.len(), limits::ROLES, "roles", "role"),
    ] {
        if number > most {
            return Err(format!(
                "it has {number} {nouns}, and a program may have {most}; `--columns {field}=NAME` takes them from another column"
            ));
        }
    }
    let counts = [(activities.all.len(), "task"), (roles.all.len(), "role"), (users.len(), "user")];
    let contents = list(counts.map(|(number, noun)| count(number, noun)), "and");
    let mut draft = Draft { contents, ..Draft::default() };
    draft.comment(&format!(
        "The tasks and the people of {}, which has {}.",
        call.log,
        count(log.count_cases(), "case")
    ));
    draft.line("\nimport std.duties");
    if let Some(zone) = call.zone {
        draft.line(&format!("timezone \"{}\"", zone.name()));
    }
    draft.warnings.extend(lookalikes(log.users.iter(), "users"));
    draft.warnings.extend(lookalikes(log.tasks.iter(), "tasks"));
    draft.warnings.extend(day_numbers(log));
    write_roles(&roles, &mut draft);
    write_workflow(log, &activities, &roles, &mut draft);
    write_next_step(log, &activities, call, &mut draft);
    Ok(draft.formatted())
}

/// A spreadsheet shows a date that has lost its format as its number of days since 1900.
fn day_numbers(log: &Log) -> Option<String> {
    let from_1990_to_2060 = 32_874 * UNIT..58_441 * UNIT;
    let looks_so = |time: Time| !time.dated && from_1990_to_2060.contains(&time.seconds);
    log.entries.iter().all(|entry| looks_so(entry.time())).then(|| {
        "the times were read as hours, but look like a spreadsheet's numbers for dates; \
         if they are, format those columns as dates and save the log again"
            .to_owned()
    })
}

/// One person under two spellings would pass for four eyes.
fn lookalikes<'l>(names: impl Iterator<Item = &'l str>, nouns: &str) -> Option<String> {
    let (mut seen, mut pairs) = (FxHashMap::default(), Vec::new());
    for name in names {
        let plain = on_one_line(name).to_lowercase();
        if let Some(other) = seen.insert(plain, name) {
            pairs.push(format!("{} beside {}", quote(name), quote(other)));
        }
    }
    (!pairs.is_empty()).then(|| {
        format!(
            "the log has {}, which are taken for different {nouns}; if they are not, give them one spelling there",
            list(pairs, "and")
        )
    })
}

fn write_roles(roles: &Roles, draft: &mut Draft) {
    if roles.all.is_empty() {
        draft.warnings.push("the log names nobody, so no policy can apply to it".to_owned());
        return;
    }
    draft.line("\nroles {");
    for role in &roles.all {
        draft.assume(if role.is_made_up {
            "a role of just those who did its tasks"
        } else {
            "just those who were seen in the role"
        });
        let members: Vec<String> = role.members.iter().map(|user| spell_name(user)).collect();
        draft.line(&format!("{}: {}", spell_name(&role.name), members.join(", ")));
    }
    draft.line("}");
}

fn write_workflow(log: &Log, activities: &Activities, roles: &Roles, draft: &mut Draft) {
    let mut taken = log.tasks.iter().map(str::to_owned).collect();
    draft.line(&format!("\nworkflow {} {{", fresh_name("Process", &mut taken)));
    let (tasks, longest) = (activities.all.len(), activities.longest_case);
    // Each round has three steps for each task, and a few of its own.
    let rounds = longest.min(limits::ROUNDS).min(limits::RUN_STEPS / (3 * tasks + 10));
    if rounds == longest {
        draft.assume("any order, and no case longer than the longest seen");
    } else {
        draft.assume(&format!(
            "any order; the longest case has {longest} tasks, which is past the limits"
        ));
        draft.warnings.push(format!(
            "the longest case has {longest} tasks, and the limits allow {rounds} rounds; the others will be `order` findings, and policies are judged all the same"
        ));
    }
    draft.line(&format!("repeat at most {rounds} times {{"));
    if tasks > 1 {
        draft.line("choice {");
    }
    for (task, activity) in activities.all.iter().enumerate() {
        let name = spell_name(log.tasks.get(task as u32));
        if tasks > 1 {
            draft.line(&format!("case {name} {{"));
        }
        let range = range(activity, draft);
        let mut by: Vec<String> =
            roles.of_activity[task].iter().map(|&role| spell_name(&roles.all[role].name)).collect();
        if by.is_empty() {
            draft.assume("automatic, as the log names nobody for it");
            by.push("system".to_owned());
        }
        draft.line(&format!("task {name} {range} by {}", by.join(", ")));
        if tasks > 1 {
            draft.line("}");
        }
    }
    draft.line(if tasks > 1 { "}\n}\n}" } else { "}\n}" });
}

/// The durations seen, rounded outwards to a unit that suits them.
fn range(activity: &Activity, draft: &mut Draft) -> String {
    let (least, most) = activity.durations.unwrap_or_else(|| {
        draft.assume("its duration, as the log has no start and end of it");
        (0, ASSUMED_DURATION)
    });
    let step = |seconds: i64| match seconds {
        ..600 => 1,
        600..36_000 => 60,
        _ if seconds < 10 * DAY => 3600,
        _ => DAY,
    };
    let low = if activity.has_bare_end { 0 } else { least - least % step(least) };
    let high = most + (-most).rem_euclid(step(most));
    let [low, high] = [low, high].map(|seconds| match seconds.min(limits::DURATION) {
        0 => "0".to_owned(),
        seconds => duration::show(seconds),
    });
    format!("[{low}, {high}]")
}

fn write_next_step(log: &Log, activities: &Activities, call: &Call, draft: &mut Draft) {
    let by_people =
        (0..activities.all.len()).filter(|&task| !activities.all[task].people.is_empty());
    let mut names = by_people.map(|task| spell_name(log.tasks.get(task as u32)));
    let [first, second] = ["First", "Second"].map(|it| names.next().unwrap_or(it.to_owned()));
    let mut command = format!("polc replay {} {}", word(call.program), word(call.log));
    let Options { columns, encoding, date_order, .. } = call.reading;
    if !columns.spelled().is_empty() {
        command += &format!(" --columns {}", word(&columns.spelled()));
    }
    if let Some(encoding) = encoding {
        command += &format!(" --encoding {}", encoding.name().to_lowercase());
    }
    if let Some(order) = date_order {
        command += if *order == DateOrder::Dmy { " --date-order dmy" } else { " --date-order mdy" };
    }
    let has_bare_end = activities.all.iter().any(|activity| activity.has_bare_end);
    if has_bare_end && !log.entries.iter().any(|entry| entry.transition == Transition::Completion) {
        command += " --completions";
    }
    draft.line("");
    draft.comment("Next, say which tasks need different people, and replay the log:");
    draft.comment("");
    draft.comment(&format!("  apply separate({first}, {second})"));
    draft.comment("");
    draft.comment(&format!("  {command} --only blocked"));
}

/// The text as one word of a shell.
fn word(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "-_./=,:".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}
