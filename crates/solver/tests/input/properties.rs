use std::collections::BTreeSet;

use nalgebra::DMatrix;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use signwalk_solver::{Job, Problem, Remark};

const PROBLEMS: &[&str] = &[
    r#""kind" : "matrices" , "vectors" : [ [ 1 , [ 0 , 2 ] ] , [ 3 , 4 ] ] , "whiten" : true"#,
    r#""kind" : "matrices" , "factors" : [ [ ] , [ [ 1 , 2 ] , [ 3 , [ 4 , 5 ] ] ] ]"#,
    r#""kind" : "matrices" , "matrices" : [ [ [ 2 , [ 0 , 1 ] ] , [ [ 0 , -1 ] , 2 ] ] , [ [ 1 , 0 ] , [ 0 , 1 ] ] ]"#,
    r#""kind" : "incidence" , "elements" : 3 , "sets" : [ [ 0 , 2 ] , [ ] , [ 1 , 1 ] ]"#,
    r#""kind" : "incidence" , "rows" : [ [ 1 , 0 ] , [ -2 , 3 ] ]"#,
    r#""kind" : "incidence" , "shape" : [ 2 , 2 ] , "entries" : [ [ 0 , 1 , 2 ] , [ 1 , 1 , 3 ] ]"#,
    r#""kind" : "graph" , "edges" : [ [ 0 , "é" ] , [ "é" , 2 ] ] , "weightings" : [ [ 1 , 2 ] ]"#,
];

const DAMAGE: &str = r#" [ ] , { } [] [[]] [1,2] {} null true NaN 0 1 -1 2.5 1e308 -1e299 5e-324 1e999 4294967295
    18446744073709551615 "" "é" "rows" "sets" "vectors" "factors" "matrices" "edges" "graph" "\ud800""#;

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

fn job(problem: &str) -> String {
    format!(r#"{{ "name" : "x" , "problem" : {{ {problem} }} , "options" : {{ "time_limit_s" : 1 }} }}"#)
}

fn assert_read_or_explained(json: &[u8]) {
    match Job::from_json(json) {
        Ok(job) => assert!(job.problem.labels() > 0),
        Err(error) => assert!(error.to_string().starts_with(error.place().unwrap_or("the input")), "{error}"),
    }
}

/// The components of the graph without the edge `skipped`, by spreading each vertex's least neighbour.
fn components(edges: &[[usize; 2]], skipped: Option<usize>) -> usize {
    let mut least: Vec<usize> = (0..7).collect();
    for _ in edges {
        for (_, &[u, v]) in edges.iter().enumerate().filter(|&(at, _)| Some(at) != skipped) {
            let lower = least[u].min(least[v]);
            (least[u], least[v]) = (lower, lower);
        }
    }
    edges.as_flattened().iter().map(|&end| least[end]).collect::<BTreeSet<_>>().len()
}

#[test]
fn a_job_cut_short_anywhere_is_invalid_json() {
    for json in PROBLEMS.iter().map(|problem| job(problem).into_bytes()) {
        assert!(Job::from_json(&json).is_ok());
        for end in 0..json.len() {
            assert_eq!(Job::from_json(&json[..end]).unwrap_err().code(), "invalid_json");
        }
    }
}

proptest! {
    #![proptest_config(config(10_000))]

    #[test]
    fn damaged_tokens_never_cause_a_panic(problem in select(PROBLEMS), edits in vec(any::<(Index, Index)>(), 1..4)) {
        let json = job(problem);
        let (mut tokens, damage): (Vec<_>, Vec<_>) = (json.split(' ').collect(), DAMAGE.split(' ').collect());
        for (at, replacement) in edits {
            *at.get_mut(&mut tokens) = damage[replacement.index(damage.len())];
        }
        assert_read_or_explained(tokens.concat().as_bytes());
    }

    #[test]
    fn damaged_bytes_never_cause_a_panic(problem in select(PROBLEMS), edits in vec(any::<(Index, u8)>(), 1..4)) {
        let mut json = job(problem).into_bytes();
        for (at, byte) in edits {
            *at.get_mut(&mut json) = byte;
        }
        assert_read_or_explained(&json);
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn a_singular_matrix_computed_in_32_bits_passes_at_any_scale_and_a_dented_one_does_not(
        entries in vec(-1.0..1.0_f32, 36), weights in vec(0.1..1.0_f32, 3), exponent in -100..=100,
    ) {
        let factor = DMatrix::from_vec(12, 3, entries);
        let product = &factor * DMatrix::from_diagonal(&weights.into()) * factor.transpose();
        let matrix = product.cast::<f64>() * 10_f64.powi(exponent);
        let dented = &matrix - DMatrix::identity(12, 12) * (1e-5 * matrix.norm());
        prop_assert!(Problem::from_matrices(&[matrix], false).is_ok());
        prop_assert_eq!(Problem::from_matrices(&[dented], false).unwrap_err().code(), "not_psd");
    }

    #[test]
    fn the_eigenvalue_in_a_refusal_is_a_negative_number_whatever_the_scales(
        entries in vec((-1..=1, -320..290), 25),
    ) {
        let half = DMatrix::from_iterator(5, 5, entries.iter().map(|&(sign, at)| f64::from(sign) * 10_f64.powi(at)));
        if let Err(error) = Problem::from_matrices(&[&half + half.transpose()], false) {
            let eigenvalue: f64 = error.to_string().rsplit(' ').next().unwrap().parse().unwrap();
            prop_assert!(eigenvalue.is_finite() && eigenvalue < 0.0, "{error}");
        }
    }

    #[test]
    fn components_and_bridges_agree_with_brute_force(mut edges in vec([0..7_usize, 0..7_usize], 0..10)) {
        edges.push([0, 1]);
        let (problem, count) = (Problem::from_edges(&edges, &[]).unwrap(), components(&edges, None));
        let about = |code: &str| problem.remarks().iter().find(|remark| remark.code == code);
        let has_count = |remark: &Remark| remark.message.contains(&format!("has {count} components"));
        prop_assert_eq!(about("several_components").map(has_count), (count > 1).then_some(true));
        for edge in 0..edges.len() {
            let bridges = about("bridges");
            let is_bridge = components(&edges, Some(edge)) > count;
            prop_assert_eq!(bridges.is_some_and(|remark| remark.subject.edges.contains(&edge)), is_bridge);
            let is_named = bridges.is_some_and(|remark| remark.message.contains(&format!("edges[{edge}]")));
            prop_assert_eq!(is_named, is_bridge);
        }
    }
}
