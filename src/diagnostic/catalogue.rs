//! Every diagnostic code. Their explanations are the sections of `docs/diagnostics.md`.

use super::severity::Severity;

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($variant,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    Unsupported "unsupported" Error,
    Encoding "encoding" Error,
    UnknownName "unknown-name" Error,
    DuplicateName "duplicate-name" Error,
    TypeMismatch "type-mismatch" Error,
    InvalidRange "invalid-range" Error,
    InvalidDate "invalid-date" Error,
    AmbiguousDate "ambiguous-date" Error,
    InvalidCalendar "invalid-calendar" Error,
    InvalidWorkflow "invalid-workflow" Error,
    MissingWindow "missing-window" Error,
    MissingWorkflow "missing-workflow" Error,
    UnreadableFile "unreadable-file" Error,
    Cycle "cycle" Error,
    ExclusiveRoles "exclusive-roles" Error,
    InvalidTable "invalid-table" Error,
    InvalidNetwork "invalid-network" Error,
    InvalidDiagram "invalid-diagram" Error,
    UnsoundDiagram "unsound-diagram" Error,
    UnnestedDiagram "unnested-diagram" Error,
    NotExpressible "not-expressible" Error,
    ConflictingRules "conflicting-rules" Error,
    NotControllable "not-controllable" Error,
    TestFailed "test-failed" Error,
    Limit "limit" Error,
    Internal "internal" Error,
    NoEffect "no-effect" Warning,
    NoOccurrence "no-occurrence" Warning,
    SimilarNames "similar-names" Warning,
    AlwaysEnabled "always-enabled" Warning,
    DroppedOccurrence "dropped-occurrence" Warning,
    UnusedHours "unused-hours" Warning,
    WorkingDays "working-days" Warning,
    ChosenStart "chosen-start" Warning,
    UncheckedDates "unchecked-dates" Warning,
    OverwrittenConstraint "overwritten-constraint" Warning,
    Unstaffable "unstaffable" Warning,
    LeftOut "left-out" Warning,
    InexactImport "inexact-import" Warning,
}

const PAGES: &str = include_str!("../../docs/diagnostics.md");

impl Code {
    /// The first sentence of the explanation.
    pub fn summary(self) -> String {
        self.description().split_inclusive(". ").next().unwrap_or("").trim_end().to_owned()
    }

    /// The first paragraph of the explanation, on one line.
    pub fn description(self) -> String {
        self.explanation().split("\n\n").next().unwrap_or("").replace('\n', " ")
    }

    /// What the code means, with an example, in Markdown.
    pub fn explanation(self) -> &'static str {
        let mut pages = PAGES.split("\n## ").filter_map(|page| page.split_once('\n'));
        pages.find(|(title, _)| title.trim() == self.name()).map_or("", |(_, page)| page.trim())
    }
}
