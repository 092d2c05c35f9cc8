//! Proposition 8.2, numerically. The fixed point and the semidefinite program are computed apart, so each checks
//! the other.

use std::sync::atomic::{AtomicUsize, Ordering};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::solver::supervised;
use super::{Interrupted, ValueProgram};
use crate::family::testing::{random_frame, random_graph, random_incidence};
use crate::family::{Family, Part};
use crate::potential::{H, K, Potential};
use crate::random::Random;

/// Compares the two at a random state in which the first `live` items have a reserve.
fn check<F: Family>(family: &F, centres: usize, live: usize, seed: u64) {
    let mut random = Random::new(seed);
    let (theta, scale) = (10f64.powf(-2.0 + random.signed()), 10f64.powf(random.signed()));
    let mut potential = Potential::new(family, centres, theta);
    for centre in [H, K].into_iter().take(centres) {
        potential.set_centre(centre, None, &(0..family.items()).map(|_| random.signed()).collect::<Vec<_>>());
    }
    potential.reserves.iter_mut().take(live).for_each(|reserve| *reserve = scale * (0.1 + random.uniform()));
    let report = potential.maximise(1e-10, || false);
    let value = ValueProgram::new(family).value(&potential.centres, &potential.reserves, theta, 1e-9, || false);
    let value = value.unwrap();
    assert!((value - report.value).abs() <= 1e-6 * value, "Clarabel has {value}, the fixed point {report:?}");
}

fn config() -> ProptestConfig {
    ProptestConfig { cases: 16, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_two_agree_at_ranks_one_to_four(items in 5..9usize, centres in 1..3usize, seed: u64) {
        (1..=4).for_each(|rank| check(&random_frame(items, 4, rank, seed), centres, items, seed));
    }

    #[test]
    fn the_two_agree_on_singular_sources(rank in 1..3usize, live in 0..3usize, seed: u64) {
        check(&random_frame(7, 5, rank, seed), 2, live, seed);
    }

    #[test]
    fn the_two_agree_on_incidence_matrices(rows in 1..14usize, signed: bool, live in 0..14usize, seed: u64) {
        check(&random_incidence(rows, 13, signed, seed), 2, live, seed);
    }

    #[test]
    fn the_two_agree_on_graphs(vertices in 2..6usize, weightings in 1..4usize, live in 1..10usize, seed: u64) {
        check(&random_graph(vertices, 9, weightings, seed), 2, live, seed);
    }
}

#[test]
fn with_no_reserve_and_no_root_term_the_value_is_the_norm() {
    let (family, x) = (random_frame(5, 3, 2, 1), [1.0, -1.0, -1.0, 1.0, -1.0]);
    let value = ValueProgram::new(&family).value(&[family.summed(Part::Signed, &x)], &[], 0.0, 1e-9, || false);
    assert!((value.unwrap() - family.discrepancy(&x)).abs() < 1e-7);
}

#[test]
fn a_stop_ends_a_solve_that_has_begun() {
    let (family, polls) = (random_frame(30, 12, 2, 1), AtomicUsize::new(0));
    let centres = [family.summed(Part::Signed, &[0.5; 30]), family.shape().zero()];
    let after_the_start = || polls.fetch_add(1, Ordering::Relaxed) > 0;
    let outcome = ValueProgram::new(&family).value(&centres, &[1.0; 30], 0.01, 1e-9, after_the_start);
    assert_eq!(outcome, Err(Interrupted::Stopped));
}

#[test]
fn a_panic_becomes_a_message() {
    let outcome = supervised(|_| panic!("Eigval error"), || false);
    assert_eq!(outcome, Err(Interrupted::Failed("Clarabel panicked: Eigval error".into())));
}
