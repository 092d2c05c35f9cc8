//! The answers that a search hands over while it runs.

use std::sync::Mutex;

use serde_json::{Value, json};
use signwalk_certificate::{Answer, Checker};
use signwalk_solver::{Observer, solve};

use crate::support::*;

#[derive(Default)]
struct Collector(Mutex<Vec<(Answer, f64)>>);

impl Observer for Collector {
    fn keeps_answers(&self) -> bool {
        true
    }

    fn best_answer(&self, answer: Answer, value: f64) {
        self.0.lock().unwrap().push((answer, value));
    }
}

/// Between them they have subproblems, twins, blocks, a pinned tree, groups and a table.
fn problems() -> Vec<Value> {
    let apart = |(index, row): (usize, Vec<f64>)| match index % 2 {
        0 => [row, vec![0.0; 4]].concat(),
        _ => [vec![0.0; 4], row].concat(),
    };
    let vectors: Vec<Vec<f64>> = table(90, 4, 1).into_iter().enumerate().map(apart).collect();
    let with_twins = [&vectors[..], &vectors[..20]].concat();
    let blocks = [complete_edges(16), vec![[15, 16], [16, 17], [17, 18], [18, 16]]].concat();
    let pinned = [complete_edges(16), vec![[0, 16], [16, 17], [17, 1]]].concat();
    let groups: Vec<usize> = (0..120).map(|item| item / 2).collect();
    vec![
        json!({"kind": "matrices", "vectors": with_twins}),
        json!({"kind": "incidence", "rows": table(40, 120, 2)}),
        json!({"kind": "graph", "edges": blocks}),
        json!({"kind": "graph", "edges": pinned}),
        json!({"kind": "graph", "edges": mesh_edges(22)}),
        json!({"kind": "graph", "edges": complete_edges(24), "sparsify": {"keep": 100}}),
        json!({"kind": "graph", "edges": complete_edges(24), "split": {"parts": 3, "connected": 0}}),
        json!({"kind": "matrices", "vectors": table(120, 6, 3), "split": {"parts": 3, "exact_sizes": true}}),
        json!({"kind": "incidence", "rows": table(40, 120, 2), "split": {"shares": [3, 1], "groups": groups}}),
        json!({"kind": "table", "columns": [{"name": "x", "numbers": table(1, 90, 4)[0]}], "split": {"parts": 3}}),
    ]
}

#[test]
fn every_answer_is_valid_and_has_its_value_and_the_last_is_as_good_as_the_result() {
    for (index, problem) in problems().iter().enumerate() {
        let (job, collector) = (job(problem, &json!({"effort": "fast"})), Collector::default());
        let solution = solve(&job.problem, &job.options, &collector).unwrap();
        let (checker, answers) = (Checker::new(&job.problem), collector.0.into_inner().unwrap());
        assert!(answers.len() > 1, "problem {index}");
        for (answer, value) in &answers {
            let measured = checker.findings(answer).unwrap().value();
            assert!((value - measured).abs() <= 0.1 * measured + 1e-9, "problem {index}: {value} for {measured}");
        }
        assert!(answers.last().unwrap().1 <= 1.02 * solution.value() + 1e-9, "problem {index}");
        assert_eq!(solve(&job.problem, &job.options, &()).unwrap().answer(), solution.answer());
    }
}
