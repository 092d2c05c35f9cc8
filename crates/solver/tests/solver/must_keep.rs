//! Edges that a tree or a sparsifier must hold.

use serde_json::json;

use crate::support::*;

#[test]
fn every_kind_of_search_for_a_tree_holds_them() {
    for edges in [complete_edges(20), complete_edges(120), mesh_edges(23), social_edges(500, 2)] {
        let star: Vec<usize> = (0..edges.len()).filter(|&edge| edges[edge].contains(&3)).take(5).collect();
        let matching = (1..=4).map(|fifth| edges.len() * fifth / 5).filter(|&edge| !edges[edge].contains(&3));
        let must_keep: Vec<usize> = star.into_iter().chain(matching).collect();
        let problem = json!({"kind": "graph", "edges": edges, "must_keep": must_keep});
        for options in
            [json!({"effort": "fast"}), json!({"time_limit_s": 1e-6}), json!({"effort": "fast", "polish": false})]
        {
            let tree = solved_with(&problem, options).tree.unwrap();
            assert!(is_spanning_tree(&edges, &tree) && must_keep.iter().all(|edge| tree.contains(edge)));
        }
    }
}

#[test]
fn a_small_tree_is_proved_the_thinnest_of_those_that_hold_them() {
    let (edges, weights) = (complete_edges(6), weightings(1, 15, 4).remove(0));
    let trees = (0..1_usize << 15).map(|bits| (0..15).filter(|edge| bits >> edge & 1 == 1).collect::<Vec<_>>());
    let holding =
        trees.filter(|tree| [0, 1, 3].iter().all(|edge| tree.contains(edge)) && is_spanning_tree(&edges, tree));
    let least = holding.map(|tree| thinness(&edges, &weights, &tree)).fold(1.0, f64::min);
    let free = json!({"kind": "graph", "edges": edges, "weightings": [weights]});
    let problem = json!({"kind": "graph", "edges": edges, "weightings": [weights], "must_keep": [3, 0, 1]});
    let (solution, unconstrained) = (solved_with(&problem, json!({})), solved(&free));
    assert_close(solution.value(), least);
    assert!(solution.certificate.optimal && unconstrained.value() < 0.99 * least);
    assert_eq!(rejection(&problem, &solution, |result| result["tree"] = json!(unconstrained.tree)), "invalid_answer");
    assert_eq!(rejection(&free, &solution, |_| ()), "other_input");
}

#[test]
fn a_sparsifier_holds_even_the_lightest_with_a_weight_that_counts() {
    let (edges, mut weights) = (complete_edges(24), weightings(1, 276, 5).remove(0));
    let must_keep: Vec<usize> = (0..276).step_by(12).collect();
    must_keep.iter().for_each(|&edge| weights[edge] *= 1e-3);
    for sparsify in [json!({"keep": 100}), json!({"error": 0.5})] {
        let problem = json!({"kind": "graph", "edges": edges, "weightings": [weights], "must_keep": must_keep, "sparsify": sparsify});
        let solution = solved(&problem);
        let (kept, multipliers) = (solution.kept.clone().unwrap(), solution.multipliers.clone().unwrap());
        assert!(kept.len() <= 120 && solution.value() < 0.65);
        assert!(must_keep.iter().all(|edge| multipliers[kept.binary_search(edge).unwrap()] > 0.3));
        assert_eq!(rejection(&problem, &solution, |result| result["multipliers"][0] = json!(0)), "invalid_answer");
    }
}

#[test]
fn a_refusal_names_the_cycle_or_the_count() {
    let edges = json!([["a", "b"], ["c", "d"], ["b", "c"], ["d", "e"], ["d", "b"], ["e", "a"], ["a", "a"], ["b", "a"]]);
    let problem =
        |must_keep: &[usize]| json!({"kind": "graph", "edges": edges, "repeats": "once", "must_keep": must_keep});
    let message = refusal(&problem(&[0, 1, 2, 4]));
    assert!(message.contains(r#"a cycle of 3 edges"#) && message.contains(r#""d", "c", "b""#), "{message}");
    let mut sparsifier = problem(&[1, 2, 4]);
    sparsifier["sparsify"] = json!({"keep": 4});
    assert!(refusal(&sparsifier).contains("it takes at least 5 edges to hold the 3 of `must_keep`"));
    assert!(refusal(&problem(&[6])).contains("self-loop") && refusal(&problem(&[8])).contains("must_keep[0] is 8"));
    assert!(solved(&problem(&[7])).tree.unwrap().contains(&0), "a merged repeat stands for its pair");
}
