//! What a replay came to, in words.

use super::log_file;
use crate::cli::status::Status;
use crate::cli::terminal::Terminal;
use crate::execution::replay::{Scope, Summary};
use crate::execution::{Engine, ViolationKind};
use crate::source::text::{count, quote};
use std::collections::BTreeMap;

/// Unfinished cases that are named, unless all are asked for.
const NAMED: usize = 10;

pub struct Closing<'a> {
    pub engine: &'a Engine<'a>,
    pub scope: &'a Scope,
    pub summary: &'a Summary,
}

impl Closing<'_> {
    pub fn status(&self) -> Status {
        Status::of(self.summary.fails(), self.summary.undecided + self.summary.perhaps_overdue > 0)
    }

    /// Says why the answer shows less than it seems to.
    pub fn warn(&self, log: &str, terminal: &mut Terminal) {
        let Summary { events, of_unknown_tasks, by_nobody, undecided, .. } = *self.summary;
        if self.summary.is_empty() {
            let why = match (events, self.summary.passed_over) {
                (0, _) if self.summary.bad_rows > 0 => return,
                (0, 0) => "it has no events",
                (0, _) => "none of its events starts or ends a task",
                _ if by_nobody > 0 => {
                    "none of its events names both a user and a task of the program"
                }
                _ => "none of its events is of a task of the program",
            };
            return log_file::error(&format!("{log}: nothing was judged, as {why}"), terminal);
        }
        let mut warn = |message: String| terminal.remark("warning", &message);
        if self.scope.is_only_blocked() && self.engine.policies.meaning.prohibitions.is_empty() {
            warn("no policy of the program can block anyone; add one, such as `apply separate(A, B)`".to_owned());
        }
        if of_unknown_tasks > 0 {
            let events = count(of_unknown_tasks, "event");
            warn(format!(
                "{events} could not be judged, as the program lacks the task; see `--only unknown`"
            ));
        }
        if self.summary.by_strangers > 0 {
            let events = count(self.summary.by_strangers, "event");
            let doubt = "one person under two names passes for two; see `--only unknown`";
            warn(format!("the program lacks the user of {events}, and {doubt}"));
        }
        if self.summary.perhaps_overdue > 0 {
            let cases = count(self.summary.perhaps_overdue, "case");
            let why = "it passes a limit, or without a window only one of the log and `--as-of` has dates";
            warn(format!("{cases} may or may not be overdue: {why}"));
        }
        if undecided > 0 {
            let events = count(undecided, "event");
            warn(format!("{events} could not be judged in full; see `--only limit`"));
        }
    }

    pub fn headline(&self) -> String {
        let summary = self.summary;
        let mut headline = format!(
            "{} in {}: {}",
            count(summary.events, "event"),
            count(summary.cases, "case"),
            count(summary.violations(), "violation")
        );
        let unfinished = if self.scope.with_unfinished { summary.unfinished.len() } else { 0 };
        for (number, noun) in [
            (summary.bad_rows, "unreadable row"),
            (summary.passed_over, "other lifecycle event"),
            (unfinished, "unfinished case"),
        ] {
            if number > 0 {
                headline += &format!(", {}", count(number, noun));
            }
        }
        headline
    }

    pub fn details(&self, names_all_cases: bool) -> Vec<String> {
        let (summary, mut lines) = (self.summary, Vec::new());
        let mut by_name: BTreeMap<&str, usize> = BTreeMap::new();
        for (&policy, number) in &summary.by_policy {
            *by_name.entry(self.engine.policy_name(policy)).or_default() += number;
        }
        for (policy, number) in by_name {
            lines.push(format!("{} of policy {}", count(number, "violation"), quote(policy)));
        }
        for (kind, &number) in &summary.by_kind {
            lines.push(format!("{} of kind {kind}", count(number, "violation")));
        }
        if summary.by_nobody > 0 && !summary.is_empty() {
            let events = count(summary.by_nobody, "event");
            lines.push(format!("{events} without a user, which no policy can block"));
        }
        if summary.past_deadline > 0 {
            lines.push(format!(
                "{} past a deadline at the end of the log, which `--as-of end` reports as {}",
                count(summary.past_deadline, "unfinished case"),
                ViolationKind::Overdue
            ));
        }
        if !self.scope.with_unfinished {
            return lines;
        }
        let most = if names_all_cases { usize::MAX } else { NAMED };
        for case in summary.unfinished.iter().take(most) {
            let lacks = quote(&self.engine.workflow.point_name(case.lacks));
            lines.push(format!("case {} is unfinished: it lacks {lacks}", quote(&case.name)));
        }
        if let more @ 1.. = summary.unfinished.len().saturating_sub(most) {
            lines.push(format!("and {}, which `--all` names", count(more, "more unfinished case")));
        }
        lines
    }
}
