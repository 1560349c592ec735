//! A file as it was written: names are not looked up, but every literal has been read.

use crate::calendar::{Part, Wall};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    /// The seconds in a bare number.
    pub unit: i64,
    pub imports: Vec<Import>,
    pub zones: Vec<Name>,
    pub windows: Vec<Window>,
    pub roles: Vec<RoleItem>,
    pub calendars: Vec<Calendar>,
    pub rebs: Vec<Reb>,
    pub workflows: Vec<Workflow>,
    /// Policies, templates and applications, in the order written.
    pub policies: Vec<Policy>,
    pub tests: Vec<Test>,
    /// Text that could not be read. A name in it may well be declared there.
    pub skipped: Vec<Span>,
    /// Something that could not be read may bear on the roles or the timing.
    pub timing_damaged: bool,
    /// Nothing could be read.
    pub unread: bool,
}

#[derive(Debug)]
pub struct Import {
    /// A module's name, or a path.
    pub target: Name,
    pub is_module: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub wall: Wall,
    pub has_time: bool,
    /// Seconds east of UTC, if they were written.
    pub offset: Option<i64>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub from: Moment,
    pub to: Moment,
    pub span: Span,
}

#[derive(Debug)]
pub enum RoleItem {
    Role {
        name: Name,
        parents: Vec<Name>,
        members: Vec<Name>,
        span: Span,
    },
    Load(Name),
    /// Nobody may hold two of these roles.
    Exclusive {
        roles: Vec<Name>,
        span: Span,
    },
}

#[derive(Debug)]
pub struct Calendar {
    pub name: Name,
    pub schedule: Schedule,
    pub span: Span,
}

/// The union of some patterns, some named calendars and some iCalendar files.
#[derive(Debug, Default)]
pub struct Schedule {
    pub parts: Vec<Part>,
    pub names: Vec<Name>,
    pub files: Vec<Name>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Reb {
    pub events: Vec<RebLine>,
    pub span: Span,
}

#[derive(Debug)]
pub struct RebLine {
    pub enable: bool,
    /// A role, or a user.
    pub role: Name,
    /// With this, the name before it is a user's.
    pub in_role: Option<Name>,
    pub during: Schedule,
    pub with: Option<Name>,
    pub from: Option<Moment>,
    pub until: Option<Moment>,
    pub priority: i64,
    /// The zone of its calendar and dates, if that is not the program's.
    pub zone: Option<Name>,
    pub span: Span,
}

/// `[low, high]` in seconds; a missing bound is infinite. For one duration, the three spans are equal.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub low: Option<i64>,
    pub high: Option<i64>,
    pub span: Span,
    pub low_span: Span,
    pub high_span: Span,
}

#[derive(Debug)]
pub struct Workflow {
    pub block: Block,
    /// It is written `adaptive workflow`.
    pub adaptive: bool,
}

/// Anything in a workflow that holds items.
#[derive(Debug)]
pub struct Block {
    pub name: Option<Name>,
    pub items: Vec<Flow>,
    pub keyword: Span,
    /// All before its `{`.
    pub heading: Span,
    pub span: Span,
}

#[derive(Debug)]
pub enum Flow {
    /// No roles means `by system`. A range that could not be read is missing.
    Task {
        name: Name,
        range: Option<Range>,
        /// The word `pausing`.
        pausing: Option<Span>,
        roles: Vec<Name>,
        span: Span,
    },
    Wait {
        range: Range,
        span: Span,
    },
    Parallel {
        block: Block,
        split: Option<Range>,
        join: Option<Range>,
    },
    Branch(Block),
    Sequence(Block),
    Require {
        from: PointRef,
        to: PointRef,
        point_spans: [Span; 2],
        range: Range,
        /// The only time that counts, and the clause from `of` on.
        of: Option<(Schedule, Span)>,
        span: Span,
    },
    /// A range that could not be read is missing.
    Await {
        name: Name,
        range: Option<Range>,
        during: Option<Schedule>,
        span: Span,
    },
    Choice(Block),
    Case(Block),
    Optional(Block),
    /// Without a case, it asks whether an `optional` was taken.
    If {
        choice: Name,
        case: Option<Name>,
        then: Block,
        otherwise: Option<Block>,
    },
    Repeat {
        block: Block,
        rounds: Rounds,
    },
    Jump {
        kind: JumpKind,
        target: Option<Name>,
        span: Span,
    },
}

impl Flow {
    /// The item, or the heading of its block.
    pub fn heading(&self) -> Span {
        match self {
            Self::Task { span, .. }
            | Self::Wait { span, .. }
            | Self::Require { span, .. }
            | Self::Await { span, .. }
            | Self::Jump { span, .. } => *span,
            Self::Parallel { block, .. }
            | Self::Branch(block)
            | Self::Sequence(block)
            | Self::Choice(block)
            | Self::Case(block)
            | Self::Optional(block)
            | Self::If { then: block, .. }
            | Self::Repeat { block, .. } => block.heading,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    /// At least 1.
    pub count: u32,
    pub at_most: bool,
    /// The number as written.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JumpKind {
    Again,
    Leave,
    Stop,
}

impl JumpKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Again => "again",
            Self::Leave => "leave",
            Self::Stop => "stop",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Start,
    Split,
    Join,
    End,
}

impl Side {
    pub fn word(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Split => "split",
            Self::Join => "join",
            Self::End => "end",
        }
    }
}

#[derive(Debug)]
pub enum PointRef {
    Origin,
    Of(Side, Name),
}

#[derive(Debug)]
pub struct Policy {
    pub name: Name,
    pub kind: PolicyKind,
    pub overrides: Vec<Name>,
    pub span: Span,
}

/// A body is missing where it had a syntax error.
#[derive(Debug)]
pub enum PolicyKind {
    Policy(Option<Statement>),
    Template(Vec<(Name, Type)>, Option<Statement>),
    Apply(Vec<Argument>),
    /// `policy P overrides Q` with no body, said of a policy declared elsewhere.
    Precedence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Task,
    Tasks,
    Duration,
}

impl Type {
    pub fn word(self) -> &'static str {
        match self {
            Self::Task => "task",
            Self::Tasks => "tasks",
            Self::Duration => "duration",
        }
    }
}

#[derive(Debug)]
pub enum Argument {
    Duration(i64, Span),
    Set(Set),
}

#[derive(Debug)]
pub enum Set {
    Named(Name),
    List(Vec<Name>, Span),
    /// `A(T)`.
    Authorized(Name, Span),
}

impl Set {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(Name { span, .. }) | Self::List(_, span) | Self::Authorized(_, span) => {
                *span
            }
        }
    }
}

#[derive(Debug)]
pub enum Statement {
    ForAll { variables: Vec<Name>, set: Option<Set>, body: Box<Statement> },
    If { condition: Condition, then: Box<Statement>, otherwise: Option<Box<Statement>> },
    Block(Vec<Statement>),
    Cannot { side: Side, user: Name, task: Name, clause: Option<(Op, When)>, span: Span },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Has {
    Started,
    Ended,
    Executed,
}

#[derive(Debug)]
pub enum Condition {
    Has { has: Has, user: Name, task: Name, span: Span },
    Equal(Name, Name),
    Precedes(Name, Name),
    Concurrent(Name, Name),
    In(Name, Set),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

/// A user is blocked while the current time compares with the constraint's time in this way.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, schemars::JsonSchema,
)]
pub enum Op {
    #[serde(rename = "<")]
    Less,
    #[serde(rename = "<=")]
    LessOrEqual,
    #[serde(rename = ">")]
    Greater,
    #[serde(rename = ">=")]
    GreaterOrEqual,
    #[serde(rename = "=")]
    Equal,
    #[serde(rename = "!=")]
    NotEqual,
}

#[derive(Debug)]
pub enum Amount {
    Seconds(i64),
    Parameter(Name),
}

#[derive(Debug)]
pub enum When {
    Date(Moment),
    After(Amount, PointRef),
}

#[derive(Debug)]
pub struct Test {
    pub name: Name,
    pub steps: Vec<Step>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StepTime {
    Date(Moment),
    Seconds(i64),
}

#[derive(Debug)]
pub struct Step {
    pub time: StepTime,
    /// Nobody, for an `await` that happens.
    pub user: Option<Name>,
    pub allowed: bool,
    pub side: Side,
    pub task: Name,
    pub span: Span,
}
