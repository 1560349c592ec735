//! The order of events at one time, against trying every order on the runs written out; and aborts.

use super::harness::{engine, load, replay};
use super::readings::random_rows;
use super::samples::Sample;
use super::twin::{Fit, Row, Twin};
use crate::execution::ViolationKind::{Blocked, Order, Timing};
use crate::execution::log::Options;
use crate::execution::replay::{Judged, Scope, Sequence, replay_file};
use crate::testing::{compile, seeds};

/// The first order, as a dictionary would list them, that begins with `order` and fits the flow.
fn first_that_fits(twin: &Twin, rows: &[Row], order: Vec<usize>) -> Option<Vec<usize>> {
    let so_far: Vec<Row> = order.iter().map(|&at| rows[at].clone()).collect();
    if twin.fits(&so_far, Fit::Flow) != Some(true) {
        return None;
    }
    if order.len() == rows.len() {
        return Some(order);
    }
    let mut others = (0..rows.len()).filter(|at| !order.contains(at));
    others.find_map(|next| first_that_fits(twin, rows, [&order[..], &[next]].concat()))
}

#[test]
fn ties_take_the_first_order_that_fits() {
    let mut changed = 0;
    for (seed, mut rng) in seeds(50) {
        let Some(sample) = Sample::random(&mut rng) else { continue };
        let analysis = compile(&sample.text());
        let twin = Twin { process: &sample.process, runs: &sample.runs, bans: &[] };
        let mut rows = random_rows(&sample, &mut rng);
        rows.retain(|row| row.point.contains("(T"));
        rows.truncate(6);
        rng.shuffle(&mut rows);
        if rng.u8(..5) == 0 {
            rows.pop();
        }
        if !rows.iter().any(|row| row.point.starts_with("start")) {
            continue;
        }
        let mut text = "case,time,user,task,event\n".to_owned();
        for row in &mut rows {
            row.second = 0;
            let (side, name) = row.point.trim_end_matches(')').split_once('(').unwrap();
            text += &format!("1,0,a,{name},{side}\n");
        }
        let mut order = Vec::new();
        let mut sink = |judged: Result<&Judged, _>| {
            order.push(judged.unwrap().line - 2);
            Ok(())
        };
        let log = (&load(&analysis, &text, &Options::default()), Sequence::ByTime);
        replay_file(&engine(&analysis), log, &Scope::default(), &mut sink, &|_| {}).unwrap();
        let expected =
            first_that_fits(&twin, &rows, Vec::new()).unwrap_or((0..rows.len()).collect());
        assert_eq!(order, expected, "seed {seed}:\n{}{text}", sample.text());
        changed += usize::from(!order.is_sorted());
    }
    assert!(changed > 10, "{changed}");
}

#[test]
fn a_long_sequence_listed_backwards_at_one_time_is_put_in_order() {
    let tasks: String = (0..100).map(|task| format!("task T{task} 0 by R\n")).collect();
    let analysis = compile(&format!("roles {{ R: a }} workflow W {{ {tasks} }}"));
    let rows = |task: usize| format!("1,0,a,T{task},end\n1,0,a,T{task},start\n");
    assert_eq!(replay(&analysis, &(0..100).rev().map(rows).collect::<String>()).concat(), []);
}

#[test]
fn a_start_after_an_abort_is_a_new_try_by_whoever_makes_it() {
    for more in ["", "optional { task C 1 by R }"] {
        let analysis = compile(&format!(
            "import std.duties roles {{ R: a, b }}
             workflow W {{ task A [1, 2] by R task B [0, 1] by R {more} }}
             apply starter_ends() apply separate(A, B)"
        ));
        let found = |abort: &str, end: u32| {
            let rows = format!(
                "1,0,a,A,start\n1,1,a,A,{abort}\n1,5,b,A,start\n1,{end},b,A,end\n1,9,a,B,start\n"
            );
            replay(&analysis, &rows).concat()
        };
        assert_eq!(found("ate_abort", 6), [Blocked]);
        assert_eq!(found("withdraw", 8), [Timing, Blocked]);
        assert_eq!(found("suspend", 6), [Order, Blocked]);
    }
}
