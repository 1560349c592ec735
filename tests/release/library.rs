//! A program written against the first release of the library. It must compile and pass unchanged.

use polc::{Action, Decision, Error, Event, Execution, Program, Violation, ViolationKind};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::path::Path;

const HOUR: i64 = 3600;

/// Each function is used through a pointer of its released type, lifetimes included.
struct Signatures<'p, 'e> {
    from_source: fn(&str) -> Result<Program, Error>,
    origin: fn(&Program) -> Option<i64>,
    start: for<'a> fn(&'a Program) -> Execution<'a>,
    event: fn(i64, &'e str, Action, &'e str) -> Event<'e>,
    ask: fn(&Execution<'p>, Event<'_>) -> Decision,
    submit: fn(&mut Execution<'p>, Event<'_>) -> Decision,
    allowed_at: fn(&Execution<'p>, i64) -> Vec<Event<'p>>,
    is_finished: fn(&Execution<'p>) -> bool,
    is_allowed: fn(&Decision) -> bool,
}

fn signatures<'p, 'e>() -> Signatures<'p, 'e> {
    Signatures {
        from_source: Program::from_source,
        origin: Program::origin,
        start: Program::start,
        event: Event::new,
        ask: Execution::ask,
        submit: Execution::submit,
        allowed_at: Execution::allowed_at,
        is_finished: Execution::is_finished,
        is_allowed: Decision::is_allowed,
    }
}

/// `Program::load` may ask no more of its arguments than this.
fn load(
    path: impl AsRef<Path>,
    read: impl Fn(&Path) -> io::Result<Vec<u8>>,
) -> Result<Program, Error> {
    Program::load(path, read)
}

// The traits of each type.
const _: () = {
    const fn shared<T: Debug + Send + Sync + Unpin>() {}
    const fn cloned<T: Clone + Debug + Send + Sync + Unpin>() {}
    const fn compared<T: Clone + Debug + Eq + Send + Sync + Unpin>() {}
    const fn copied<T: Copy>() {}
    const fn hashed<T: Hash>() {}
    const fn error<T: std::error::Error + 'static>() {}
    const fn listed<T: Ord + Display + serde::Serialize + schemars::JsonSchema>() {}

    shared::<Program>();
    cloned::<Execution>();
    cloned::<Error>();
    error::<Error>();
    compared::<Decision>();
    compared::<Violation>();
    compared::<Event>();
    copied::<Event>();
    compared::<Action>();
    copied::<Action>();
    hashed::<Action>();
    compared::<ViolationKind>();
    copied::<ViolationKind>();
    hashed::<ViolationKind>();
    listed::<ViolationKind>();
};

#[test]
fn a_run_is_judged_through_the_released_signatures() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/examples/round_trip.pol");
    let program = load(path, |path| std::fs::read(path)).unwrap();
    let api = signatures();
    assert_eq!((api.origin)(&program), Some(1_420_070_400));

    let mut run = (api.start)(&program);
    for (hour, action) in [(8, Action::Start), (12, Action::End)] {
        let event = (api.event)(hour * HOUR, "Bob", action, "OutwardJourney");
        assert!((api.is_allowed)(&(api.submit)(&mut run, event)));
    }
    assert!(!(api.is_finished)(&run));

    let allowed = (api.allowed_at)(&run, 14 * HOUR);
    let [Event { seconds, user, action, task, .. }] = allowed[..] else { panic!("{allowed:?}") };
    let fields: (i64, &str, Action, &str) = (seconds, user, action, task);
    assert_eq!(fields, (14 * HOUR, "Alice", Action::Start, "ReturnJourney"));

    let refusal = (api.ask)(&run, (api.event)(14 * HOUR, "Bob", Action::Start, "ReturnJourney"));
    let violations: Vec<Violation> = refusal.violations;
    let [Violation { kind, message, rule, policy, .. }] = &violations[..] else {
        panic!("{violations:?}")
    };
    let fields: (&ViolationKind, &Option<String>, &Option<String>) = (kind, rule, policy);
    assert_eq!(fields, (&ViolationKind::Blocked, &Some("r7".into()), &Some("DriverRests".into())));
    assert!(!String::is_empty(message));

    let error = (api.from_source)("workflow W { task T 1 by Nobody }").unwrap_err();
    assert!(error.to_string().starts_with("error[unknown-name]"));
}

#[test]
fn the_kinds_of_violation_keep_their_names_and_order() {
    let kinds = [
        (ViolationKind::Unknown, "unknown"),
        (ViolationKind::Unauthorized, "unauthorized"),
        (ViolationKind::RoleDisabled, "role-disabled"),
        (ViolationKind::Blocked, "blocked"),
        (ViolationKind::Order, "order"),
        (ViolationKind::Timing, "timing"),
    ];
    assert!(kinds.is_sorted());
    for (kind, name) in kinds {
        assert_eq!(kind.to_string(), name);
        assert_eq!(serde_json::to_value(kind).unwrap(), name);
    }
}
