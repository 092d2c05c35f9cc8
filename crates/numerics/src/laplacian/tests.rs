//! Tests against dense linear algebra, on a mesh and on an expander.

use nalgebra::DMatrix;

use super::*;

/// A mesh and an expander, each with a parallel edge and with weights over two orders of magnitude.
fn graphs() -> [Laplacian<Double>; 2] {
    let mesh = (0..180u32).flat_map(|v| [[v, (v + 1) % 180], [v, (v + 3) % 180]]).collect::<Vec<_>>();
    let expander = (0..101u32).flat_map(|v| [3, 7, 20, 31, 45].map(|k| [v, (k * v + 1) % 101])).collect();
    [(180, mesh), (101, expander)].map(|(vertices, mut ends)| {
        ends.push(ends[5]);
        let topology = Topology::new(vertices, Numbering::new(vertices, &ends).ends);
        let weights: Vec<f64> = (0..topology.ends.len()).map(|edge| 0.05 + (edge * edge % 17) as f64 / 4.0).collect();
        Laplacian::new(Arc::new(topology), &weights, Order::Undissected)
    })
}

/// The Laplacian as a dense matrix, grounded at the last vertex.
fn dense(topology: &Topology, weights: &[f64]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(topology.vertices, topology.vertices);
    for (&[u, v], weight) in topology.ends.iter().zip(weights) {
        for (i, j, sign) in [(u, u, 1.0), (v, v, 1.0), (u, v, -1.0), (v, u, -1.0)] {
            matrix[(i as usize, j as usize)] += sign * weight;
        }
    }
    matrix.remove_row(topology.vertices - 1).remove_column(topology.vertices - 1)
}

#[test]
fn a_mesh_is_factored_an_expander_is_not_and_both_are_solved_in_few_steps() {
    for (laplacian, is_expander) in graphs().iter().zip([false, true]) {
        assert_eq!(laplacian.is_expander(), is_expander);
        let z: Vec<Double> = random_signs(laplacian.vertices(), 3);
        let mut currents = z.clone();
        laplacian.topology.product(&laplacian.weights, &z, &mut currents);
        let error: Vec<Double> = laplacian.solve(currents, 25, 1e-9).iter().zip(&z).map(|(&x, &z)| x - z).collect();
        assert!(laplacian.topology.energies(&laplacian.weights, &error).sum() < 1e-10);
    }
}

#[test]
fn leverages_are_near_the_exact_ones() {
    for laplacian in graphs() {
        let inverse = dense(&laplacian.topology, &laplacian.weights).try_inverse().unwrap();
        let entry = |i: u32, j: u32| inverse.get((i as usize, j as usize)).copied().unwrap_or(0.0);
        for ((&[u, v], weight), found) in
            laplacian.topology.ends.iter().zip(&laplacian.weights).zip(laplacian.leverages(32))
        {
            let exact = weight * (entry(u, u) + entry(v, v) - 2.0 * entry(u, v));
            assert!((f64::from(found) / exact - 1.0).abs() < 0.2, "{found} for {exact}");
        }
    }
}

#[test]
fn an_ascent_reaches_both_ends_of_the_spectrum() {
    for laplacian in graphs() {
        let weights: Vec<f64> =
            laplacian.weights.iter().zip(0..).map(|(w, edge)| w * f64::sin(f64::from(edge))).collect();
        let whitener = dense(&laplacian.topology, &laplacian.weights).cholesky().unwrap().l().try_inverse().unwrap();
        let exact = (&whitener * dense(&laplacian.topology, &weights) * whitener.transpose()).symmetric_eigenvalues();
        let mut ascent =
            RayleighAscent::new(&laplacian, &weights, Double::signs(0xf0), random_signs(laplacian.vertices(), 4));
        for _ in 0..400 {
            ascent.step();
        }
        assert!((ascent.extreme(1.0) - exact.max()).abs() < 1e-7 && (ascent.extreme(-1.0) - exact.min()).abs() < 1e-7);
    }
}

#[test]
fn a_large_mesh_in_two_halves_has_the_product_of_its_edges_and_is_solved_in_few_steps() {
    let n = 9000;
    let ends: Vec<[u32; 2]> = (0..n).flat_map(|v| [[v, (v + 1) % n], [v, (v + 90) % n]]).collect();
    let topology = Arc::new(Topology::new(n as usize, Numbering::new(n as usize, &ends).ends));
    assert!(topology.thread_cut.is_some());
    let weights: Vec<f64> = (0..ends.len()).map(|edge| 0.05 + (edge * edge % 17) as f64 / 4.0).collect();
    let z: Vec<Double> = random_signs(n as usize, 3);
    let (mut currents, mut expected) = (z.clone(), vec![Double::default(); z.len()]);
    topology.product(&weights, &z, &mut currents);
    for (&[u, v], &weight) in topology.ends.iter().zip(&weights) {
        let current = (z[u as usize] - z[v as usize]).times(weight);
        expected[u as usize] += current;
        expected[v as usize] -= current;
    }
    update(&mut expected, &currents, |expected, found| expected - found);
    assert!(dots(&expected, &expected).sum() < 1e-20);

    let solution = Laplacian::new(topology.clone(), &weights, Order::Dissected).solve(currents, 60, 1e-10);
    let error: Vec<Double> = solution.iter().zip(&z).map(|(&x, &z)| x - z).collect();
    assert!(topology.energies(&weights, &error).sum() < 1e-10);
}
