use std::sync::Mutex;

use serde_json::{Value, json};
use signwalk_solver::{Epoch, Observer, Solution, solve};

use crate::support::*;

/// One for each search, large enough to be spread over threads.
fn problems() -> [Value; 6] {
    let edges = complete_edges(34);
    let weightings = weightings(2, edges.len(), 3);
    [
        json!({"kind": "matrices", "vectors": table(900, 32, 1)}),
        json!({"kind": "incidence", "rows": table(100, 700, 2)}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings}),
        json!({"kind": "graph", "edges": mesh_edges(22), "weightings": crate::support::weightings(2, 4 * 22 * 22, 1)}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings, "sparsify": {"keep": 200}}),
        json!({"kind": "matrices", "vectors": table(900, 200, 1)}),
    ]
}

/// Keeps the epochs, and cancels once it has enough.
struct Watcher {
    epochs: Mutex<Vec<Epoch>>,
    enough: usize,
}

impl Observer for Watcher {
    fn is_cancelled(&self) -> bool {
        self.epochs.lock().unwrap().len() >= self.enough
    }

    fn epoch(&self, epoch: &Epoch) {
        self.epochs.lock().unwrap().push(epoch.clone());
    }
}

fn watched(problem: &Value, threads: usize, enough: usize) -> (Solution, Vec<Epoch>) {
    let job = job(problem, &json!({"effort": "fast"}));
    let watcher = Watcher { epochs: Mutex::default(), enough };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let mut solution = pool.install(|| solve(&job.problem, &job.options, &watcher)).unwrap();
    solution.stages.iter_mut().for_each(|stage| stage.seconds = 0.0);
    (solution, watcher.epochs.into_inner().unwrap())
}

#[test]
fn the_answer_and_the_epochs_do_not_depend_on_the_number_of_threads() {
    for problem in problems() {
        let (solution, epochs) = watched(&problem, 1, usize::MAX);
        assert!(epochs.len() > 2 && epochs.iter().enumerate().all(|(index, epoch)| epoch.index as usize == index));
        assert_eq!(epochs.last().unwrap().unfinished_labels, 0);
        assert_eq!(watched(&problem, 3, usize::MAX), (solution, epochs));
    }
}

#[test]
fn one_weighting_that_is_spread_over_threads_gives_one_answer_too() {
    let problem = json!({"kind": "graph", "edges": mesh_edges(91)});
    assert_eq!(watched(&problem, 1, usize::MAX), watched(&problem, 3, usize::MAX));
}

#[test]
fn a_cancel_returns_a_complete_answer() {
    for problem in problems() {
        for enough in [0, 2] {
            let (solution, _) = watched(&problem, 1, enough);
            assert_eq!(json!(solution.stopped_by), "cancel");
            let length = solution.signs.map(|signs| signs.len()).or(solution.tree.map(|tree| tree.len()));
            assert!([900, 700, 33, 483, 200].contains(&length.or(solution.kept.map(|kept| kept.len())).unwrap()));
        }
    }
}

#[test]
fn a_time_limit_succeeds_and_says_so() {
    for problem in problems() {
        assert_eq!(json!(solved_with(&problem, json!({"time_limit_s": 1e-6})).stopped_by), "time_limit");
    }
}
