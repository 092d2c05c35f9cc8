//! The fixed point, checked against known values, finite differences and its own duality gap.

use serde::Deserialize;

use super::{H, K, Potential};
use crate::family::testing::{as_dense, random_frame, random_graph, random_incidence};
use crate::family::{DenseFamily, Factors, Family};
use crate::random::Random;

const THETA: f64 = 0.01;

/// A point of the state set, with `H = Σ xA` and `K = Σ (s − x²)A`.
#[derive(Clone, Deserialize)]
struct Point {
    x: Vec<f64>,
    s: Vec<f64>,
    c: Vec<f64>,
}

impl Point {
    fn random(items: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let mut draw = |low: f64, high: f64| (0..items).map(|_| low + (high - low) * random.uniform()).collect();
        Self { x: draw(-0.9, 0.9), s: draw(0.0, 0.5), c: draw(0.2, 1.0) }
    }

    fn potential<'a, F: Family>(&self, family: &'a F) -> Potential<'a, F> {
        let mut potential = Potential::new(family, 2, THETA);
        potential.set_centre(H, None, &self.x);
        potential.set_centre(K, None, &self.x.iter().zip(&self.s).map(|(x, s)| s - x * x).collect::<Vec<_>>());
        potential.reserves.copy_from_slice(&self.c);
        let report = potential.maximise(1e-10, || false);
        assert!(report.gap < 1e-8, "{report:?}");
        potential
    }
}

#[derive(Deserialize)]
struct Cases {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    factors: Vec<Vec<Vec<f64>>>,
    #[serde(flatten)]
    point: Point,
    theta: f64,
    beta: f64,
    value: f64,
    tau_where_c_positive: Vec<f64>,
}

#[test]
fn the_fixed_point_matches_values_computed_elsewhere() {
    let Cases { cases } = serde_json::from_str(include_str!("../../tests/data/potential-cases.json")).unwrap();
    assert_eq!(cases.len(), 6);
    for case in cases {
        let factors = Factors::from_items(case.factors[0][0].len(), case.factors.iter().map(|item| item.concat()));
        let family = DenseFamily::new(factors.orthogonalised());
        assert_eq!((family.power().beta(), THETA), (case.beta, case.theta), "{}", case.name);
        let potential = case.point.potential(&family);
        assert!((potential.value - case.value).abs() < 1e-8, "{}: {} for {}", case.name, potential.value, case.value);
        let tau = potential.tau.iter().zip(&case.point.c).filter(|(_, c)| **c > 0.0);
        for ((tau, _), expected) in tau.zip(&case.tau_where_c_positive) {
            assert!((tau - expected).abs() < 1e-7, "{}: τ is {tau} for {expected}", case.name);
        }
    }
}

fn check_gradients<F: Family>(family: &F) {
    let point = Point::random(family.items(), 5);
    let mut potential = point.potential(family);
    let (mut in_h, mut in_k) = (point.x.clone(), point.x.clone());
    potential.slopes(H, &mut in_h);
    potential.slopes(K, &mut in_k);
    let difference = |coordinate: fn(&mut Point) -> &mut Vec<f64>, item: usize| {
        let value = |step: f64| {
            let mut moved = point.clone();
            coordinate(&mut moved)[item] += step;
            moved.potential(family).value
        };
        (value(1e-4) - value(-1e-4)) / 2e-4
    };
    for i in [0, family.items() / 2, family.items() - 1] {
        assert!((difference(|p| &mut p.c, i) - potential.tau[i]).abs() < 1e-6, "in c");
        assert!((difference(|p| &mut p.s, i) - in_k[i]).abs() < 1e-6, "in s");
        assert!((difference(|p| &mut p.x, i) - (in_h[i] - 2.0 * point.x[i] * in_k[i])).abs() < 1e-6, "in x");
    }
}

#[test]
fn gradients_match_finite_differences() {
    for rank in [1, 2, 3, 5] {
        check_gradients(&random_frame(12, 6, rank, 1));
    }
    check_gradients(&random_incidence(7, 12, true, 2));
    check_gradients(&random_graph(6, 14, 3, 3));
}

fn check_against_dense<F: Family>(family: &F) {
    let point = Point::random(family.items(), 7);
    let dense = as_dense(family);
    let (own, expanded) = (point.potential(family), point.potential(&dense));
    assert!((own.value - expanded.value).abs() < 1e-9, "{} against {}", own.value, expanded.value);
    assert!(own.tau.iter().zip(&expanded.tau).all(|(own, expanded)| (own - expanded).abs() < 1e-7));
}

#[test]
fn the_three_representations_have_one_potential() {
    for seed in 0..3 {
        check_against_dense(&random_incidence(6, 10, false, seed));
        check_against_dense(&random_graph(5, 11, seed as usize + 1, seed));
    }
}

#[test]
fn the_gap_bounds_the_distance_to_the_maximum_at_every_iteration() {
    let family = random_frame(15, 5, 2, 4);
    let maximised = Point::random(15, 9).potential(&family);
    let mut potential = Potential::new(&family, 2, THETA);
    potential.centres.clone_from(&maximised.centres);
    potential.reserves.clone_from(&maximised.reserves);
    for _ in 0..12 {
        potential.iterate(true);
        let gap = potential.density.gap(&potential.centres);
        assert!(potential.value - 1e-10 <= maximised.value && maximised.value <= potential.value + gap + 1e-10);
    }
}
