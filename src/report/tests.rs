//! Random programs' pages: they are well-formed, and their charts show what the verdict says.

use super::blame;
use super::chart::{Bar, Chart, Kind};
use super::page::Page;
use super::timeline::timeline;
use crate::adaptive::{Cause, Finale, Missed};
use crate::analysis::Analysis;
use crate::calendar::duration::show;
use crate::program::{Happening, Item, Task};
use crate::testing::process::Process;
use crate::testing::{Generator, configure, seeds, staff};
use quick_xml::events::Event;
use std::collections::{BTreeMap, BTreeSet};

type Attributes = BTreeMap<String, String>;

/// The attributes of every element. It panics unless each is closed in the right order.
fn elements(html: &str) -> Vec<Attributes> {
    let (mut reader, mut elements, mut depth) = (quick_xml::Reader::from_str(html), Vec::new(), 0);
    loop {
        let event = reader.read_event().unwrap();
        depth +=
            i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
        let tag = match event {
            Event::Start(tag) | Event::Empty(tag) => tag,
            Event::Eof => break,
            _ => continue,
        };
        let mut attributes = Attributes::new();
        for attribute in tag.attributes().map(Result::unwrap) {
            attributes.insert(attribute.key.as_ref().to_owned(), attribute.value.to_string());
        }
        elements.push(attributes);
    }
    assert_eq!(depth, 0);
    elements
}

fn with_class<'a>(elements: &'a [Attributes], class: &str) -> Vec<&'a Attributes> {
    let has = |element: &&Attributes| {
        element.get("class").is_some_and(|all| all.split(' ').any(|each| each == class))
    };
    elements.iter().filter(has).collect()
}

fn charts(analysis: &Analysis) -> Vec<Chart> {
    timeline(&Page::new(analysis, analysis.program.workflow.as_ref().unwrap())).charts
}

fn bars(charts: &[Chart], kind: Kind) -> Vec<Bar> {
    let all = charts.iter().flat_map(|chart| &chart.rows).flat_map(|row| &row.bars);
    all.copied().filter(|bar| bar.kind == kind).collect()
}

/// Checks what holds for every page, and gives its elements.
fn sound_page(analysis: &Analysis, context: &str) -> Vec<Attributes> {
    for chart in charts(analysis) {
        for bar in chart.rows.iter().flat_map(|row| &row.bars) {
            let to = bar.to.unwrap_or(bar.from);
            assert!(
                chart.axis.from <= bar.from && bar.from <= to && to <= chart.axis.to,
                "{bar:?}, {context}"
            );
        }
    }
    let workflow = analysis.program.workflow.as_ref().unwrap();
    let elements = elements(&super::page(analysis, workflow));
    let mut ids = BTreeSet::new();
    for id in elements.iter().filter_map(|element| element.get("id")) {
        assert!(ids.insert(format!("#{id}")), "{id}, {context}");
    }
    for element in &elements {
        assert!(
            element.get("href").is_none_or(|link| ids.contains(link)),
            "{element:?}, {context}"
        );
        let Some(style) = element.get("style") else { continue };
        let mut right = 0.0;
        for part in style.split(';') {
            let percent: f64 = part.split([':', '%']).nth(1).unwrap().parse().unwrap();
            right += percent;
            assert!(percent >= 0.0 && right < 100.02, "{style}, {context}");
        }
    }
    let items = || workflow.blocks.iter().flat_map(|block| &block.items);
    let drawn = ["task", "event", "wait", "jump"].map(|class| with_class(&elements, class).len());
    let written = [
        workflow.tasks.len(),
        workflow.awaits.len(),
        items().filter(|item| matches!(item, Item::Wait(_))).count(),
        items().filter(|item| matches!(item, Item::Jump(_))).count(),
    ];
    assert_eq!(drawn, written, "{context}");
    elements
}

#[test]
fn a_timeline_holds_every_safe_start() {
    let (mut shown, mut squeezed) = (0, 0);
    for (seed, mut rng) in seeds(60) {
        let mut text = Generator::new(&mut rng, 5, 60).base();
        if seed % 2 == 0 {
            text = text.replace("[2026-01-05, 2026-01-05 ", "[2026-01-05, 2026-01-09 ");
        }
        let analysis = staff(&text, 0);
        let Some((_, earliest)) = analysis.timing.fixed().unwrap().schedule() else { continue };
        let context = format!("seed {seed}:\n{text}");
        sound_page(&analysis, &context);
        let windows = analysis.staffing.plan().map_or(earliest, |(_, windows)| windows);
        let mut expected = Vec::new();
        for task in &analysis.program.workflow.as_ref().unwrap().tasks {
            let window = windows[task.start as usize];
            expected.push(Bar { kind: Kind::SafeStart, from: window.earliest, to: window.latest });
        }
        let charts = charts(&analysis);
        assert_eq!(bars(&charts, Kind::SafeStart), expected, "{context}");
        shown += 1;
        squeezed += usize::from(charts[0].axis.squeezed_from.is_some());
    }
    assert!(shown > 16 && squeezed > 0, "{shown}, {squeezed}");
}

#[test]
fn a_timeline_shows_the_case_that_the_headline_explains() {
    let mut shown = 0;
    for (seed, mut rng) in seeds(80) {
        let text = Generator::new(&mut rng, 6, 1).base();
        let (analysis, context) = (configure(&text), format!("seed {seed}:\n{text}"));
        let Some(explanation) = analysis.timing.fixed().unwrap().explanation() else { continue };
        sound_page(&analysis, &context);
        let (charts, message) = (charts(&analysis), &explanation.diagnostic.message);
        let has_a_time = [" at 00:", " at origin"].iter().any(|time| message.contains(time));
        assert_eq!(!charts.is_empty(), has_a_time, "{message}, {context}");
        if !has_a_time {
            continue;
        }
        let [Bar { from: due, to: Some(comes), .. }] = bars(&charts, Kind::Overrun)[..] else {
            panic!("{context}")
        };
        let told = format!(" at {}, {} ", analysis.program.clock.phrase(comes), show(comes - due));
        assert!(due < comes && message.contains(&told), "{message} lacks{told}, {context}");

        let workflow = analysis.program.workflow.as_ref().unwrap();
        for row in charts.iter().flat_map(|chart| &chart.rows) {
            let is_it = |task: &Task| row.name == format!("<bdi>{}</bdi>", task.name);
            let Some(task) = workflow.tasks.iter().position(is_it) else { continue };
            let slot = explanation.slots.as_ref().unwrap()[task];
            assert_eq!(row.slot, slot.role.map(|_| slot.shift), "{context}");
            let run = row.bars[0];
            if row.bars.len() > 1 {
                assert!(run.from == comes || run.to == Some(comes), "{context}");
            }
        }
        shown += 1;
    }
    assert!(shown > 12, "{shown}");
}

#[test]
fn the_page_of_an_adaptive_workflow_is_sound_and_shows_its_verdict() {
    let (mut won, mut lost, mut missed, mut calendars) = (0, 0, 0, 0);
    for (seed, mut rng) in seeds(30) {
        let text = Process::random(&mut rng, 2 + seed as usize % 4).text();
        let (analysis, context) = (configure(&text), format!("seed {seed}:\n{text}"));
        let Some(verdict) = analysis.timing.game() else { continue };
        let (elements, charts) = (sound_page(&analysis, &context), charts(&analysis));
        let workflow = analysis.program.workflow.as_ref().unwrap();

        if let Some(arrivals) = &verdict.arrivals {
            let marks = with_class(&elements, "fails");
            let drawn: Vec<_> =
                marks.iter().filter_map(|mark| mark.get("title")).cloned().collect();
            let spans = arrivals.failing.periods().iter();
            let clock = &analysis.program.clock;
            let expected: Vec<_> =
                spans.map(|span| clock.range(span.from, Some(span.to))).collect();
            assert_eq!(drawn, expected, "{context}");
            calendars += usize::from(!drawn.is_empty());
        }
        if let Some(end) = verdict.worst_end() {
            assert_eq!(
                bars(&charts, Kind::Moment),
                [Bar::new(Kind::Moment, end.at, end.at)],
                "{context}"
            );
            won += 1;
        }
        let Some(cause @ Cause { story: Some(story), .. }) = blame::cause(&analysis) else {
            continue;
        };
        let mut starts = Vec::new();
        for beat in &story.beats {
            if workflow.tasks.iter().any(|task| beat.happening == Happening::Point(task.start)) {
                starts.push(beat.second);
            }
        }
        // A task that pauses has a bar for each stretch of work.
        let rows = charts.iter().flat_map(|chart| &chart.rows);
        let firsts = rows.filter_map(|row| row.bars.iter().find(|bar| bar.kind == Kind::Runs));
        let drawn: Vec<i64> = firsts.map(|bar| bar.from).collect();
        assert_eq!(drawn, starts, "{context}");
        lost += 1;

        // The chart is in clock time, and such a limit is missed by working time.
        if let Missed::Limit { demand, .. } = cause.missed
            && workflow.limit(demand.limit).of.is_some()
        {
            continue;
        }
        if let (Missed::Limit { by, .. } | Missed::Window { by }, Finale::Broke { .. }) =
            (cause.missed, story.finale)
        {
            let [miss] = [bars(&charts, Kind::Overrun), bars(&charts, Kind::Early)].concat()[..]
            else {
                panic!("{context}")
            };
            let told = &charts[0].rows.last().unwrap().detail;
            assert!(told.starts_with(&format!("{} ", show(by))), "{told} for {by}, {context}");
            assert!(miss.from == 0 || miss.to == Some(miss.from + by), "{miss:?}, {context}");
            missed += 1;
        }
    }
    assert!(
        won > 6 && lost > 6 && missed > 2 && calendars > 2,
        "{won} {lost} {missed} {calendars}"
    );
}
