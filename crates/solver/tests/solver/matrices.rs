use nalgebra::{Complex, DMatrix, DVector};
use serde_json::json;

use crate::support::*;

#[test]
fn each_walk_alone_is_far_better_than_random_signs() {
    let vectors = table(80, 6, 1);
    let terms: Vec<_> = vectors.iter().map(|vector| outer(vector)).collect();
    let random = random_value(80, |signs| signed_norm(&terms, signs));
    for method in ["auto", "stepwise"] {
        let options = json!({"method": method, "polish": false, "effort": "fast"});
        let solution = solved_with(&json!({"kind": "matrices", "vectors": vectors}), options);
        assert_close(solution.value(), signed_norm(&terms, solution.signs.as_ref().unwrap()));
        assert!(solution.value() < 0.5 * random, "{method}: {} against {random}", solution.value());
    }
}

#[test]
fn mixed_ranks_are_solved_as_factors_and_as_matrices() {
    let factors: Vec<_> = (0..40).map(|label| table(label % 8, 5, label as u64)).collect();
    let terms: Vec<DMatrix<f64>> =
        factors.iter().map(|label| label.iter().fold(DMatrix::zeros(5, 5), |sum, v| sum + outer(v))).collect();
    let matrices: Vec<Vec<_>> = terms.iter().map(|term| term.as_slice().chunks(5).collect()).collect();
    let random = random_value(40, |signs| signed_norm(&terms, signs));
    for problem in [json!({"kind": "matrices", "factors": factors}), json!({"kind": "matrices", "matrices": matrices})]
    {
        let solution = solved(&problem);
        assert_close(solution.value(), signed_norm(&terms, solution.signs.as_ref().unwrap()));
        assert!(solution.value() < 0.5 * random);
    }
}

#[test]
fn complex_vectors_get_their_hermitian_norm() {
    let parts = table(30, 6, 2);
    let vectors: Vec<Vec<&[f64]>> = parts.iter().map(|row| row.chunks(2).collect()).collect();
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors}));
    let term = |(vector, &sign): (&Vec<&[f64]>, &i8)| {
        let vector = DVector::from_iterator(3, vector.iter().map(|entry| Complex::new(entry[0], entry[1])));
        &vector * vector.adjoint() * Complex::from(f64::from(sign))
    };
    let sum: DMatrix<Complex<f64>> = vectors.iter().zip(solution.signs.as_ref().unwrap()).map(term).sum();
    assert_close(solution.value(), sum.symmetric_eigenvalues().amax());
}

#[test]
fn values_come_back_in_the_inputs_units_whatever_they_are() {
    let solve_at = |scale: f64| {
        let vectors: Vec<Vec<f64>> =
            table(40, 4, 3).iter().map(|v| v.iter().map(|entry| entry * scale).collect()).collect();
        solved(&json!({"kind": "matrices", "vectors": vectors}))
    };
    let plain = solve_at(1.0);
    for exponent in [-200, 200] {
        let scaled = solve_at(2f64.powi(exponent));
        assert_eq!(scaled.signs, plain.signs);
        assert_close(scaled.value(), plain.value() * 2f64.powi(2 * exponent));
    }
}

#[test]
fn whitening_works_on_the_range_of_a_singular_sum() {
    let flat = table(40, 3, 4);
    let vectors: Vec<_> = flat.iter().map(|v| [v[0], 100.0 * v[1], v[2], v[0] + v[2], 0.0]).collect();
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors, "whiten": true}));
    let terms: Vec<_> = flat.iter().map(|vector| outer(vector)).collect();
    let whitener = terms.iter().sum::<DMatrix<f64>>().cholesky().unwrap().l().try_inverse().unwrap();
    let whitened: Vec<_> = terms.iter().map(|term| &whitener * term * whitener.transpose()).collect();
    assert_close(solution.value(), signed_norm(&whitened, solution.signs.as_ref().unwrap()));
    assert!(solution.value() < 0.1);
}

#[test]
fn the_smallest_families_are_solved_by_every_walk() {
    let cases = [
        (json!([[3.0, 4.0]]), 25.0),
        (json!([[0.0, 0.0], [0.0, 0.0]]), 0.0),
        (json!([[2.0], [0.0], [1.0]]), 3.0),
        (json!([[1.0, 0.0], [0.0, 1.0]]), 1.0),
    ];
    for (vectors, optimum) in cases {
        for method in ["auto", "stepwise"] {
            let solution = solved_with(&json!({"kind": "matrices", "vectors": vectors}), json!({"method": method}));
            assert_close(solution.value(), optimum);
        }
    }
}

#[test]
fn a_dimension_beyond_any_memory_is_an_error() {
    let job = job(&json!({"kind": "matrices", "vectors": [vec![1; 200_000]]}), &json!({}));
    let error = signwalk_solver::solve(&job.problem, &job.options, &()).unwrap_err();
    assert!(error.to_string().contains("200000"), "{error}");
}
