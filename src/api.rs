//! The public library: compile a program, then ask who may do what and submit events.

use crate::analysis::{self, Compiled};
use crate::budget::Budget;
use crate::diagnostic::human;
use crate::execution::{self, Act, Case, Engine, ViolationKind};
use crate::ids::AwaitId;
use crate::policy;
use crate::program::PointKind;
use crate::source::text::{normalize, quote};
use crate::source::{Files, decode};
use crate::syntax::ast::Side;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

/// A program that is free of errors and whose rules are safe. It need not be controllable.
#[derive(Debug)]
pub struct Program(Compiled);

/// Why a program did not compile. It displays as the errors that `polc check` prints.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

struct Reader<F>(F);

impl<F: Fn(&Path) -> io::Result<Vec<u8>>> Files for Reader<F> {
    fn read(&self, path: &Path, _limit: usize) -> io::Result<Vec<u8>> {
        self.0(path)
    }
}

impl Program {
    /// Compiles a program that imports only the standard library.
    pub fn from_source(source: &str) -> Result<Self, Error> {
        let path = Path::new("program.pol");
        Self::load(path, |asked| {
            if asked == path { Ok(source.into()) } else { Err(io::ErrorKind::NotFound.into()) }
        })
    }

    /// Compiles the program at `path`. That file, and each that it imports or loads, comes from
    /// `read`; pass `|path| std::fs::read(path)` to use the disk.
    pub fn load(
        path: impl AsRef<Path>,
        read: impl Fn(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = read(path).map_err(|error| {
            Error(format!("cannot read {}: {error}", quote(&path.to_string_lossy())))
        })?;
        let compiled =
            analysis::compile(path, decode(bytes), &Reader(read), None, &Budget::unlimited())
                .demanding_workflow();
        if compiled.program.workflow.is_some() && compiled.rules.safe == Some(true) {
            return Ok(Self(compiled));
        }
        let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        Err(Error(
            errors
                .map(|error| human::render(error, &compiled.program.sources, false))
                .collect::<Vec<_>>()
                .join("\n"),
        ))
    }

    /// The instant from which seconds count, as seconds since 1970 in UTC: the start of the
    /// program's window, if it has one.
    pub fn origin(&self) -> Option<i64> {
        self.0.program.clock.origin
    }

    /// A run in which nothing has happened. For many runs, cloning one is quicker than starting each.
    pub fn start(&self) -> Execution<'_> {
        let Some(workflow) = &self.0.program.workflow else {
            unreachable!("`load` demands a workflow")
        };
        let engine = Engine::new(&self.0.program, workflow, &self.0.rules);
        Execution { case: Case::new(&engine, None), engine: Arc::new(engine) }
    }
}

/// What a user does to a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// The user starts the task.
    Start,
    /// The user ends it. This is also how an `await` happens.
    End,
}

impl Action {
    fn act(self) -> Act {
        match self {
            Self::Start => Act::Start,
            Self::End => Act::End,
        }
    }
}

/// A user starting or ending a task, or the end of an `await`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event<'a> {
    /// Seconds from the program's [origin](Program::origin).
    pub seconds: i64,
    /// The user's name; `system` for an automatic task. An `await` takes any name, or an empty one.
    pub user: &'a str,
    /// Whether they start or end the task.
    pub action: Action,
    /// The name of the task or the `await`.
    pub task: &'a str,
}

impl<'a> Event<'a> {
    /// At `seconds`, `user` does `action` to `task`.
    pub fn new(seconds: i64, user: &'a str, action: Action, task: &'a str) -> Self {
        Self { seconds, user, action, task }
    }
}

/// One reason for which an event is not allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// What kind of reason it is.
    pub kind: ViolationKind,
    /// The reason in a sentence, whose wording may change between releases.
    pub message: String,
    /// For a block, the first SCPR that says it, such as `r7`. The SCPRs assume that the flow and
    /// the policies are kept, so after another fault there may be none.
    pub rule: Option<String>,
    /// For a block, the name of the policy.
    pub policy: Option<String>,
}

/// The verdict on an event.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Decision {
    /// Everything that speaks against it.
    pub violations: Vec<Violation>,
}

impl Decision {
    /// Whether nothing speaks against the event.
    pub fn is_allowed(&self) -> bool {
        self.violations.is_empty()
    }
}

/// One run of a program's workflow.
///
/// Events name neither the case that a choice took nor the round of a repeat: whatever some run of
/// the workflow allows after the events so far is allowed. An `await` may be submitted, as an
/// [`Action::End`], or left out, and then any time that fits will do.
///
/// ```
/// use polc::{Action, Event, Program};
///
/// let program = Program::from_source(
///     "roles { Clerk: Ana }
///      workflow Claim {
///        await Arrival [0, 7d]
///        task Assess [5min, 30min] by Clerk
///        optional { task Pay 5min by Clerk }
///      }",
/// )?;
/// let mut run = program.start();
/// assert!(run.submit(Event::new(60, "", Action::End, "Arrival")).is_allowed());
/// assert!(run.submit(Event::new(100, "Ana", Action::Start, "Assess")).is_allowed());
/// assert!(run.submit(Event::new(700, "Ana", Action::End, "Assess")).is_allowed());
///
/// // The claim may end here, or be paid.
/// assert!(run.is_finished() && !run.is_closed());
/// assert_eq!(run.allowed_at(800), [Event::new(800, "Ana", Action::Start, "Pay")]);
/// # Ok::<(), polc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Execution<'p> {
    engine: Arc<Engine<'p>>,
    case: Case,
}

/// An event with its names looked up.
enum Resolved<'a> {
    Task(&'a execution::TaskEvent<'a>),
    Await(AwaitId),
}

/// Judges an event by its names with `judge`, and words the outcome for the caller.
fn decide(
    engine: &Engine,
    event: Event,
    judge: impl FnOnce(Resolved) -> Vec<execution::Violation>,
) -> Decision {
    let (user, task) = (normalize(event.user), normalize(event.task));
    let violations = match engine.task_named(&task) {
        _ if event.seconds.unsigned_abs() > 4 * crate::limits::DURATION as u64 => {
            vec![execution::Violation::new(
                ViolationKind::Timing,
                "this time is too far from the origin".to_owned(),
                None,
            )]
        }
        Some(task) => judge(Resolved::Task(&execution::TaskEvent {
            seconds: event.seconds,
            actor: engine.actor(&user),
            user: &user,
            task,
            act: event.action.act(),
        })),
        None => match engine.await_named(&task) {
            Some(outside) if event.action == Action::End => judge(Resolved::Await(outside)),
            Some(_) => {
                let message = format!("nobody starts {}, which is an outside event", quote(&task));
                vec![execution::Violation::new(ViolationKind::Unknown, message, None)]
            }
            None => vec![engine.unknown_task(&task)],
        },
    };
    let public = |execution::Violation { kind, message, policy, rule, .. }| Violation {
        kind,
        message,
        rule: rule.map(policy::id),
        policy: policy.map(|policy| engine.policy_name(policy).to_owned()),
    };
    Decision { violations: violations.into_iter().map(public).collect() }
}

impl<'p> Execution<'p> {
    /// The decision that the event would get. Nothing changes.
    pub fn ask(&self, event: Event) -> Decision {
        decide(&self.engine, event, |resolved| match resolved {
            Resolved::Task(event) => self.case.judge(&self.engine, event),
            Resolved::Await(id) => self.case.clone().submit_await(&self.engine, id, event.seconds),
        })
    }

    /// Records that the event happened, allowed or not, and fires its rules. To refuse an event,
    /// [`ask`](Self::ask) first. What was found of a user in one execution of a task is not
    /// repeated at its end.
    pub fn submit(&mut self, event: Event) -> Decision {
        decide(&self.engine, event, |resolved| match resolved {
            Resolved::Task(event) => self.case.submit(&self.engine, event).0,
            Resolved::Await(id) => self.case.submit_await(&self.engine, id, event.seconds),
        })
    }

    /// Who may do what at `seconds`: every event that would be allowed, in workflow order. The end
    /// of an `await` is listed once, as by `system`.
    pub fn allowed_at(&self, seconds: i64) -> Vec<Event<'p>> {
        let (people, workflow) = (&self.engine.program.people, self.engine.workflow);
        let mut events = Vec::new();
        for (id, point) in (0..).zip(&workflow.points) {
            let (task, side) = match point.kind {
                PointKind::Task(task, side) => (Some(workflow.task(task)), side),
                PointKind::Await(_, Side::End) => (None, Side::End),
                _ => continue,
            };
            if !self.case.may_be_next(&self.engine, id) {
                continue;
            }
            let users: Vec<&str> = match task {
                Some(task) if !task.automatic => {
                    people.names(&people.team(task.team).members).collect()
                }
                _ => vec!["system"],
            };
            let action = if side == Side::Start { Action::Start } else { Action::End };
            for user in users {
                let event = Event::new(seconds, user, action, workflow.owner_name(id));
                if self.ask(event).is_allowed() {
                    events.push(event);
                }
            }
        }
        events
    }

    /// Whether no more events are expected. After a choice or a round, more may still be allowed.
    pub fn is_finished(&self) -> bool {
        self.case.is_finished(&self.engine)
    }

    /// Whether the workflow allows no further event and no task is running, so that the run can be
    /// dropped.
    pub fn is_closed(&self) -> bool {
        self.case.is_complete(&self.engine)
    }
}
