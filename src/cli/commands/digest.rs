//! The findings of a file for people: all of them if they are few, and otherwise counts and examples.

use super::findings::Finding;
use crate::cli::terminal::Terminal;
use crate::execution::{Engine, Violation, ViolationKind};
use crate::source::text::{count, quote};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

/// Findings that are listed in full.
const LISTED: usize = 50;
/// Of each policy or kind, the findings and the people that are shown.
const EXAMPLES: usize = 3;
const PEOPLE: usize = 8;

/// Whether it is of an unfinished case, which come last; then its time and its line.
type Rank = (bool, i64, usize);

/// The earliest of some findings, in words.
#[derive(Default)]
struct Earliest(Vec<(Rank, ViolationKind, String)>);

impl Earliest {
    fn add(&mut self, most: usize, rank: Rank, kind: ViolationKind, words: impl Fn() -> String) {
        let at = self.0.partition_point(|&(other, ..)| other <= rank);
        if at < most {
            self.0.insert(at, (rank, kind, words()));
            self.0.truncate(most);
        }
    }
}

/// The findings of one case must come together.
#[derive(Default)]
struct Tally {
    violations: usize,
    cases: usize,
    last_case: Option<usize>,
    /// The names of the first cases.
    examples: Vec<String>,
}

impl Tally {
    fn add(&mut self, case: usize, name: &str) {
        self.violations += 1;
        if self.last_case.replace(case) != Some(case) {
            self.cases += 1;
            if self.examples.len() < EXAMPLES {
                self.examples.push(quote(name));
            }
        }
    }
}

#[derive(Default)]
struct Group {
    tally: Tally,
    by_person: FxHashMap<String, Tally>,
    examples: Earliest,
}

pub struct Digest<'a> {
    engine: &'a Engine<'a>,
    log: &'a str,
    total: usize,
    listed: Earliest,
    /// The policies by their numbers, and then the other kinds.
    groups: BTreeMap<(usize, ViolationKind), Group>,
}

impl<'a> Digest<'a> {
    pub fn new(engine: &'a Engine<'a>, log: &'a str) -> Self {
        Self { engine, log, total: 0, listed: Earliest::default(), groups: BTreeMap::new() }
    }

    /// `case` tells the finding's case from the one before.
    pub fn add(&mut self, case: usize, finding: &Finding, violation: &Violation) {
        let (kind, instant) = (violation.kind, finding.origin.unwrap_or(0) + finding.seconds);
        let rank = (kind == ViolationKind::Overdue, instant, finding.line);
        let words = || finding.sentence(self.engine, self.log, violation);
        self.total += 1;
        if self.total <= LISTED {
            self.listed.add(LISTED, rank, kind, words);
        }
        let group = self.groups.entry((violation.policy.unwrap_or(usize::MAX), kind)).or_default();
        group.examples.add(EXAMPLES, rank, kind, words);
        group.tally.add(case, finding.case);
        let person = match group.by_person.get_mut(finding.user) {
            Some(person) => person,
            None => group.by_person.entry(finding.user.to_owned()).or_default(),
        };
        person.add(case, finding.case);
    }

    /// Whether some findings are only counted.
    pub fn is_abridged(&self) -> bool {
        self.total > LISTED
    }

    pub fn print(&self, terminal: &mut Terminal) -> io::Result<()> {
        if !self.is_abridged() {
            return print_findings(&self.listed, "", terminal);
        }
        for (&(policy, kind), group) in &self.groups {
            let Tally { violations, cases, .. } = group.tally;
            let what = match self.engine.program.policies.get(policy) {
                Some(policy) => format!("policy {}", quote(&policy.name)),
                None => format!("kind {kind}"),
            };
            let (violations, cases) = (count(violations, "violation"), count(cases, "case"));
            terminal.line(&format!("{violations} of {what}, in {cases}"))?;
            print_people(&group.by_person, terminal)?;
            print_findings(&group.examples, "  ", terminal)?;
            terminal.line("")?;
        }
        Ok(())
    }
}

fn print_findings(findings: &Earliest, indent: &str, terminal: &mut Terminal) -> io::Result<()> {
    for (_, kind, words) in &findings.0 {
        terminal.verdict(false, &format!("{indent}{kind}"), words)?;
    }
    Ok(())
}

fn print_people(by_person: &FxHashMap<String, Tally>, terminal: &mut Terminal) -> io::Result<()> {
    if by_person.keys().all(String::is_empty) {
        return Ok(());
    }
    let mut people: Vec<(&String, &Tally)> = by_person.iter().collect();
    people.sort_by_key(|&(name, tally)| (Reverse((tally.cases, tally.violations)), name));
    let rows = people.iter().take(PEOPLE).map(|&(name, tally)| {
        let name = if name.is_empty() { "(nobody)".to_owned() } else { name.clone() };
        [name, tally.cases.to_string(), tally.violations.to_string(), tally.examples.join(", ")]
    });
    terminal.table(["person", "cases", "violations", "such as"], rows)?;
    match people.len().saturating_sub(PEOPLE) {
        0 => Ok(()),
        more => terminal.line(&format!("  and {more} more")),
    }
}
