//! The order of points in adaptive workflows, against writing out every run.

use super::{Order, PointId};
use crate::testing::process::Process;
use crate::testing::{codes, compile, seeds};

#[test]
fn two_points_are_ordered_concurrent_or_exclusive_as_the_runs_show() {
    let (mut seen, mut without_a_run) = (Vec::new(), 0);
    for (seed, mut rng) in seeds(500) {
        let process = Process::random(&mut rng, 5);
        let (text, Some(runs)) = (process.text(), process.runs(60)) else { continue };
        let analysis = compile(&text);
        let says_no_run =
            analysis.diagnostics.iter().any(|error| error.message.contains("no run that ends"));
        without_a_run += usize::from(says_no_run);
        assert!(!says_no_run || runs.is_empty(), "seed {seed}:\n{text}");
        if analysis.has_errors() {
            assert!(codes(&analysis).contains(&"invalid-workflow"), "seed {seed}:\n{text}");
            continue;
        }
        assert!(!runs.is_empty(), "seed {seed}:\n{text}");
        let workflow = analysis.program.workflow.as_ref().unwrap();
        let names: Vec<String> =
            (0..workflow.points.len() as PointId).map(|point| workflow.point_name(point)).collect();
        let number = |name: &str| names.iter().position(|other| other == name);
        let mut orders = vec![vec![Order::Exclusive; names.len()]; names.len()];
        let mut follows = vec![vec![false; names.len()]; names.len()];
        for run in &runs {
            let marks: Vec<_> =
                run.marks.iter().filter_map(|mark| Some((number(&mark.point)?, mark))).collect();
            for (index, &(first, earlier)) in marks.iter().enumerate() {
                for &(second, later) in &marks[index + 1..] {
                    let is_ordered = run.leads(earlier.moment, later.moment);
                    follows[first][second] = true;
                    follows[second][first] |= !is_ordered;
                    if earlier.shares_a_round(later) && first < second {
                        (orders[first][second], orders[second][first]) = if is_ordered {
                            (Order::Before, Order::After)
                        } else {
                            (Order::Concurrent, Order::Concurrent)
                        };
                    }
                }
            }
        }
        for (first, second) in
            (0..names.len().pow(2)).map(|at| (at / names.len(), at % names.len()))
        {
            let [one, other] = [first, second].map(|point| point as PointId);
            let context = || format!("seed {seed}: {} and {}\n{text}", names[first], names[second]);
            if first != second {
                assert_eq!(workflow.order(one, other), orders[first][second], "{}", context());
                seen.push(orders[first][second]);
            }
            if workflow.task_at(one).is_some() && workflow.task_at(other).is_some() {
                assert_eq!(
                    workflow.may_follow(one, other),
                    follows[first][second],
                    "{}",
                    context()
                );
            }
        }
        for (id, task) in workflow.numbered() {
            let those = |wanted: Order| -> Vec<_> {
                let row = &orders[task.start as usize];
                let all = workflow.numbered();
                all.filter(|(_, other)| row[other.start as usize] == wanted)
                    .map(|(id, _)| id)
                    .collect()
            };
            let sets =
                [workflow.tasks_after(id), workflow.tasks_before(id), workflow.concurrent_with(id)];
            assert_eq!(
                sets.map(|set| set.iter().collect::<Vec<_>>()),
                [Order::Before, Order::After, Order::Concurrent].map(those),
                "seed {seed}:\n{text}"
            );
        }
    }
    for order in [Order::Before, Order::Concurrent, Order::Exclusive] {
        assert!(seen.iter().filter(|&&found| found == order).count() > 1000, "{order:?}");
    }
    assert!(without_a_run > 0);
}
