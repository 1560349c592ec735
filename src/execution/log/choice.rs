//! Which column holds which field: by its name, and where that leaves doubt, by its first values.

use super::fields::{Field, Options};
use super::record::{Format, Record, Values};
use super::row::{Remark, Transition};
use super::time::is_time;
use crate::source::text::{list, quote};

/// With this many rows, a field that none of them has is taken to be lacking in all.
const TELLING: usize = 20;
/// Columns that a message lists.
const LISTED: usize = 40;

/// Whether a time or an event is left out, as R, pandas and databases write that.
pub fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "NA" | "NaT" | "NaN" | "NULL" | "null" | "None" | "N/A" | "\\N")
}

/// How well a column's values suit a field. The first is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Good,
    Empty,
    Bad,
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    fit: Fit,
    /// Of its name among those of the field.
    rank: usize,
    column: usize,
}

pub struct Choice<'o> {
    options: &'o Options,
    format: Format,
    /// For each field, the best first. A row takes the first that it has.
    candidates: [Vec<Candidate>; Field::ALL.len()],
    /// The fields whose candidates have agreed so far.
    contested: Vec<Field>,
    /// How many columns have been looked at.
    pub columns: usize,
}

/// "its columns are `a`, `b`", for someone who must pick one.
pub fn offer(format: Format, names: &[String]) -> String {
    let named: Vec<String> = names.iter().filter(|it| !it.is_empty()).map(|it| quote(it)).collect();
    let more = if named.len() > LISTED { ", …" } else { "" };
    format!("its {}s are {}{more}", format.noun(), named[..named.len().min(LISTED)].join(", "))
}

fn filled(sample: &[Values], column: usize) -> Vec<String> {
    let cells = sample.iter().filter_map(|record| record.cell(column));
    cells.filter(|cell| !is_blank(cell)).map(|cell| cell.into_owned()).collect()
}

fn can_be(field: Field, value: &str) -> bool {
    match field {
        Field::Time | Field::Start => is_time(value),
        Field::Event => Transition::named(value).is_some(),
        Field::Case | Field::User | Field::Task | Field::Role => true,
    }
}

impl<'o> Choice<'o> {
    pub fn new(options: &'o Options, format: Format) -> Self {
        Self { options, format, candidates: Default::default(), contested: Vec::new(), columns: 0 }
    }

    #[inline(always)]
    fn of(&self, field: Field) -> &[Candidate] {
        &self.candidates[field as usize]
    }

    /// Whether the field has a column in which values were seen.
    pub fn has(&self, field: Field) -> bool {
        self.of(field).iter().any(|candidate| candidate.fit != Fit::Empty)
    }

    pub fn has_column(&self, field: Field) -> bool {
        !self.of(field).is_empty()
    }

    #[inline(always)]
    pub fn cell<'r>(&self, record: &'r impl Record, field: Field) -> std::borrow::Cow<'r, str> {
        for candidate in self.of(field) {
            if let Some(cell) = record.cell(candidate.column) {
                return cell;
            }
        }
        "".into()
    }

    /// Takes in the columns that are new among `names`, by their values in the sample.
    pub fn learn(&mut self, names: &[String], sample: &[Values]) -> Vec<Remark> {
        let (new, mut remarks) = (self.columns..names.len(), Vec::new());
        self.columns = names.len();
        for field in Field::ALL {
            if field == Field::Role && !self.options.with_roles {
                continue;
            }
            let known = self.of(field).len();
            for column in new.clone() {
                let Some(rank) = self.rank(field, &names[column]) else { continue };
                let values = filled(sample, column);
                let fit = match values.iter().filter(|value| can_be(field, value)).count() {
                    _ if values.is_empty() => Fit::Empty,
                    good if 2 * good >= values.len() => Fit::Good,
                    _ => Fit::Bad,
                };
                if fit == Fit::Bad && self.is_something_else(field, &names[column], &values) {
                    remarks.push(Remark::Note(format!(
                        "the {} {} is passed over, as {} cannot be a row's `{}`",
                        self.format.noun(),
                        quote(&names[column]),
                        quote(values.iter().find(|it| !can_be(field, it)).unwrap_or(&values[0])),
                        field.word()
                    )));
                    continue;
                }
                self.candidates[field as usize].push(Candidate { fit, rank, column });
            }
            let candidates = &mut self.candidates[field as usize];
            candidates.sort_by_key(|it| (it.fit, it.rank));
            if candidates.first().is_some_and(|best| best.fit == Fit::Good) {
                candidates.retain(|it| it.fit != Fit::Bad);
            }
            if candidates.len() > known.max(1) && !self.contested.contains(&field) {
                self.contested.push(field);
            }
        }
        remarks.extend(self.find_lifecycle(names, new, sample));
        remarks
    }

    /// In XES, the keys of the standard come first, and a trace's key may be named without `case:`.
    fn rank(&self, field: Field, name: &str) -> Option<usize> {
        let (name, names) = (name.to_lowercase(), self.options.columns.names(field));
        let is_xes = self.format == Format::Xes;
        if let Some(rank) = names.iter().position(|it| *it == name) {
            return Some(if is_xes && name.contains(':') { 0 } else { rank + 1 });
        }
        let is_given = self.options.columns.given(field).is_some();
        (is_xes && is_given && name.strip_prefix("case:") == Some(names.first()?)).then_some(2)
    }

    /// Whether a column that has a field's name but not its values is plainly not meant for it. Any
    /// other is kept, so that its rows are refused and not misread.
    fn is_something_else(&self, field: Field, name: &str, values: &[String]) -> bool {
        let is_id = |value: &String| value.contains(|c: char| c.is_ascii_digit());
        match field {
            _ if self.options.columns.given(field).is_some() => false,
            Field::Start => true,
            Field::Event if self.format == Format::Xes => !name.contains(':'),
            Field::Event => name.eq_ignore_ascii_case("event") && values.iter().all(is_id),
            _ => false,
        }
    }

    /// A lifecycle under a name of its own would otherwise make each start a whole task.
    fn find_lifecycle(
        &mut self,
        names: &[String],
        columns: std::ops::Range<usize>,
        sample: &[Values],
    ) -> Option<Remark> {
        let is_settled = self.has(Field::Event) || self.has(Field::Start);
        if is_settled || self.options.columns.given(Field::Event).is_some() {
            return None;
        }
        for column in columns {
            let values = filled(sample, column);
            let is_telling =
                |value: &String| ["start", "started", "complete"].contains(&&*value.to_lowercase());
            if values.iter().all(|value| can_be(Field::Event, value))
                && values.iter().any(is_telling)
                && !self.candidates.iter().flatten().any(|it| it.column == column)
            {
                let found = Candidate { fit: Fit::Good, rank: usize::MAX, column };
                self.candidates[Field::Event as usize].insert(0, found);
                return Some(Remark::Note(format!(
                    "the {} {} is taken for the lifecycle, as it holds {}; `--columns event=` says that there is none",
                    self.format.noun(),
                    quote(&names[column]),
                    quote(&values[0])
                )));
            }
        }
        None
    }

    /// Why no row like those of the sample can be read, if none can.
    pub fn hopeless(&self, names: &[String], sample: &[Values]) -> Option<String> {
        if sample.len() < TELLING {
            return None;
        }
        for field in [Field::Case, Field::Time, Field::Task, Field::Event] {
            let (word, noun) = (field.word(), self.format.noun());
            let Some(best) = self.of(field).first().filter(|best| best.fit != Fit::Empty) else {
                if field.is_essential() && !(field == Field::Time && self.has(Field::Start)) {
                    return Some(format!(
                        "none of the first {} events has a {word}; name its {noun} with `--columns {word}=NAME`; {}",
                        sample.len(),
                        offer(self.format, names)
                    ));
                }
                continue;
            };
            let mut values = filled(sample, best.column);
            if values.len() < TELLING || values.iter().any(|value| can_be(field, value)) {
                continue;
            }
            values.sort();
            values.dedup();
            let (what, or_else) = match field {
                Field::Event => (
                    "`start` or `complete`",
                    "pass `--columns event=` to take each row for a whole task",
                ),
                _ => ("times", "write dates such as `2026-03-02 08:30`"),
            };
            return Some(format!(
                "the {noun} {} holds {}, and not {what}; name another with `--columns {word}=NAME`, or {or_else}",
                quote(&names[best.column]),
                list(values.iter().take(3).map(|value| quote(value)), "and"),
            ));
        }
        None
    }

    #[inline]
    pub fn is_contested(&self) -> bool {
        !self.contested.is_empty()
    }

    /// Says, once for each field, that two of its columns differ.
    pub fn disagreement(
        &mut self,
        record: &impl Record,
        line: usize,
        names: &[String],
    ) -> Option<Remark> {
        for (index, &field) in self.contested.iter().enumerate() {
            let mut cells = self.candidates[field as usize]
                .iter()
                .filter_map(|it| Some((&names[it.column], record.cell(it.column)?)));
            let Some((taken, value)) = cells.next() else { continue };
            let differs = |other: &str| match field {
                Field::Event => Transition::named(other) != Transition::named(&value),
                _ => other != value,
            };
            let Some((other, its)) = cells.find(|(_, its)| !its.is_empty() && differs(its)) else {
                continue;
            };
            let message = format!(
                "the {}s {} and {} differ, first in line {line} ({} and {}); polc took {} for the {word}, and `--columns {word}={other}` takes the other",
                self.format.noun(),
                quote(taken),
                quote(other),
                quote(&value),
                quote(&its),
                quote(taken),
                word = field.word(),
            );
            self.contested.remove(index);
            return Some(Remark::Warning(message));
        }
        None
    }
}
