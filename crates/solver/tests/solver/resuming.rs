//! Checkpoints.

use std::sync::Mutex;

use serde_json::{Value, json};
use signwalk_solver::{Checkpoint, Epoch, Observer, Solution, solve};

use crate::support::*;

#[derive(Default)]
struct Keeper {
    from: Option<Vec<u8>>,
    epochs: Mutex<Vec<Epoch>>,
    checkpoints: Mutex<Vec<Vec<u8>>>,
}

impl Observer for Keeper {
    fn epoch(&self, epoch: &Epoch) {
        self.epochs.lock().unwrap().push(epoch.clone());
    }

    fn keeps_checkpoints(&self) -> bool {
        true
    }

    fn checkpoint(&self, checkpoint: Checkpoint) {
        assert!(checkpoint.epochs() as usize >= self.epochs.lock().unwrap().len());
        self.checkpoints.lock().unwrap().push(checkpoint.into_bytes());
    }

    fn resume(&self) -> Option<Checkpoint> {
        Checkpoint::from_bytes(self.from.clone()?)
    }
}

fn run(problem: &Value, options: &Value, from: Option<Vec<u8>>) -> (Solution, Vec<Epoch>, Vec<Vec<u8>>) {
    let (job, keeper) = (job(problem, options), Keeper { from, ..Keeper::default() });
    let mut solution = solve(&job.problem, &job.options, &keeper).unwrap();
    solution.stages.iter_mut().for_each(|stage| stage.seconds = 0.0);
    (solution, keeper.epochs.into_inner().unwrap(), keeper.checkpoints.into_inner().unwrap())
}

#[test]
fn from_any_checkpoint_the_rest_of_the_epochs_and_the_answer_are_the_same() {
    let edges = complete_edges(12);
    let two_blocks: Vec<Vec<f64>> = table(70, 3, 2)
        .iter()
        .enumerate()
        .map(|(i, v)| if i % 2 == 0 { [&v[..], &[0.0; 3]].concat() } else { [&[0.0; 3], &v[..]].concat() })
        .collect();
    for (problem, options) in [
        (json!({"kind": "matrices", "vectors": two_blocks}), json!({"effort": "fast"})),
        (
            json!({"kind": "matrices", "vectors": table(40, 3, 1), "split": {"parts": 3, "exact_sizes": true}}),
            json!({"effort": "fast"}),
        ),
        (json!({"kind": "incidence", "rows": table(30, 66, 1)}), json!({"effort": "fast"})),
        (json!({"kind": "incidence", "rows": table(8, 12, 1)}), json!({"effort": "thorough", "method": "stepwise"})),
        (
            json!({"kind": "graph", "edges": edges, "weightings": weightings(2, edges.len(), 3)}),
            json!({"effort": "fast", "halving_edges": true}),
        ),
        (json!({"kind": "graph", "edges": edges, "sparsify": {"keep": 20}}), json!({"effort": "fast"})),
        (json!({"kind": "graph", "edges": mesh_edges(12), "sparsify": {"error": 0.6}}), json!({"effort": "fast"})),
        (json!({"kind": "graph", "edges": edges, "split": {"parts": 3, "connected": "complements"}}), json!({})),
        (
            json!({"kind": "graph", "edges": ([mesh_edges(22), vec![[0, 500], [500, 501], [501, 0]]].concat())}),
            json!({"effort": "fast"}),
        ),
    ] {
        let (solution, epochs, checkpoints) = run(&problem, &options, None);
        assert!(checkpoints.len() > epochs.len() / 2 && !epochs.is_empty());
        let is_large = solution.tree.iter().flatten().count() > 99;
        let step = if solution.kept.is_some() { checkpoints.len().div_ceil(17) } else { 1 + 4 * usize::from(is_large) };
        for (index, bytes) in checkpoints.iter().enumerate().step_by(step) {
            let reported = Checkpoint::from_bytes(bytes.clone()).unwrap().epochs() as usize;
            let resumed = run(&problem, &options, Some(bytes.clone()));
            assert_eq!((&resumed.0, &resumed.1[..]), (&solution, &epochs[reported..]), "checkpoint {index}");
            assert_eq!(resumed.2.len(), checkpoints.len() - index - 1, "work was done again after checkpoint {index}");
        }
    }
}

#[test]
fn a_checkpoint_of_another_version_or_cut_short_is_not_read() {
    let (_, _, checkpoints) = run(&json!({"kind": "incidence", "rows": table(4, 9, 1)}), &json!({}), None);
    let mut other_version = checkpoints[0].clone();
    other_version["signwalk ".len()] = b'9';
    assert!(Checkpoint::from_bytes(other_version).is_none());
    assert!(Checkpoint::from_bytes(checkpoints[0][..checkpoints[0].len() - 1].to_vec()).is_none());
}
