//! The ways to make a problem. A program's own values are validated, and their faults placed, as the JSON forms are.

use nalgebra::{ComplexField, DMatrix};

use crate::error::{Code, InputError, counted};
use crate::{EdgeList, Numbers, Problem, Repeats, Sparse, SparsifyRequest, VertexId, json, validate};

impl Problem {
    /// Reads and validates a job's bare `problem` object. An error's place starts there, as in `matrices[17]`.
    pub fn from_json(json: &[u8]) -> Result<Self, InputError> {
        json::read_document::<json::ProblemFields>(json)?.validate()
    }

    /// The family `Aᵢ = vv*`, where `v` is row `i` of a real or complex matrix.
    /// `whiten` first makes `ΣAᵢ = I` on its range.
    ///
    /// ```
    /// let vectors = nalgebra::DMatrix::from_row_slice(3, 2, &[1.0, 0.0, 0.6, 0.8, 0.0, 1.0]);
    /// assert_eq!(signwalk_model::Problem::from_vectors(&vectors, false)?.items(), 3);
    /// # Ok::<(), signwalk_model::InputError>(())
    /// ```
    pub fn from_vectors<T: ComplexField<RealField = f64>>(
        vectors: &DMatrix<T>,
        whiten: bool,
    ) -> Result<Self, InputError> {
        validate::vectors(stacked(std::slice::from_ref(vectors))?.0, whiten)
    }

    /// The family `Aᵢ = Σ vv*` over the rows `v` of `factors[i]`.
    pub fn from_factors<T: ComplexField<RealField = f64>>(
        factors: &[DMatrix<T>],
        whiten: bool,
    ) -> Result<Self, InputError> {
        let (table, starts) = stacked(factors).map_err(|error| error.at("factors"))?;
        validate::factors(table, starts, whiten)
    }

    /// A family of real or complex positive semidefinite matrices.
    pub fn from_matrices<T: ComplexField<RealField = f64>>(
        matrices: &[DMatrix<T>],
        whiten: bool,
    ) -> Result<Self, InputError> {
        let (table, starts) = stacked(matrices).map_err(|error| error.at("matrices"))?;
        validate::matrices(&table, &starts, whiten)
    }

    /// Sets of the elements `0..elements`, which get the signs.
    pub fn from_sets(elements: usize, sets: &[impl AsRef<[u32]>]) -> Result<Self, InputError> {
        let (mut starts, mut members) = (vec![0], Vec::new());
        for set in sets {
            members.extend_from_slice(set.as_ref());
            starts.push(members.len());
        }
        validate::sets(elements, starts, members)
    }

    /// A real matrix whose columns get the signs.
    pub fn from_rows(rows: &DMatrix<f64>) -> Result<Self, InputError> {
        let nonzero = |row| (0..rows.ncols()).map(move |at| (at, rows[(row, at)])).filter(|&(_, value)| value != 0.0);
        validate::rows(Sparse::from_lines(rows.ncols(), (0..rows.nrows()).map(nonzero)))
    }

    /// Asks of a graph or a family of matrices for a sparsifier that keeps at most this many edges or matrices.
    pub fn keeping(mut self, count: usize) -> Result<Self, InputError> {
        self.sparsify(SparsifyRequest { keep: Some(count as f64), error: None }).map(|()| self)
    }

    /// A graph, which need not be connected. Each weighting has a weight for each edge, which is 0 where it lacks the
    /// edge. With no weighting, every edge has weight 1.
    pub fn from_edges(edges: &[[usize; 2]], weightings: &[Vec<f64>]) -> Result<Self, InputError> {
        let mut list = EdgeList::default();
        for &end in edges.as_flattened() {
            list.push_end(VertexId::Integer(end as i128));
        }
        validate::graph(list, (!weightings.is_empty()).then(|| weightings.to_vec()), Repeats::Separate)
    }
}

/// Stacks the rows of all the matrices, and returns them with the line at which each matrix starts.
fn stacked<T: ComplexField<RealField = f64>>(matrices: &[DMatrix<T>]) -> Result<(Numbers, Vec<usize>), InputError> {
    let width = matrices.iter().find(|matrix| matrix.nrows() > 0).map_or(0, DMatrix::ncols);
    let (mut table, mut starts) = (Numbers { width, ..Numbers::default() }, vec![0]);
    for (at, matrix) in matrices.iter().enumerate() {
        if matrix.nrows() > 0 && matrix.ncols() != width {
            let cause =
                format!("has {}, but those before it have {width}", counted(matrix.ncols(), "column", "columns"));
            return Err(InputError::new(Code::Ragged, cause).at(format_args!("[{at}]")));
        }
        for row in matrix.row_iter() {
            for entry in row.iter() {
                table.push(entry.clone().real(), entry.clone().imaginary());
            }
        }
        table.lines += matrix.nrows();
        starts.push(table.lines);
    }
    Ok((table, starts))
}
