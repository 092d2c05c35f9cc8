//! Gaussian elimination of a graph by star-mesh transforms, which never subtract. Weights of very different sizes so
//! lose no digits.

/// An upper triangular `P`, column-major, with `PᵀLP = I` for the Laplacian of a connected graph grounded at its last
/// vertex. The search works in its coordinates; the verifier measures how good it is, and so need not trust it.
pub fn whitener(vertices: usize, links: impl Iterator<Item = ([usize; 2], f64)>) -> Vec<f64> {
    let (n, order) = (vertices, vertices - 1);
    let mut mesh = vec![0.0; n * n];
    links.for_each(|([u, v], weight)| mesh[u.min(v) * n + u.max(v)] += weight);
    let mut whitener = vec![0.0; order * order];
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for k in 0..order {
                let (star, later) = mesh[k * n..].split_at_mut(n);
                let (column, later_columns) = whitener[k * order..].split_at_mut(order);
                let degree = star[k + 1..].iter().sum::<f64>().max(1e-280);
                column[k] = 1.0;
                for v in (k + 1..order).filter(|&v| star[v] > 0.0) {
                    let share = star[v] / degree;
                    let links = later[(v - k - 1) * n..][v + 1..n].iter_mut().zip(&star[v + 1..]);
                    links.for_each(|(link, through)| *link += share * through);
                    let entries = later_columns[(v - k - 1) * order..][..=k].iter_mut().zip(&*column);
                    entries.for_each(|(entry, through)| *entry += share * through);
                }
                let scale = degree.sqrt().recip();
                column.iter_mut().for_each(|entry| *entry *= scale);
            }
        },
    );
    whitener
}
