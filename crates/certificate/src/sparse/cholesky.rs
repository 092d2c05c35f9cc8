//! Proofs of definiteness by a sparse Cholesky factorisation.
//!
//! A computed factor has `RᵀR = A + Δ` with `|Δ| ≤ γ·|R|ᵀ|R|` (Higham, *Accuracy and Stability of Numerical
//! Algorithms*, theorem 10.3). So success on `A − σI` is a proof, once the row sums of `γ·|R|ᵀ|R|` are seen to be at
//! most `σ`. On a large Laplacian that is far sharper than a bound from the trace.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Mat, Par, Side};
use signwalk_model::Problem;
use signwalk_numerics::laplacian::{Double, Lanes, Topology};
use signwalk_numerics::{Components, power_of_two};

use crate::exact::gamma;

/// The first guess at the largest row sum of `|R|ᵀ|R|`, where the diagonal is from 1 to 4. If it is too low, the matrix
/// is factored twice. A higher one shifts the matrix further, and so proves less.
const USUAL_ROW_SUM: f64 = 128.0;
/// The second guess, over the row sum that the first factor had.
const ROW_SUM_HEADROOM: f64 = 1.5;
/// More than underflow can take from a diagonal entry.
const UNDERFLOW: f64 = 1e-290;
/// The most entries in a large graph's factor, for each of its vertices and edges.
const MAX_ENTRIES_PER_ELEMENT: f64 = 200.0;
/// The most entries in a large graph's factor, in all.
const MAX_ENTRIES: f64 = 6e7;

/// The entries that a factor may have. Up to the order of the dense matrices, any factor fits.
pub(super) fn most_entries(vertices: usize, edges: usize) -> f64 {
    let (n, m) = (vertices as f64, edges as f64);
    if vertices <= Problem::MAX_ORDER { n * n } else { (MAX_ENTRIES_PER_ELEMENT * (n + m)).min(MAX_ENTRIES) }
}

/// Nominal nanoseconds for one multiplication in a supernode of the factor.
const PER_PRODUCT: f64 = 0.1;
/// Nominal nanoseconds for one entry of the factor.
const PER_ENTRY: f64 = 40.0;
/// Nominal nanoseconds for one edge in the fill-reducing ordering.
const PER_EDGE_ORDERED: f64 = 400.0;

/// Estimates how many vertices the factor is dense on, without ordering the graph. The vertices are numbered breadth
/// first, so the longest edge spans two layers of that search, each of which is a separator.
pub(super) fn separator(topology: &Topology) -> f64 {
    let inner = topology.ends.iter().filter(|ends| (ends[1] as usize) < topology.vertices - 1);
    (0.5 * f64::from(inner.map(|[u, v]| v - u).max().unwrap_or(0))).min(largest_component(topology) as f64)
}

/// Counts the vertices in the largest component of the graph without its ground. The factor has no entry between
/// components.
pub(super) fn largest_component(topology: &Topology) -> usize {
    let mut components = Components::new(topology.vertices);
    for &[u, v] in topology.ends.iter().filter(|ends| (ends[1] as usize) < topology.vertices - 1) {
        components.join(u as usize, v as usize);
    }
    components.largest()
}

/// Estimates the work of ordering the graph and of one factorisation, from its [`separator`]. It errs on the low side.
pub(super) fn likely_work(topology: &Topology) -> f64 {
    PER_PRODUCT * separator(topology).powi(3) / 6.0 + PER_EDGE_ORDERED * topology.ends.len() as f64
}

/// The sparsity pattern of a Laplacian grounded at its last vertex, as a lower triangle, with its symbolic
/// factorisation.
pub(super) struct Pattern {
    starts: Vec<u32>,
    /// In each column, the diagonal comes first.
    rows: Vec<u32>,
    symbolic: SymbolicCholesky<u32>,
}

/// A factor of the matrix with its rows and columns multiplied by `scales`.
pub(super) struct Factor<'a> {
    symbolic: &'a SymbolicCholesky<u32>,
    values: Vec<f64>,
    scales: Vec<f64>,
}

impl Pattern {
    /// Orders the graph by approximate minimum degree. Returns `None` if the factor does not fit.
    pub fn new(topology: &Topology) -> Option<Self> {
        let order = topology.vertices as u32 - 1;
        let mut starts = vec![0];
        let mut rows = Vec::new();
        let mut ends = topology.ends.iter().peekable();
        for column in 0..order {
            rows.push(column);
            while let Some(&[_, row]) = ends.next_if(|ends| ends[0] == column) {
                rows.extend((row < order && rows.last() != Some(&row)).then_some(row));
            }
            starts.push(u32::try_from(rows.len()).ok()?);
        }
        // faer's own `FORCE_SUPERNODAL` is 0, which a diagonal matrix does not exceed.
        let supernodal_flop_ratio_threshold = SupernodalThreshold(-1.0);
        let parameters = CholeskySymbolicParams { supernodal_flop_ratio_threshold, ..Default::default() };
        let symbolic =
            factorize_symbolic_cholesky(lower(&starts, &rows), Side::Lower, SymmetricOrdering::Amd, parameters).ok()?;
        let fits = symbolic.len_val() as f64 <= most_entries(topology.vertices, topology.ends.len());
        fits.then_some(Self { starts, rows, symbolic })
    }

    pub fn entries(&self) -> usize {
        self.symbolic.len_val()
    }

    /// Nominal nanoseconds for one factorisation.
    pub fn work(&self) -> f64 {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else { return f64::INFINITY };
        let products = |index: usize| {
            let below = symbolic.supernode(index).pattern().len() as f64;
            let columns = f64::from(symbolic.supernode_end()[index] - symbolic.supernode_begin()[index]);
            ((below + columns).powi(3) - below.powi(3)) / 6.0
        };
        PER_PRODUCT * (0..symbolic.n_supernodes()).map(products).sum::<f64>() + PER_ENTRY * self.entries() as f64
    }

    /// Each vertex's position in the order of elimination, the ground's included.
    pub fn positions(&self) -> Option<Vec<usize>> {
        let positions = self.symbolic.perm()?.arrays().1;
        Some(positions.iter().map(|&position| position as usize).chain([positions.len()]).collect())
    }

    /// The positions of each supernode's rows, down to the ground, and the number of its columns.
    pub fn supernodes(&self) -> Option<Vec<(Vec<usize>, usize)>> {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else { return None };
        let supernode = |index: usize| {
            let own = symbolic.supernode_begin()[index] as usize..symbolic.supernode_end()[index] as usize;
            let below = symbolic.supernode(index).pattern().iter().map(|&row| row as usize);
            (own.clone().chain(below).chain([symbolic.nrows()]).collect(), own.len())
        };
        Some((0..symbolic.n_supernodes()).map(supernode).collect())
    }

    /// Returns a factor that proves the Laplacian of `weights` semidefinite, or `None` if the proof fails. The error of
    /// each weight must be within a few roundings of its entry in `sizes`.
    pub fn prove(&self, topology: &Topology, weights: &[f64], sizes: &[f64]) -> Option<Factor<'_>> {
        let (matrix, scales) = self.equilibrated(topology, weights, sizes)?;
        let mut factor = Factor { symbolic: &self.symbolic, values: vec![0.0; self.entries()], scales };
        let mut allowed = USUAL_ROW_SUM;
        for _ in 0..2 {
            self.factorise(matrix.clone(), gamma(self.starts.len() + 8) * allowed, &mut factor.values)?;
            let found = factor.largest_row_sum();
            if found <= allowed {
                return Some(factor);
            }
            allowed = ROW_SUM_HEADROOM * found;
        }
        None
    }

    /// Returns the matrix less a diagonal that outweighs its own rounding, scaled by powers of two to a diagonal from 1
    /// to 4, and the scales.
    fn equilibrated(&self, topology: &Topology, weights: &[f64], sizes: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
        let order = topology.vertices - 1;
        let mut matrix = vec![0.0; self.rows.len()];
        // For each vertex: the sum of its edges' weights, the sum of their sizes, and their number.
        let mut totals = vec![(0.0, 0.0, 0); order + 1];
        let mut position = 0;
        for ((&[u, v], &weight), &size) in topology.ends.iter().zip(weights).zip(sizes) {
            for end in [u as usize, v as usize] {
                totals[end] = (totals[end].0 + weight, totals[end].1 + size, totals[end].2 + 1);
            }
            if (v as usize) < order {
                position = position.max(self.starts[u as usize] as usize);
                position += usize::from(self.rows[position] != v);
                matrix[position] -= weight;
            }
        }
        let mut scales = Vec::with_capacity(order);
        for (&(degree, size, count), &start) in totals[..order].iter().zip(&self.starts) {
            let diagonal = degree - 2.0 * gamma(count + 4) * size - UNDERFLOW;
            if diagonal.is_nan() || diagonal <= 0.0 {
                return None;
            }
            matrix[start as usize] = diagonal;
            scales.push(power_of_two(diagonal.sqrt()).recip());
        }
        for (column, span) in self.starts.windows(2).enumerate() {
            for position in span[0] as usize..span[1] as usize {
                matrix[position] *= scales[column] * scales[self.rows[position] as usize];
            }
        }
        Some((matrix, scales))
    }

    /// Factors `matrix − shift·I` into `values`. Returns `None` if a pivot is not positive.
    fn factorise(&self, mut matrix: Vec<f64>, shift: f64, values: &mut [f64]) -> Option<()> {
        for &start in &self.starts[..self.starts.len() - 1] {
            matrix[start as usize] -= shift;
        }
        let matrix = SparseColMatRef::new(lower(&self.starts, &self.rows), &matrix);
        let scratch = self.symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).ok()?;
        let stack = MemStack::new(&mut scratch);
        let no_regularisation = Default::default();
        let factored = self.symbolic.factorize_numeric_llt(
            values,
            matrix,
            Side::Lower,
            no_regularisation,
            Par::Seq,
            stack,
            Default::default(),
        );
        factored.ok().map(drop)
    }
}

fn lower<'a>(starts: &'a [u32], rows: &'a [u32]) -> SymbolicSparseColMatRef<'a, u32> {
    SymbolicSparseColMatRef::new_checked(starts.len() - 1, starts.len() - 1, starts, None, rows)
}

impl Factor<'_> {
    /// The largest row sum of `|R|ᵀ|R|`. It is infinite if any entry is not finite.
    fn largest_row_sum(&self) -> f64 {
        let SymbolicCholeskyRaw::Supernodal(symbolic) = self.symbolic.raw() else { return f64::INFINITY };
        let factor = SupernodalLltRef::new(symbolic, &self.values);
        let mut sums = vec![0.0; self.scales.len()];
        for node in (0..symbolic.n_supernodes()).map(|index| factor.supernode(index)) {
            let (values, below) = (node.val(), node.pattern().iter().map(|&row| row as usize));
            let rows: Vec<usize> = (node.start()..node.start() + values.ncols()).chain(below).collect();
            for (index, column) in values.col_iter().enumerate() {
                let sizes = || column.iter().skip(index).map(|entry| entry.abs());
                let total: f64 = sizes().sum();
                for (&row, size) in rows[index..].iter().zip(sizes()) {
                    sums[row] += size * total;
                }
            }
        }
        sums.into_iter().fold(0.0, |largest, sum: f64| if sum.is_nan() { f64::INFINITY } else { sum.max(largest) })
    }

    /// Replaces currents by their potentials.
    pub fn solve(&self, y: &mut [Double]) {
        let order = self.scales.len();
        let mut sides = Mat::from_fn(order, Double::COUNT, |row, lane| y[row].0[lane] * self.scales[row]);
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(Double::COUNT, Par::Seq));
        let factor = LltRef::new(self.symbolic, &self.values);
        factor.solve_in_place_with_conj(Conj::No, sides.as_mut(), Par::Seq, MemStack::new(&mut scratch));
        for (row, scale) in self.scales.iter().enumerate() {
            y[row] = Double::from_fn(|lane| sides[(row, lane)] * scale);
        }
        y[order] = Double::default();
    }
}
