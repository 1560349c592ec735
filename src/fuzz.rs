//! What the fuzz targets run. Each takes any bytes, and panics only if polc breaks a promise.

#![allow(missing_docs, clippy::unwrap_used)]

use crate::adaptive::staffing::{StaffingGame, roster};
use crate::adaptive::{self, Draw, Finale};
use crate::analysis::network::{NetworkAnalysis, NetworkFile};
use crate::analysis::{self, Analysis, Compiled};
use crate::budget::{Budget, if_decided};
use crate::calendar::{DAY, Interval, Part, Pattern, Reb, Zone, ics};
use crate::diagnostic::{Code, Diagnostic, human, json, sarif, short};
use crate::execution::log::{Columns, Log, Options, Times};
use crate::execution::replay::{AsOf, Judged, Scope, Sequence, monitor, replay_file};
use crate::execution::simulate::{Durations, Simulator};
use crate::execution::{Engine, ViolationKind, json::Verdict, scenario};
use crate::import::bpmn;
use crate::source::{Source, Sources, Span, decode};
use crate::stnu::format::{self as formats, Format};
use crate::{import, policy, report, syntax};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::LazyLock;

type Files = HashMap<PathBuf, String>;

fn compile(bytes: &[u8]) -> (Compiled, Files) {
    let files = Files::from([
        ("loan_staff.csv".into(), include_str!("../examples/loan_staff.csv").to_owned()),
        ("holidays.ics".into(), include_str!("../tests/programs/holidays.ics").to_owned()),
    ]);
    (
        analysis::compile(
            "p.pol".as_ref(),
            decode(bytes.to_vec()),
            &files,
            None,
            &Budget::unlimited(),
        ),
        files,
    )
}

fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        assert!(diagnostic.code != Code::Internal, "{}", diagnostic.message);
        assert!(
            human::render(diagnostic, sources, false).contains('╭')
                && short::render(diagnostic, sources).lines().count() == 1
        );
        for fix in &diagnostic.fixes {
            fix.apply(0, &sources.get(0).text);
        }
    }
    let mut log = sarif::Log::default();
    for diagnostic in json::convert(diagnostics, sources) {
        log.add(&diagnostic);
    }
}

pub fn program(bytes: &[u8]) {
    let ((compiled, files), budget) = (compile(bytes), Budget::unlimited());
    let analysis = analysis::check(compiled, &files, &budget);
    show(&analysis.diagnostics, &analysis.program.sources);
    let Some(workflow) = &analysis.program.workflow else { return };
    if analysis.timing.controllable().is_none() || analysis.rules.safe.is_none() {
        return;
    }
    assert!(!analysis.stopped && !report::page(&analysis, workflow).contains("<script"));
    serde_json::to_writer(
        std::io::sink(),
        &policy::json::Document::new(&analysis.program, workflow, &analysis.rules.all),
    )
    .unwrap();
    if analysis.timing.game().is_some() && analysis.staffing.staffable() == Some(true) {
        follow_the_strategy(&analysis);
    }
    let engine = Engine::new(&analysis.program, workflow, &analysis.rules);
    show(
        &analysis
            .program
            .tests
            .iter()
            .filter_map(|test| scenario::run(&engine, test, &mut Vec::new()))
            .collect::<Vec<_>>(),
        &analysis.program.sources,
    );
    let Some(timing) = analysis.timing.fixed() else { return };
    let Some((schedule, _)) = timing.schedule() else { return };
    for plan in [None, analysis.staffing.plan().map(|(plan, _)| plan)] {
        let run = Simulator::new(&engine, &timing.shifts, schedule, plan, &budget)
            .unwrap()
            .run(Durations::Random, &mut fastrand::Rng::with_seed(0))
            .unwrap();
        assert!(plan.is_none() || run.dead_end.is_none());
    }
}

fn follow_the_strategy(analysis: &Analysis) {
    let budget = Budget::unlimited().with_steps(50_000_000);
    let run = || {
        let game = StaffingGame::new(analysis.problem(&analysis.program.people).unwrap(), &budget)?;
        roster(&game, &budget)?;
        let simulator = adaptive::Simulator::staffed(&game, &budget)?.unwrap();
        simulator.run(Draw::Random, Draw::Random, &mut fastrand::Rng::with_seed(0), &budget)
    };
    assert!(if_decided(run()).unwrap().is_none_or(|story| story.finale == Finale::Finished));
}

pub fn format(bytes: &[u8]) {
    let decoded = decode(bytes.to_vec());
    let source = Source::new("p.pol", decoded.text);
    match syntax::format(&source.text, 0, source.newline()) {
        Ok(once) => assert_eq!(syntax::format(&once, 0, source.newline()).unwrap(), once),
        Err(errors) => assert!(
            errors.iter().all(|error| syntax::parse(&source.text, 0).diagnostics.contains(error))
        ),
    }
}

/// An iCalendar file is refused at a place in it, or gives for a period what a longer one holds of it.
pub fn calendar(bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    ics::mend_folds(&mut bytes);
    let sources = Sources::single(Source::new("c.ics", decode(bytes).text));
    let (events, diagnostics) = ics::read(&sources.get(0).text, 0, &mut 300_000);
    show(&diagnostics, &sources);
    let (pattern, span) = (Pattern::Events(events.into()), Span::default());
    let parts = vec![Part { pattern, span, from_span: None, to_span: None }];
    let (reb, zone) = (Reb { parts, ..Reb::default() }, Zone::named("Europe/London").unwrap());
    // The first days of the year 1, a change of the clocks in 2026, and the last days of 9999.
    for from in [-62_135_596_800, 1_774_700_000, 253_402_200_000] {
        let short = Interval { from, to: from + DAY };
        let within = |period: Interval| {
            let shifts = reb.occurrences(&[0], &zone, period).ok()?;
            let cut =
                shifts.iter().map(|shift| (shift.from.max(short.from), shift.to.min(short.to)));
            Some(cut.filter(|(from, to)| from < to).collect::<Vec<_>>())
        };
        if let Some(expected) = within(Interval { from: from - 9 * DAY, to: from + 9 * DAY }) {
            assert!(within(short).is_none_or(|found| found == expected));
        }
    }
}

/// Nothing if the text does not look like a network.
fn check_network(text: String) -> Option<NetworkAnalysis> {
    let read = formats::reader(&text)?.read(&text);
    let file = NetworkFile { sources: Sources::single(Source::new("n", text)), read };
    let analysis = analysis::network::check(file, &Budget::unlimited());
    show(&analysis.diagnostics, &analysis.sources);
    Some(analysis)
}

/// What polc writes of a network, it reads back with the same verdict.
pub fn network(bytes: &[u8]) {
    let Some(first) = check_network(decode(bytes.to_vec()).text) else { return };
    let (Some(located), Some(verdict)) = (first.located, first.controllable) else { return };
    for format in [Format::Graphml, Format::Plain, Format::Json] {
        let again = check_network(formats::write(&located.named, format).0).unwrap();
        // A writer may add points, and so pass a limit that the network was just within.
        if !again.diagnostics.iter().any(|error| error.code == Code::Limit) {
            assert_eq!(again.controllable, Some(verdict), "{format:?}: {:?}", again.diagnostics);
        }
    }
    assert!(formats::write(&located.named, Format::Dot).0.starts_with("digraph {"));
}

/// A diagram is refused at a place in it, or gives a program that is formatted and compiles.
pub fn bpmn(bytes: &[u8]) {
    let request = bpmn::Request { path: "d.bpmn".as_ref(), process: None, rounds: 2 };
    match bpmn::import(bytes.to_vec(), &request) {
        (bpmn::Outcome::Program(draft, warnings), sources) => {
            show(&warnings, &sources);
            assert_eq!(syntax::format(&draft.text, 0, "\n").unwrap(), draft.text);
            for error in compile(draft.text.as_bytes()).0.diagnostics {
                assert!(
                    !error.is_error() || error.code == Code::Limit,
                    "{error:?}\n{}",
                    draft.text
                );
            }
        }
        (bpmn::Outcome::Refused(refusal), sources) => show(&[*refusal], &sources),
        (bpmn::Outcome::WhichProcess(_, processes), _) => assert!(processes.len() > 1),
    }
}

/// The log is judged by a fixed program, by one with choices and rounds, and by the one that is
/// imported from it. Its length picks the options.
pub fn log(bytes: &[u8]) {
    static PROGRAMS: LazyLock<[Compiled; 2]> = LazyLock::new(|| {
        let fixed =
            concat!("timezone \"Europe/London\"\n", include_str!("../examples/round_trip.pol"));
        [fixed, include_str!("../examples/refund.pol")].map(|text| compile(text.as_bytes()).0)
    });
    let mut options = Options { with_roles: true, ..Options::default() };
    match bytes.len() % 8 {
        0 => options.completions = true,
        1 => options.columns = Columns::parse("case=id,event=").unwrap(),
        2 => options.encoding = Some(encoding_rs::SHIFT_JIS),
        _ => {}
    }
    for compiled in &*PROGRAMS {
        judge(compiled, bytes, &options);
    }
    let zone = Default::default();
    let Ok(log) = Log::load(bytes, &options, &mut Times::new(&zone, import::UNIT, None)) else {
        return;
    };
    let call = import::Call { log: "log", program: "p.pol", zone: None, reading: &options };
    if let Ok(draft) = import::from_log(&log, &call) {
        let compiled = compile((draft.text + "apply separate_all(Process)").as_bytes()).0;
        if !compiled.has_errors() {
            judge(&compiled, bytes, &options);
        }
    }
}

/// Neither the sequence nor `--only blocked` changes what is found.
fn judge(Compiled { program, rules, .. }: &Compiled, bytes: &[u8], options: &Options) {
    let engine = &Engine::for_logs(program, program.workflow.as_ref().unwrap(), rules);
    let mut sink = |judged: Result<&Judged, _>| {
        judged.map_or(Ok(()), |judged| {
            Ok(serde_json::to_writer(std::io::sink(), &Verdict::new(engine, judged))?)
        })
    };
    let all = Scope { as_of: Some(AsOf::End), ..Scope::default() };
    // Only gzip that is damaged or too large fails.
    let is_gzip = bytes.starts_with(b"\x1F\x8B");
    assert!(monitor(engine, (bytes, options), &all, &mut sink).is_ok() || is_gzip);
    let Ok(log) = Log::load(bytes, options, &mut Times::of(program, None)) else {
        return assert!(is_gzip);
    };
    let only = Some(vec![ViolationKind::Blocked]);
    let blocked = Scope { only, with_unfinished: false, as_of: None };
    let [by_time, by_case, blocked] =
        [(Sequence::ByTime, &all), (Sequence::ByCase, &all), (Sequence::ByCase, &blocked)].map(
            |(sequence, scope)| {
                replay_file(engine, (&log, sequence), scope, &mut sink, &|_| {}).unwrap()
            },
        );
    assert_eq!((&by_time.by_policy, &by_time.by_kind), (&by_case.by_policy, &by_case.by_kind));
    assert_eq!(blocked.by_policy, by_case.by_policy);
}
