//! Trees whose thinness is pinned, their profiles, and the lower bounds from a partition and from two colours.

use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::support::*;

fn unweighted(edges: &[[usize; 2]]) -> Value {
    json!({"kind": "graph", "edges": edges})
}

/// With a path of three edges from vertex 1 to vertex 2.
fn with_chain(edges: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let next = edges.iter().flatten().max().unwrap() + 1;
    [edges, &[[1, next], [next, next + 1], [next + 1, 2]]].concat()
}

/// Each vertex joins from two to nine earlier ones, the earliest far more often than the others.
fn heavy_tailed(vertices: usize) -> Vec<[usize; 2]> {
    let mut edges = complete_edges(10);
    for (vertex, draws) in table(vertices, 9, 5).iter().enumerate().skip(10) {
        let earlier = |draw: &f64| ((1e4 * draw.abs()).fract().powi(3) * vertex as f64) as usize;
        edges.extend(draws[..2 + vertex % 8].iter().map(|draw| [earlier(draw), vertex]));
    }
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// Each level's leverage, edges and thinness.
fn levels(solution: &Solution) -> Vec<[f64; 3]> {
    let level = |level: &Value| ["leverage", "edges", "thinness"].map(|field| level[field].as_f64().unwrap());
    json!(solution)["profile"]["levels"].as_array().unwrap().iter().map(level).collect()
}

#[test]
fn a_chain_pins_the_thinness_and_leaves_the_rest_of_the_tree_as_thin_as_it_was() {
    for edges in [expander_edges(80, 10), expander_edges(460, 10), mesh_edges(22)] {
        let (alone, chained) = (solved(&unweighted(&edges)), with_chain(&edges));
        let solution = solved(&unweighted(&chained));
        assert!(solution.value() == 1.0 && solution.certificate.optimal && json!(alone)["pinned"].is_null());
        let [_, count, thinness] = levels(&solution)[4];
        assert!(count + 1.0 >= alone.tree.as_ref().unwrap().len() as f64 && thinness < 1.1 * alone.value());

        let (pinned, first) = (&json!(solution)["pinned"], edges.len());
        assert_eq!(pinned["edges"], json!([first, first + 1, first + 2]));
        assert!(pinned["note"].as_str().unwrap().contains(&format!("pinned at 1: edges[{first}] (1, ")));
    }
}

#[test]
fn a_graph_with_hubs_gets_a_profile_that_dense_algebra_confirms_and_that_beats_a_random_tree() {
    for vertices in [200, 470] {
        let edges = with_chain(&heavy_tailed(vertices));
        let (problem, whitened) = (unweighted(&edges), Whitened::new(&edges, &vec![1.0; edges.len()]));
        let solution = solved(&problem);
        let mut random: Vec<usize> = (0..edges.len()).collect();
        let keys = table(1, edges.len(), 9).remove(0);
        random.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        let mut parts: Vec<usize> = (0..vertices + 2).collect();
        random.retain(|&edge| {
            let [from, to] = edges[edge].map(|end| parts[end]);
            parts.iter_mut().filter(|part| **part == from).for_each(|part| *part = to);
            from != to
        });

        for [leverage, count, claimed] in levels(&solution).into_iter().skip(2) {
            let within = |tree: &[usize], most: f64| -> Vec<usize> {
                tree.iter().copied().filter(|&edge| whitened.leverage(edge) <= most).collect()
            };
            // A large graph's leverages are estimates.
            let slack = if vertices < 450 { 1e-5 } else { 0.06 };
            let [fewest, most] =
                [-slack, slack].map(|slack| within(solution.tree.as_ref().unwrap(), leverage * (1.0 + slack)));
            assert!((fewest.len()..=most.len()).contains(&(count as usize)), "{leverage}: {count}");
            assert!((0.98 * whitened.thinness(&fewest)..whitened.thinness(&most) + 1e-4).contains(&claimed));
            assert!(claimed < whitened.thinness(&within(&random, leverage)), "{leverage}: {claimed}");
        }
        assert_eq!(rejection(&problem, &solution, |r| r["profile"]["certified"] = json!(true)), "wrong_value");
    }
}

#[test]
fn a_vertex_of_low_degree_keeps_the_best_thinness_and_is_named() {
    let edges = [&expander_edges(80, 10)[..], &[[0, 80], [40, 80]]].concat();
    let solution = solved(&unweighted(&edges));
    let leverage = Whitened::new(&edges, &vec![1.0; edges.len()]).leverage(edges.len() - 1);
    assert!(solution.value() < 1.01 * leverage && levels(&solution)[3][2] < 0.25, "{solution:?}");
    assert!(json!(solution)["pinned"]["note"].as_str().unwrap().contains(", 80)"));
}

#[test]
fn a_partition_proves_a_thinness_of_one_only_if_its_edges_are_too_few() {
    let side = 6;
    let along = |vertex: usize| {
        [(!vertex.is_multiple_of(side)).then(|| [vertex - 1, vertex]), vertex.checked_sub(side).map(|up| [up, vertex])]
    };
    let grid: Vec<[usize; 2]> = (0..side * side).flat_map(along).flatten().collect();
    let solution = solved(&unweighted(&grid));
    assert_eq!(
        (solution.certificate.lower_bound, &json!(solution.certificate)["witness"]["type"]),
        (1.0, &json!("partition"))
    );
    let mut without_pinned = json!(solution);
    without_pinned["pinned"].take();
    // The two edges at a corner cut off one piece, and naming one of them twice does not make them fewer.
    for edges in [vec![0, 5], vec![0, 0], vec![], vec![usize::MAX]] {
        let witness = json!({"type": "partition", "edges": edges});
        let solution = serde_json::from_value(without_pinned.clone()).unwrap();
        assert_eq!(
            rejection(&unweighted(&grid), &solution, |r| r["certificate"]["witness"] = witness),
            "wrong_lower_bound"
        );
    }
}

#[test]
fn two_colours_prove_nearly_all_of_a_complete_graph_s_thinness() {
    let problem = unweighted(&complete_edges(60));
    let solution = solved(&problem);
    // With equal heights, the 59 edges of a tree hold 4·59 of at most λ·60·59, where λ is 60/59.
    let (certificate, exact) = (&solution.certificate, 4.0 * 59.0 / 3600.0);
    assert_eq!(json!(certificate)["witness"]["type"], "two_colours");
    assert!((0.999 * exact..=exact).contains(&certificate.lower_bound), "{certificate:?}");

    let code =
        |field: &str, value: Value| rejection(&problem, &solution, |r| r["certificate"]["witness"][field] = value);
    for lambdas in [json!([1.0169]), json!([]), json!([-1]), json!([1.1])] {
        assert_eq!(code("lambdas", lambdas), "wrong_lower_bound");
    }
    for heights in [json!([vec![-1; 60]]), json!([vec![1; 59]]), json!([vec![1e200; 60]]), json!([vec![0; 60]])] {
        assert_eq!(code("heights", heights), "wrong_lower_bound");
    }
}

#[test]
fn two_colours_bound_a_large_graph_in_all_its_weightings() {
    let edges = expander_edges(460, 10);
    let ones = vec![1.0; edges.len()];
    let solution = solved_with(
        &graph(&edges, &[ones.clone(), ones.iter().map(|one| 1e-9 * one).collect()]),
        json!({"polish": false}),
    );
    // The stars of a regular graph prove only two over its degree.
    assert_eq!(json!(solution.certificate)["witness"]["type"], "two_colours");
    assert!(solution.certificate.lower_bound > 1.25 * 2.0 / 20.0);
}
