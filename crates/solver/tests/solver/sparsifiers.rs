//! Sparsifiers, against dense algebra and against sampling.

use nalgebra::DMatrix;
use serde_json::json;
use signwalk_solver::{Problem, Solution};

use crate::support::*;

fn kept(solution: &Solution) -> impl Iterator<Item = (usize, f64)> {
    solution.kept.iter().flatten().copied().zip(solution.multipliers.iter().flatten().copied())
}

fn error((least, greatest): (f64, f64)) -> f64 {
    (1.0 - least).max(greatest - 1.0)
}

#[test]
fn one_set_of_multipliers_serves_every_weighting_better_than_sampling_does() {
    let edges = complete_edges(40);
    let weightings = weightings(2, edges.len(), 1);
    let solution =
        solved(&json!({"kind": "graph", "edges": edges, "weightings": weightings, "sparsify": {"keep": 260}}));
    assert_eq!(kept(&solution).count(), 260);
    for (weights, claimed) in weightings.iter().zip(solution.error_by_weighting.as_ref().unwrap()) {
        assert!((claimed - error(spectrum_ends(&edges, weights, kept(&solution)))).abs() < 1e-6);
    }
    let draws = table(1, edges.len(), 2).remove(0);
    let sample = (0..edges.len()).filter(|&edge| draws[edge] < -1.0 / 3.0).map(|edge| (edge, 3.0));
    assert!(solution.value() < 0.65 * error(spectrum_ends(&edges, &weightings[0], sample)), "{}", solution.value());
}

#[test]
fn every_count_from_a_tree_to_the_whole_keeps_the_graph_connected() {
    let edges = [complete_edges(7), vec![[6, 7], [7, 7], [0, 1]]].concat();
    for keep in [7, 8, 12, 22, 23, 1000] {
        let solution = solved(&json!({"kind": "graph", "edges": edges, "sparsify": {"keep": keep}}));
        let exact = error(spectrum_ends(&edges, &[1.0; 24], kept(&solution)));
        assert!(
            kept(&solution).count() <= keep && exact < 1.0 && (solution.value() - exact).abs() < 1e-6,
            "{solution:?}"
        );
        assert_eq!(solution.certificate.optimal, keep >= 23);
        assert!(solution.warnings.iter().all(|warning| !warning.contains("bridge")));
    }
}

#[test]
fn vectors_factors_and_matrices_stand_for_their_sum_whatever_its_scale() {
    let vectors: Vec<Vec<f64>> =
        table(120, 5, 1).into_iter().map(|v| vec![1e6 * v[0], v[1], v[2], v[3], 1e-3 * v[4]]).collect();
    let singles: Vec<DMatrix<f64>> = vectors.iter().map(|vector| outer(vector)).collect();
    let pairs: Vec<DMatrix<f64>> = singles.chunks(2).map(|pair| &pair[0] + &pair[1]).collect();
    let rows = |matrix: &DMatrix<f64>| matrix.as_slice().chunks(5).map(<[f64]>::to_vec).collect::<Vec<_>>();
    for (field, data, terms) in [
        ("vectors", json!(vectors), &singles),
        ("factors", json!(vectors.chunks(2).collect::<Vec<_>>()), &pairs),
        ("matrices", json!(pairs.iter().map(rows).collect::<Vec<_>>()), &pairs),
    ] {
        let solution = solved(&json!({"kind": "matrices", field: data, "sparsify": {"keep": 0.25}}));
        let sum: DMatrix<f64> = kept(&solution).map(|(label, multiplier)| &terms[label] * multiplier).sum();
        assert!((solution.value() - error(pencil_ends(&sum, terms.iter().sum()))).abs() < 1e-7);
        assert!(kept(&solution).count() <= terms.len() / 4 && solution.value() < 0.25, "{field}: {}", solution.value());
    }
}

#[test]
fn as_few_vectors_as_their_rank_span_their_range() {
    let vectors: Vec<[f64; 4]> =
        (0..30).map(|k| [[1., 0., 0., 1.], [0., 2., 0., 0.], [0., 0., 3., 0.]][k % 7 % 3]).collect();
    let problem = |keep: usize| json!({"kind": "matrices", "vectors": vectors, "sparsify": {"keep": keep}});
    assert!(solved(&problem(3)).value() < 0.05);
    assert!(refusal(&problem(2)).contains("problem.sparsify.keep is too small: it keeps 2, and it takes at least 3"));
    assert!(solved(&json!({"kind": "matrices", "vectors": [[0], [0]], "sparsify": {"keep": 1}})).value() == 0.0);
}

#[test]
fn a_request_that_cannot_be_met_is_refused_with_its_cause() {
    let graph = |keep: f64| json!({"kind": "graph", "edges": complete_edges(6), "sparsify": {"keep": keep}});
    assert!(refusal(&graph(4.0)).contains("at least 5 edges") && refusal(&graph(0.1)).contains("at least 5 edges"));
    assert!([0.0, -3.0, 7.5].into_iter().all(|keep| refusal(&graph(keep)).contains("whole number")));
    assert!(refusal(&json!({"kind": "incidence", "rows": [[1]], "sparsify": {"keep": 1}})).contains("unknown field"));
    let both = json!({"kind": "matrices", "vectors": [[1], [2]], "split": {"parts": 2}, "sparsify": {"keep": 1}});
    assert!(refusal(&both).contains("together with split"));
    assert!(Problem::from_edges(&complete_edges(6), &[]).unwrap().keeping(4).is_err());
}

#[test]
fn polish_lowers_the_walks_error_by_a_twentieth_even_across_a_narrow_cut_and_uses_the_whole_count() {
    let links = [[0, 40], [1, 41], [2, 42], [3, 43], [4, 44], [5, 45]];
    let edges =
        [complete_edges(40), complete_edges(40).iter().map(|edge| edge.map(|end| end + 40)).collect(), links.into()]
            .concat();
    let solution = solved(&json!({"kind": "graph", "edges": edges, "sparsify": {"keep": 400}}));
    let exact = error(spectrum_ends(&edges, &vec![1.0; edges.len()], kept(&solution)));
    assert!(kept(&solution).count() == 400 && exact < 0.95 * solution.stages[0].value, "{:?}", solution.stages);
}
