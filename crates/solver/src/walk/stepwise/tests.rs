//! The paper's invariants, held against every state that the stepwise walk visits.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::epoch::{Epoch, State};
use super::run_epoch;
use super::tuning::TUNING;
use crate::family::testing::{expanded, random_frame, random_graph, random_incidence};
use crate::family::{Family, Part};
use crate::potential::{H, K, Potential};
use crate::random::Random;
use crate::run::Run;
use crate::walk::RESERVE;

type Matrix = nalgebra::DMatrix<f64>;

fn norm(matrix: &Matrix) -> f64 {
    matrix.symmetric_eigenvalues().amax()
}

/// `Σ uᵢAᵢ`, an item at a time.
fn sum<F: Family>(family: &F, part: Part, u: impl Fn(usize) -> f64) -> Matrix {
    let term = |i: usize| expanded(family.shape(), &family.restricted(&[i]).summed(part, &[1.0])) * u(i);
    (0..family.items()).map(term).sum()
}

/// Checks the constraints (2.3), the centres (2.4), and the first bound of (2.9).
fn check_state<F: Family>(epoch: &Epoch<F>) {
    let (family, a) = (epoch.potential.family, epoch.reserve_scale);
    let (State { x, spent: s }, c) = (&epoch.state, &epoch.potential.reserves);
    for i in 0..x.len() {
        assert!(x[i].abs() <= 1.0 && (0.0..=RESERVE).contains(&s[i]) && (0.0..=a * RESERVE).contains(&c[i]));
        assert!(c[i] + a * s[i] <= a * RESERVE * (1.0 + 1e-12));
        assert!(((1.0 - x[i] * x[i]) * (c[i] + a * s[i] - a * RESERVE)).abs() <= 1e-12 * a, "the reserve identity");
    }

    let [h, k] = [H, K].map(|centre| expanded(family.shape(), &epoch.potential.centres[centre]));
    assert!(norm(&(&h - sum(family, Part::Signed, |i| x[i]))) < 1e-12);
    let budget = sum(family, Part::Mass, |i| 1.0 - x[i] * x[i] + s[i]);
    assert!(norm(&(budget - sum(family, Part::Mass, |i| 1.0 - epoch.origin[i].powi(2)) - &k)) < 1e-12);
    assert!(norm(&h).max(norm(&k)) <= epoch.potential.value);
}

/// Checks that only the clean-up raises the potential, and the radial progress (3.5). Returns the number of curvature
/// steps that it checked.
fn check_epoch<F: Family>(family: &F, reserve_scale: f64, seed: u64) -> u64 {
    let run = Run::new(&(), None);
    let mut random = Random::new(seed);
    let x: Vec<f64> = (0..family.items()).map(|_| 0.3 * random.signed()).collect();
    let total = family.summed(Part::Signed, &x);
    let mut epoch = Epoch::open(Potential::new(family, 2, 1e-3), x, total, reserve_scale, &run.clock);
    let sizes: Vec<f64> = (0..family.items()).map(|i| norm(&sum(family, Part::Mass, |j| f64::from(i == j)))).collect();

    let (mut before, mut potential) = (epoch.state.clone(), epoch.potential.value);
    run_epoch(&mut epoch, &mut random, |epoch| {
        check_state(epoch);
        let now = &epoch.state;
        let closed = (0..sizes.len()).filter(|&i| before.is_active(i) && !now.is_active(i));
        let rounding: f64 = closed.map(|i| (2.0 * TUNING.rounding_distance + TUNING.least_reserve) * sizes[i]).sum();
        assert!(epoch.potential.value <= potential * (1.0 + 1e-6) + rounding, "the potential rose");

        // A step perpendicular to x adds to ‖x‖² just what it adds to s, and rounding only adds more.
        let squares = |state: &State| state.x.iter().map(|x| x * x).sum::<f64>();
        let moved: f64 = now.x.iter().zip(&before.x).map(|(now, before)| (now - before).powi(2)).sum();
        if rounding == 0.0 {
            assert!((squares(now) - squares(&before) - moved).abs() < 1e-9, "the step was not perpendicular to x");
        }
        assert!(squares(now) >= squares(&before) - 1e-9);
        (before, potential) = (now.clone(), epoch.potential.value);
        false
    });
    epoch.moves.curvature_steps
}

fn config() -> ProptestConfig {
    ProptestConfig { cases: 8, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn invariants_hold_for_matrix_families(
        items in 8..16usize, order in 2..6usize, rank in 1..4usize, scale in -1.0..3.0, seed: u64
    ) {
        prop_assert!(check_epoch(&random_frame(items, order, rank, seed), 10f64.powf(scale), seed) > 0);
    }

    #[test]
    fn invariants_hold_for_incidence_matrices(rows in 2..8usize, signed: bool, scale in -1.0..3.0, seed: u64) {
        prop_assert!(check_epoch(&random_incidence(rows, 14, signed, seed), 10f64.powf(scale), seed) > 0);
    }

    #[test]
    fn invariants_hold_for_graphs(vertices in 3..6usize, weightings in 1..4usize, scale in -1.0..3.0, seed: u64) {
        prop_assert!(check_epoch(&random_graph(vertices, 14, weightings, seed), 10f64.powf(scale), seed) > 0);
    }
}
