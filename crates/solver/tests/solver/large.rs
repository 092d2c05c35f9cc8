//! Graphs and vectors beyond the dense search, at the least sizes that take those paths.

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_mesh_and_an_expander_get_thin_trees_whose_values_dense_algebra_confirms() {
    for (edges, enough) in [(mesh_edges(22), 0.62), (expander_edges(460, 5), 0.5)] {
        let weightings = weightings(2, edges.len(), 1);
        let solution = solved(&graph(&edges, &weightings));
        let (tree, claimed) = (solution.tree.as_ref().unwrap(), solution.thinness_by_weighting.as_ref().unwrap());
        let exact = thinness(&edges, &weightings[1], tree);
        assert!((claimed[1] - exact).abs() < 1e-6 && exact <= solution.certificate.upper_bound);
        assert!(
            solution.value() < enough && solution.certificate.lower_bound > 0.25 * solution.value(),
            "{solution:?}"
        );
        assert_eq!(json!(solution.certificate)["proof"], "rigorous");
        assert!(!solution.halving_rounds.unwrap().is_empty());
    }
}

#[test]
fn false_claims_about_a_large_graph_are_rejected() {
    let edges = mesh_edges(22);
    let problem = graph(&edges, &weightings(1, edges.len(), 1));
    let solution = solved_with(&problem, json!({"effort": "fast", "polish": false}));
    let (value, code) = (solution.value(), |change: &dyn Fn(&mut Value)| rejection(&problem, &solution, change));
    assert_eq!(code(&|r| r["certificate"]["upper_bound"] = json!(value * (1.0 - 1e-7))), "wrong_upper_bound");
    assert_eq!(code(&|r| r["thinness_by_weighting"][0] = json!(0.9999 * value)), "wrong_value");
    assert_eq!(code(&|r| r["certificate"]["lower_bound"] = json!(value)), "wrong_lower_bound");
    let witness = |witness: Value| code(&|r| r["certificate"]["witness"] = witness.clone());
    assert_eq!(witness(json!({"type": "stars", "heights": [vec![-1; 484]]})), "wrong_lower_bound");
    for edges in [vec![], vec![5], vec![usize::MAX]] {
        assert_eq!(witness(json!({"type": "cut", "edges": edges})), "wrong_lower_bound");
    }
    assert_eq!(code(&|r| r["certificate"]["proof"] = json!("randomised")), "wrong_proof");
}

#[test]
fn an_expander_with_no_factor_that_fits_gets_a_randomised_certificate_that_says_so() {
    let problem = json!({"kind": "graph", "edges": expander_edges(10_001, 4)});
    let solution = solved_with(&problem, json!({"time_limit_s": 1e-6}));
    let (value, certificate) = (solution.value(), &solution.certificate);
    assert_eq!((&json!(certificate)["proof"], certificate.failure_probability), (&json!("randomised"), Some(1e-12)));
    assert!(certificate.upper_bound < 1.02 * value && certificate.notes[0].contains("random"));
    let code = |change: &dyn Fn(&mut Value)| rejection(&problem, &solution, change);
    assert_eq!(code(&|r| r["certificate"]["failure_probability"] = json!(1e-30)), "wrong_proof");
    assert_eq!(code(&|r| r["certificate"]["upper_bound"] = json!(0.999 * value)), "wrong_upper_bound");
    let called_rigorous = |r: &mut Value| {
        (r["certificate"]["proof"], r["certificate"]["failure_probability"]) = (json!("rigorous"), Value::Null);
    };
    assert_eq!(code(&called_rigorous), "wrong_proof");
    assert_eq!(code(&delete_proof), "wrong_proof");
}

fn delete_proof(result: &mut Value) {
    let certificate = result["certificate"].as_object_mut().unwrap();
    certificate.retain(|field, _| field != "proof" && field != "failure_probability");
}

#[test]
fn a_sparsifier_that_only_the_random_test_bears_out_is_rejected_without_its_proof() {
    let problem = json!({"kind": "graph", "edges": expander_edges(10_001, 4), "sparsify": {"keep": 0.8}});
    let solution = solved_with(&problem, json!({"time_limit_s": 1e-6}));
    assert_eq!(json!(solution.certificate)["proof"], "randomised");
    assert_eq!(rejection(&problem, &solution, delete_proof), "wrong_proof");
}

#[test]
fn a_result_with_no_proof_passes_where_the_verifier_can_prove_its_bound_rigorously() {
    let problem = json!({"kind": "graph", "edges": expander_edges(600, 4)});
    let mut result = json!(solved_with(&problem, json!({"time_limit_s": 1e-6})));
    delete_proof(&mut result);
    assert_eq!(
        signwalk_solver::verify(&job(&problem, &json!({})).problem, &serde_json::from_value(result).unwrap()),
        Ok(())
    );
}

#[test]
fn a_search_with_no_time_still_thins_its_tree_and_reports_true_stages() {
    let problem = json!({"kind": "graph", "edges": expander_edges(600, 15)});
    let (hurried, fast) =
        (solved_with(&problem, json!({"time_limit_s": 1e-6})), solved_with(&problem, json!({"effort": "fast"})));
    assert!(hurried.value() < 1.3 * fast.value(), "{} against {}", hurried.value(), fast.value());
    assert!(
        hurried.stages.iter().all(|stage| (stage.value / hurried.value() - 1.0).abs() < 0.05),
        "{:?}",
        hurried.stages
    );
}

#[test]
fn a_search_with_no_time_takes_no_heavy_edge_where_the_weights_are_far_apart() {
    let edges = expander_edges(2000, 8);
    let weights =
        table(1, edges.len(), 2).remove(0).iter().map(|draw| 1e6f64.powf((1e4 * draw.abs()).fract())).collect();
    let problem = graph(&edges, &[weights]);
    let (hurried, fast) = (solved_with(&problem, json!({"time_limit_s": 1e-6})), solved(&problem));
    assert!(hurried.value() < 3.0 * fast.value(), "{} against {}", hurried.value(), fast.value());
}

#[test]
fn a_cut_proves_the_least_leverage_of_its_edges() {
    let edges = [expander_edges(460, 8), vec![[0, 460], [1, 460], [2, 460]]].concat();
    let weights = weightings(1, edges.len(), 1).remove(0);
    let certificate = solved(&graph(&edges, std::slice::from_ref(&weights))).certificate;
    let last: Vec<usize> = (edges.len() - 3..edges.len()).collect();
    assert_eq!(json!(certificate)["witness"], json!({"type": "cut", "edges": last}));
    let least =
        last.iter().map(|&edge| spectrum_ends(&edges, &weights, [(edge, 1.0)].into_iter()).1).fold(1.0, f64::min);
    assert!((0.9999 * least..=least).contains(&certificate.lower_bound), "{} for {least}", certificate.lower_bound);
}

#[test]
fn weights_over_twenty_orders_of_magnitude_get_answers_near_the_best() {
    for vertices in [200, 460] {
        let edges = expander_edges(vertices, 5);
        let weights = table(1, edges.len(), 3).remove(0).iter().map(|power| 1e10f64.powf(*power)).collect();
        let mut problem = graph(&edges, &[weights]);
        let tree = solved(&problem);
        assert!(tree.value() < 1.5 * tree.certificate.lower_bound, "{vertices}: {}", tree.value());
        problem["sparsify"] = json!({"keep": 0.6});
        assert!(solved(&problem).value() < 0.01, "{vertices}");
    }
}

#[test]
fn a_bottleneck_too_narrow_for_a_sparse_factor_is_still_proved_rigorously() {
    let half = expander_edges(230, 4);
    let edges =
        [half.clone(), half.iter().map(|edge| edge.map(|end| end + 230)).collect(), vec![[0, 230], [1, 231]]].concat();
    let weights = (0..edges.len()).map(|edge| if edge < 2 * half.len() { 1.0 } else { 1e-25 }).collect();
    let solution = solved_with(&graph(&edges, &[weights]), json!({"time_limit_s": 1e-6}));
    assert!(
        json!(solution.certificate)["proof"] == "rigorous" && solution.certificate.notes.is_empty(),
        "{solution:?}"
    );
    // Each half counts as if it were alone, and the tree's one edge between them has half of the cut.
    let tree = solution.tree.as_ref().unwrap();
    let in_half = |start: usize| {
        let own = tree.iter().filter_map(|edge| edge.checked_sub(start)).filter(|&edge| edge < half.len());
        thinness(&half, &vec![1.0; half.len()], &own.collect::<Vec<_>>())
    };
    let across = 0.5 * tree.iter().filter(|&&edge| edge >= 2 * half.len()).count() as f64;
    assert!((solution.value() - in_half(0).max(in_half(half.len())).max(across)).abs() < 1e-6);
}

#[test]
fn outlying_pairs_leave_a_tree_and_a_sparsifier_as_good_as_they_were() {
    let mut edges = expander_edges(460, 6);
    let mut weights = vec![1.0; edges.len()];
    let plain = solved_with(&graph(&edges, &[weights.clone()]), json!({"effort": "fast"}));
    // Each pair is held together far more firmly than it is tied to the rest, and less so than the pair before.
    for pair in 0..40 {
        let (first, weight) = (460 + 2 * pair, 1e-4f64.powi(pair as i32));
        for (end, other) in (0..8).map(|tie| (first + tie % 2, (11 * pair + 57 * tie) % 460)) {
            edges.push([other, end]);
            weights.push(1e-30 * weight);
        }
        edges.push([first, first + 1]);
        weights.push(1e-6 * weight);
    }
    let mut problem = graph(&edges, &[weights]);
    let tree = solved_with(&problem, json!({"effort": "fast"}));
    // The tie that a pair hangs by is one of eight alike.
    assert!((0.125..1.2 * plain.value()).contains(&tree.value()), "{} against {}", tree.value(), plain.value());
    problem["sparsify"] = json!({"keep": 0.6});
    let sparsifier = solved_with(&problem, json!({"effort": "fast"}));
    assert!(sparsifier.value() < 0.6, "{}", sparsifier.value());
    for solution in [tree, sparsifier] {
        assert!(json!(solution.certificate)["proof"] == "rigorous", "{solution:?}");
        assert!(solution.warnings.iter().all(|warning| warning.contains("repeat")), "{solution:?}");
        assert!(solution.certificate.upper_bound < 1.002 * solution.value());
    }
}

#[test]
fn each_block_is_made_thin_and_the_thinness_apart_from_the_bridges_is_stated() {
    for main in [complete_edges(14), mesh_edges(22)] {
        // A bridge leads from the main block to a clique, and another from there to a leaf.
        let first = main.iter().flatten().max().unwrap() + 1;
        let clique = complete_edges(12);
        let beside = clique.iter().map(|edge| edge.map(|end| first + end));
        let edges: Vec<[usize; 2]> =
            main.iter().copied().chain(beside).chain([[0, first], [first, first + 12]]).collect();
        let problem = json!({"kind": "graph", "edges": edges});
        let solution = solved(&problem);
        assert!(solution.value() == 1.0 && solution.certificate.optimal);

        let in_block = |block: &[[usize; 2]], start: usize| {
            let tree = solution.tree.iter().flatten().filter_map(|edge| edge.checked_sub(start));
            thinness(block, &vec![1.0; block.len()], &tree.filter(|&edge| edge < block.len()).collect::<Vec<_>>())
        };
        let (stated, of_clique) = (solution.thinness_without_bridges.unwrap(), in_block(&clique, main.len()));
        assert!((stated - in_block(&main, 0).max(of_clique)).abs() < 1e-6 && stated < 0.7 && of_clique < 0.4);
        assert_eq!(
            rejection(&problem, &solution, |r| r["thinness_without_bridges"] = json!(0.99 * stated)),
            "wrong_value"
        );
    }
}

#[test]
fn wide_vectors_are_walked_on_probes_and_beat_random_signs_by_far() {
    let vectors = table(1200, 200, 1);
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors}));
    let stacked = nalgebra::DMatrix::from_fn(1200, 200, |row, column| vectors[row][column]);
    let norm = |signs: &[i8]| {
        let signed =
            nalgebra::DMatrix::from_fn(1200, 200, |row, column| stacked[(row, column)] * f64::from(signs[row]));
        (stacked.transpose() * signed).symmetric_eigenvalues().amax()
    };
    assert_close(solution.value(), norm(solution.signs.as_ref().unwrap()));
    assert!(solution.stages.iter().all(|stage| stage.name == "walk"));
    assert!(solution.value() < 0.8 * random_value(1200, norm));
}

#[test]
fn many_vectors_in_few_strong_directions_do_not_overshoot_together() {
    let mut vectors = table(4000, 200, 2);
    for vector in &mut vectors {
        vector.iter_mut().zip(1..).for_each(|(entry, rank)| *entry /= f64::from(rank).sqrt());
    }
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors}));
    let stacked = nalgebra::DMatrix::from_fn(4000, 200, |row, column| vectors[row][column]);
    let norm = |signs: &[i8]| {
        let signed =
            nalgebra::DMatrix::from_fn(4000, 200, |row, column| stacked[(row, column)] * f64::from(signs[row]));
        (stacked.transpose() * signed).symmetric_eigenvalues().amax()
    };
    assert!(solution.stages.iter().all(|stage| stage.name == "walk"));
    assert!(solution.value() < 0.5 * random_value(4000, norm));
}

#[test]
fn a_time_limit_that_a_dense_factor_would_overrun_gets_the_random_test_and_says_so() {
    let solution =
        solved_with(&json!({"kind": "graph", "edges": expander_edges(9000, 8)}), json!({"time_limit_s": 1e-6}));
    assert_eq!(json!(solution.certificate)["proof"], "randomised");
    assert!(solution.certificate.notes[0].contains("fits the time limit"));
}

/// The second release wrote that file for this very graph. Its `epsilon` depends on how the verifier estimates leverages.
#[test]
fn a_released_result_for_a_large_mesh_still_verifies() {
    let edges: Vec<[usize; 2]> = (0..8200).flat_map(|v| [1, 90, 91].map(|step| [v, (v + step) % 8200])).collect();
    let weights = (0..edges.len()).map(|edge| 1.0 + (edge * edge % 10_007) as f64 / 1e4).collect();
    let result = serde_json::from_str(include_str!("../../../../tests/data/release-2/mesh.result.json")).unwrap();
    assert_eq!(signwalk_solver::verify(&job(&graph(&edges, &[weights]), &json!({})).problem, &result), Ok(()));
}

#[test]
fn a_tree_that_holds_a_whole_cut_may_state_its_thinness_as_a_quotient_just_under_one() {
    let problem = json!({"kind": "graph", "edges": ([mesh_edges(22), vec![[1, 484], [484, 485], [485, 2]]].concat())});
    let solution = solved(&problem);
    let stating = |value: f64| {
        let mut result = json!(solution);
        (result["thinness"], result["thinness_by_weighting"]) = (json!(value), json!([value]));
        (result["certificate"]["lower_bound"], result["certificate"]["optimal"]) = (json!(0), json!(false));
        signwalk_solver::verify(&job(&problem, &json!({})).problem, &serde_json::from_value(result).unwrap())
    };
    assert_eq!((stating(0.9999998), stating(0.99).unwrap_err().code()), (Ok(()), "wrong_value"));
}
