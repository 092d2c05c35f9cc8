//! The inverse Cholesky factor of a graph's Laplacian, by dense Gaussian elimination that never subtracts.
//!
//! Eliminating a vertex whose edges have the weights `aᵢ` adds the weight `aᵢaⱼ/Σa` between each two of its neighbours,
//! which is the star-mesh transform. The pivot is taken as `Σa`, and not from an updated diagonal (Grassmann, Taksar
//! and Heyman, 1985). Nothing cancels, so weights of very different sizes lose no digits.

/// A pivot that has underflowed is raised to this, so that the factor stays finite.
const LEAST_PIVOT: f64 = 1e-280;

/// Returns an upper triangular `P`, column-major, with `PᵀLP = I` for the Laplacian of a connected graph grounded at
/// its last vertex. `edges` gives each edge's ends and weight.
///
/// The search works in the coordinates of `P`. The verifier measures how good `P` is, and so need not trust it.
pub fn whitener(vertices: usize, edges: impl Iterator<Item = ([usize; 2], f64)>) -> Vec<f64> {
    let (n, order) = (vertices, vertices - 1);
    // The weights between the vertices that remain, as the upper triangle of a row-major matrix.
    let mut adjacency = vec![0.0; n * n];
    for ([u, v], weight) in edges {
        adjacency[u.min(v) * n + u.max(v)] += weight;
    }
    let mut whitener = vec![0.0; order * order];
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for k in 0..order {
                let (star, later) = adjacency[k * n..].split_at_mut(n);
                let (column, later_columns) = whitener[k * order..].split_at_mut(order);
                let degree = star[k + 1..].iter().sum::<f64>().max(LEAST_PIVOT);
                column[k] = 1.0;
                for v in (k + 1..order).filter(|&v| star[v] > 0.0) {
                    let share = star[v] / degree;
                    let weights = later[(v - k - 1) * n..][v + 1..n].iter_mut().zip(&star[v + 1..]);
                    weights.for_each(|(weight, through)| *weight += share * through);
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
