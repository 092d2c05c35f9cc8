//! Polish, presolve and effort.

use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::support::*;

fn stage(solution: &Solution, name: &str) -> f64 {
    solution.stages.iter().find(|stage| stage.name == name).unwrap().value
}

fn problems() -> [Value; 3] {
    let edges = complete_edges(13);
    [
        json!({"kind": "matrices", "vectors": table(70, 5, 1)}),
        json!({"kind": "incidence", "rows": table(10, 70, 2)}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings(2, edges.len(), 3)}),
    ]
}

#[test]
fn polish_improves_on_the_walk_and_the_last_stage_is_the_answer() {
    for problem in problems() {
        let solution = solved(&problem);
        assert!(stage(&solution, "polish") < stage(&solution, "walk"), "{:?}", solution.stages);
        assert_close(solution.stages.last().unwrap().value, solution.value());
    }
}

#[test]
fn thorough_effort_is_never_worse_than_default() {
    let edges = complete_edges(8);
    for (seed, problem) in [
        json!({"kind": "matrices", "vectors": table(26, 8, 1)}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings(3, edges.len(), 3)}),
    ]
    .iter()
    .enumerate()
    {
        let [default, thorough] =
            ["default", "thorough"].map(|effort| solved_with(problem, json!({"effort": effort, "seed": seed})));
        assert!(
            stage(&thorough, "polish") <= stage(&default, "polish")
                && thorough.value() <= default.value() * (1.0 + 1e-12)
        );
    }
}

#[test]
fn many_labels_in_few_dimensions_cancel_far_below_the_size_of_one() {
    let solution = solved(&json!({"kind": "incidence", "rows": table(2, 120, 4)}));
    assert!(solution.value() < 1e-3, "{}", solution.value());
}

#[test]
fn identical_labels_cancel_exactly() {
    let mut vectors = table(50, 30, 5);
    vectors.extend(vectors.clone().iter().rev().map(|v| v.iter().map(|entry| -entry).collect::<Vec<_>>()));
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors}));
    assert!(solution.value() == 0.0 && solution.certificate.optimal);
}

#[test]
fn independent_blocks_each_reach_their_own_optimum() {
    let blocks: Vec<_> = (0..6).map(|seed| table(12, 3, seed)).collect();
    let optima = blocks.iter().map(|vectors| solved(&json!({"kind": "matrices", "vectors": vectors})).value());
    let placed = |label: usize| {
        [vec![0.0; 3 * (label % 6)], blocks[label % 6][label / 6].clone(), vec![0.0; 15 - 3 * (label % 6)]].concat()
    };
    let whole = solved(&json!({"kind": "matrices", "vectors": (0..72).map(placed).collect::<Vec<_>>()}));
    assert_close(whole.value(), optima.fold(0.0, f64::max));
    assert_close(stage(&whole, "polish"), whole.value());
}

#[test]
fn the_search_stops_once_it_meets_the_lower_bound() {
    struct Furthest(std::sync::Mutex<f64>);
    impl signwalk_solver::Observer for Furthest {
        fn progress(&self, progress: &signwalk_solver::Progress) {
            *self.0.lock().unwrap() = progress.fraction;
        }
    }
    let sets: Vec<Vec<usize>> = (0..100).map(|set| (0..5).map(|k| (3 * set + k) % 300).collect()).collect();
    let (job, furthest) =
        (job(&json!({"kind": "incidence", "elements": 300, "sets": sets}), &json!({})), Furthest(0.0.into()));
    assert!(signwalk_solver::solve(&job.problem, &job.options, &furthest).unwrap().certificate.optimal);
    assert!(furthest.0.into_inner().unwrap() < 0.1);
}

#[test]
fn a_complete_graph_gets_a_hamiltonian_path() {
    let solution = solved(&json!({"kind": "graph", "edges": complete_edges(20)}));
    assert_close(solution.value(), (2.0 + 2.0 * (std::f64::consts::PI / 20.0).cos()) / 20.0);
}

#[test]
fn on_request_the_halving_rounds_list_their_edges() {
    let problem = json!({"kind": "graph", "edges": complete_edges(16)});
    let solution = solved_with(&problem, json!({"effort": "fast", "halving_edges": true}));
    assert!(stage(&solution, "greedy") >= solution.value() * (1.0 - 1e-12));
    let (rounds, mut before) = (solution.halving_rounds.unwrap(), (0..120).collect::<Vec<_>>());
    assert!(rounds.len() >= 2);
    for round in rounds {
        let edges = round.edges.unwrap();
        assert!(edges.len() == round.edges_kept && edges.iter().all(|edge| before.contains(edge)));
        before = edges;
    }
    assert!(solved(&problem).halving_rounds.unwrap().iter().all(|round| round.edges.is_none()));
}
