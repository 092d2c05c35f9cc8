//! Splits of a graph's edges.

use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::support::*;

fn held_out(edges: &[[usize; 2]], test: f64) -> Value {
    let split = json!({"shares": [1.0 - test, test], "names": ["train", "test"], "connected": "train"});
    json!({"kind": "graph", "edges": edges, "split": split})
}

fn folds(edges: &[[usize; 2]], count: usize) -> Value {
    json!({"kind": "graph", "edges": edges, "split": {"parts": count, "connected": "complements"}})
}

fn codes(solution: &Solution) -> Vec<&str> {
    solution.remarks.iter().map(|remark| &*remark.code).collect()
}

/// The pieces that leaving out the folds in turn cuts off a connected graph.
fn pieces(edges: &[[usize; 2]], count: usize, parts: &[usize]) -> usize {
    (0..count).map(|fold| components(edges, |edge| parts[edge] != fold) - 1).sum()
}

#[test]
fn each_parts_deviation_is_its_norm_in_the_worst_weighting_and_is_well_under_chance() {
    let edges = complete_edges(30);
    let mut weightings = weightings(2, edges.len(), 1);
    weightings[1].iter_mut().step_by(3).for_each(|weight| *weight = 0.0);
    let whitened: Vec<Whitened> = weightings.iter().map(|weights| Whitened::new(&edges, weights)).collect();
    for shares in [vec![0.5, 0.5], vec![0.6, 0.2, 0.2]] {
        let deviation = |parts: &[usize], part: usize| {
            let terms = || (0..edges.len()).map(|edge| (edge, f64::from(parts[edge] == part) - shares[part]));
            whitened.iter().map(|whitened| whitened.norm(terms())).fold(0.0, f64::max)
        };
        let solution =
            solved(&json!({"kind": "graph", "edges": edges, "weightings": weightings, "split": {"shares": shares}}));
        let parts = solution.assignment.clone().unwrap();
        for (part, stated) in solution.deviation_by_part.as_ref().unwrap().iter().enumerate() {
            assert!((stated / deviation(&parts, part) - 1.0).abs() < 1e-5);
            assert!((solution.sizes.as_ref().unwrap()[part] as f64 - shares[part] * 435.0).abs() < 1.0);
        }
        let shuffled = |keys: &Vec<f64>| {
            let mut order: Vec<usize> = (0..parts.len()).collect();
            order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            deviation(&order.iter().map(|&edge| parts[edge]).collect::<Vec<_>>(), 0)
        };
        let chance = table(20, parts.len(), 7).iter().map(shuffled).sum::<f64>() / 20.0;
        assert!(solution.value() < 0.8 * chance, "{} against {chance}", solution.value());
    }
}

#[test]
fn a_fifth_held_out_leaves_the_rest_connected_and_is_fair_to_every_vertex_and_leverage() {
    for vertices in [200, 600] {
        let edges = social_edges(vertices, 3);
        let solution = solved(&held_out(&edges, 0.2));
        let parts = solution.assignment.as_ref().unwrap();
        assert_eq!(components(&edges, |edge| parts[edge] == 0), 1);
        assert_eq!(solution.components_by_part, Some(vec![1, components(&edges, |edge| parts[edge] == 1)]));
        let mut excesses = vec![0.0_f64; vertices];
        for (ends, &part) in edges.iter().zip(parts) {
            ends.iter().for_each(|&end| excesses[end] += part as f64 - 0.2);
        }
        let worst = excesses.iter().fold(0.0, |worst, excess| excess.abs().max(worst));
        assert!(worst < 1.3 && (solution.degree_deviation.unwrap() - worst).abs() < 1e-8, "{worst}");

        let whitened = Whitened::new(&edges, &vec![1.0; edges.len()]);
        let mut by_leverage: Vec<usize> = (0..edges.len()).filter(|&edge| whitened.leverage(edge) < 0.999).collect();
        by_leverage.sort_by(|&a, &b| whitened.leverage(a).total_cmp(&whitened.leverage(b)));
        for quarter in by_leverage.chunks_exact(by_leverage.len() / 4) {
            let share = quarter.iter().map(|&edge| parts[edge]).sum::<usize>() as f64 / quarter.len() as f64;
            assert!((share - 0.2).abs() < 0.05, "{share}");
        }
        assert!((solution.certificate.lower_bound - 0.2).abs() < 1e-9, "a leaf's edge is all in train");
    }
}

#[test]
fn edges_in_triangles_are_held_out_no_more_often_than_others() {
    let (vertices, triangles) = (600, 600);
    let mut edges: Vec<[usize; 2]> = (0..triangles).map(|at| [at, at / 3 * 3 + (at + 1) % 3]).collect();
    edges.extend((0..vertices).map(|at| [at, (at + 37 + at * at % 211) % vertices]));
    let parts = solved(&held_out(&edges, 0.2)).assignment.unwrap();
    let share = parts[..triangles].iter().sum::<usize>() as f64 / triangles as f64;
    assert!((share - 0.2).abs() < 0.02, "{share}");
}

#[test]
fn a_small_graphs_profile_is_the_deviation_of_its_edges_up_to_each_leverage() {
    let edges = social_edges(150, 1);
    let (solution, whitened) = (solved(&held_out(&edges, 0.25)), Whitened::new(&edges, &vec![1.0; edges.len()]));
    let parts = solution.assignment.unwrap();
    for level in &solution.deviation_profile.unwrap().levels[2..] {
        let within = || (0..edges.len()).filter(|&edge| whitened.leverage(edge) <= level.leverage + 1e-6);
        assert_eq!(level.sizes.iter().sum::<usize>(), within().count());
        assert!((level.deviation - whitened.norm(within().map(|edge| (edge, parts[edge] as f64 - 0.25)))).abs() < 1e-5);
    }
}

#[test]
fn a_share_that_is_too_small_is_refused_with_one_that_works_and_then_train_is_a_tree() {
    let edges = mesh_edges(10);
    let message = refusal(&held_out(&edges, 0.8));
    assert!(message.contains("gets 80 of the 400 edges, and it takes 99") && message.ends_with("24.8%"), "{message}");
    let parts = solved(&held_out(&edges, 0.7525)).assignment.unwrap();
    assert!(is_spanning_tree(&edges, &(0..400).filter(|&edge| parts[edge] == 0).collect::<Vec<_>>()));
    assert!(refusal(&held_out(&[[0, 1], [1, 2], [2, 3], [3, 4]], 0.25)).contains("no cycle"));
}

#[test]
fn two_folds_of_a_torus_are_two_spanning_trees_and_two_edges_more() {
    let at = |x: usize, y: usize| x % 12 * 12 + y % 12;
    let around = |vertex: usize| [[vertex, at(vertex / 12 + 1, vertex)], [vertex, at(vertex / 12, vertex + 1)]];
    let edges: Vec<[usize; 2]> = (0..144).flat_map(around).collect();
    let solution = solved(&folds(&edges, 2));
    assert_eq!(pieces(&edges, 2, solution.assignment.as_ref().unwrap()), 0);
    assert_eq!((solution.sizes, solution.components_without_part), (Some(vec![144; 2]), Some(vec![1; 2])));
    let cycle: Vec<[usize; 2]> = (0..7).map(|vertex| [vertex, (vertex + 1) % 7]).collect();
    assert!(refusal(&folds(&cycle, 5)).ends_with("The fewest folds that work are 7"));
}

#[test]
fn folds_cut_off_the_fewest_pieces_that_any_folds_do() {
    // A clique with a bridge, and a chain of four edges or a pair of chains.
    let tails = [vec![[0, 4], [4, 5], [5, 6], [6, 1], [2, 7]], vec![[0, 4], [4, 5], [5, 1], [2, 6], [6, 7], [7, 3]]];
    for (tail, count) in tails.iter().flat_map(|tail| [(tail, 2), (tail, 3)]) {
        let edges = [complete_edges(4), vec![[0, 1], [2, 3]][..4 - count].to_vec(), tail.clone()].concat();
        let parts_of =
            |code: usize| (0..edges.len() as u32).map(|edge| code / count.pow(edge) % count).collect::<Vec<_>>();
        let fewest =
            (0..count.pow(edges.len() as u32 - 1)).map(|code| pieces(&edges, count, &parts_of(code))).min().unwrap();
        let solution = solved(&folds(&edges, count));
        assert_eq!(pieces(&edges, count, solution.assignment.as_ref().unwrap()), fewest);
        assert_eq!(codes(&solution).contains(&"folds_cut_off_pieces"), fewest > 0);
    }
}

#[test]
fn the_verifier_rejects_wrong_sizes_a_part_that_falls_apart_and_folds_that_could_be_better() {
    let edges = [complete_edges(8), vec![[0, 8], [8, 1]]].concat();
    for problem in [held_out(&edges, 0.3), folds(&edges, 3)] {
        let solution = solved(&problem);
        let parts = solution.assignment.clone().unwrap();
        // Vertex 8 loses both of its edges to part 1, and the sizes stay.
        let mut cut_off = parts.clone();
        for edge in [28, 29].into_iter().filter(|&edge| parts[edge] != 1) {
            let other = cut_off.iter().position(|&part| part == 1).unwrap();
            cut_off.swap(edge, other);
        }
        let mut resized = parts.clone();
        resized[..9].fill(1);
        for changed in [json!(cut_off), json!(resized), json!([-1; 30].to_vec())] {
            assert_eq!(rejection(&problem, &solution, |result| result["assignment"] = changed), "invalid_answer");
        }
        assert_eq!(rejection(&problem, &solution, |result| result["degree_deviation"] = json!(0.01)), "wrong_value");
        let other_request = json!({"kind": "graph", "edges": edges, "split": {"parts": 3}});
        assert_eq!(rejection(&other_request, &solution, |_| ()), "other_input");
    }
}

#[test]
fn loops_and_merged_repeats_have_no_part_and_separate_repeats_are_warned_of() {
    let edges = [complete_edges(6), complete_edges(6), vec![[2, 2]]].concat();
    let problem = |repeats: &str| json!({"kind": "graph", "edges": edges, "repeats": repeats, "split": {"parts": 3}});
    let result = json!(solved(&problem("once")));
    assert!(result["assignment"].as_array().unwrap()[15..].iter().all(|part| part == -1));
    assert_eq!(result["sizes"], json!([5, 5, 5]));
    assert!(codes(&solved(&problem("separate"))).contains(&"pairs_in_several_parts"));
}

#[test]
fn what_does_not_apply_to_edges_is_refused_by_name() {
    for (split, cause) in [
        (json!({"parts": 2, "fixed": [[0, 1]]}), "problem.split.fixed does not apply"),
        (json!({"parts": 2, "connected": "train"}), "but the parts are 0, 1"),
        (json!({"shares": [3, 1], "connected": "complements"}), "equal parts"),
        (json!({"shares": [99, 1]}), "gives part 1 less than one"),
    ] {
        let message = refusal(&json!({"kind": "graph", "edges": complete_edges(6), "split": split}));
        assert!(message.contains(cause), "{message}");
    }
    let vectors = json!({"kind": "matrices", "vectors": table(4, 2, 0), "split": {"parts": 2, "connected": 0}});
    assert!(refusal(&vectors).contains("connected applies only to a graph"));
}
