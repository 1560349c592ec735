//! What a log says of each event, the names that tools give those fields, and `--columns`.

use super::time::DateOrder;
use crate::source::text::{list, normalize, quote};

/// How to read a log, where its content does not say.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub columns: Columns,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub date_order: Option<DateOrder>,
    /// An end without a start is the whole task, though other tasks have starts.
    pub completions: bool,
    /// The field `role` is read.
    pub with_roles: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Case,
    Time,
    User,
    Task,
    Event,
    Start,
    Role,
}

impl Field {
    pub const ALL: [Self; 7] =
        [Self::Case, Self::Time, Self::User, Self::Task, Self::Event, Self::Start, Self::Role];

    pub fn word(self) -> &'static str {
        match self {
            Self::Case => "case",
            Self::Time => "time",
            Self::User => "user",
            Self::Task => "task",
            Self::Event => "event",
            Self::Start => "start",
            Self::Role => "role",
        }
    }

    /// In lower case, the preferred one first.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Case => &["case", "case:concept:name", "case id", "case_id", "caseid"],
            Self::Time => &[
                "time",
                "time:timestamp",
                "timestamp",
                "end_time",
                "complete timestamp",
                "end",
                "end time",
                "end_timestamp",
                "end timestamp",
                "end date",
                "complete_timestamp",
                "completetimestamp",
                "complete",
            ],
            Self::User => &["user", "org:resource", "resource"],
            Self::Task => &["task", "concept:name", "activity"],
            Self::Event => &["event", "lifecycle:transition", "lifecycle", "transition"],
            Self::Start => &[
                "start_timestamp",
                "start_time",
                "start timestamp",
                "start",
                "start time",
                "start date",
            ],
            Self::Role => &["role", "org:role"],
        }
    }

    /// Whether no row can do without it.
    pub fn is_essential(self) -> bool {
        matches!(self, Self::Case | Self::Time | Self::Task)
    }
}

/// The columns that the user has named. An empty name says that the log has no such field.
#[derive(Clone, Debug, Default)]
pub struct Columns(Vec<(Field, String)>);

impl Columns {
    /// Reads `case=Claim,task=Step`. A name may hold a comma.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut pairs: Vec<(Field, String)> = Vec::new();
        for piece in text.split(',') {
            let Some((word, name)) = piece.split_once('=') else {
                match pairs.last_mut() {
                    Some(_) if piece.is_empty() => {}
                    Some((_, name)) => *name += &format!(",{piece}"),
                    None => return Err("write FIELD=NAME, as in case=Claim,task=Step".to_owned()),
                }
                continue;
            };
            let lower = word.trim().to_lowercase();
            let Some(field) = Field::ALL.into_iter().find(|it| it.names().contains(&&*lower))
            else {
                let fields = list(Field::ALL.map(|field| quote(field.word())), "and");
                return Err(format!("{} is no field; the fields are {fields}", quote(word)));
            };
            pairs.push((field, name.to_owned()));
        }
        let mut columns = Self::default();
        for (field, name) in pairs {
            columns.add(field, &name)?;
        }
        Ok(columns)
    }

    /// What several `--columns` say together.
    pub fn join(all: &[Self]) -> Result<Self, String> {
        let mut columns = Self::default();
        for (field, name) in all.iter().flat_map(|it| &it.0) {
            columns.add(*field, name)?;
        }
        Ok(columns)
    }

    fn add(&mut self, field: Field, name: &str) -> Result<(), String> {
        let name = normalize(name);
        if self.given(field).is_some() {
            return Err(format!("the column for `{}` is named twice", field.word()));
        }
        if name.is_empty() && field.is_essential() {
            return Err(format!("a log cannot do without a `{}`", field.word()));
        }
        self.0.push((field, name.into_owned()));
        Ok(())
    }

    pub fn given(&self, field: Field) -> Option<&str> {
        self.0.iter().find(|(other, _)| *other == field).map(|(_, name)| name.as_str())
    }

    /// The names that the field may have, in lower case. One that was given to another is not among them.
    pub fn names(&self, field: Field) -> Vec<String> {
        match self.given(field) {
            Some("") => Vec::new(),
            Some(name) => vec![name.to_lowercase()],
            None => {
                let is_taken = |name: &str| self.0.iter().any(|it| it.1.eq_ignore_ascii_case(name));
                field.names().iter().filter(|it| !is_taken(it)).map(|&it| it.to_owned()).collect()
            }
        }
    }

    /// As the option is written; empty if nothing was named.
    pub fn spelled(&self) -> String {
        let pairs = self.0.iter().map(|(field, name)| format!("{}={name}", field.word()));
        pairs.collect::<Vec<_>>().join(",")
    }
}
