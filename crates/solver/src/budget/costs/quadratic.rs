//! Polish by a quadratic model. `length` is the number of entries in a packed matrix.

/// The counterpart of [`dense_spectrum`] for a diagonal matrix, whose eigenvalues are its entries.
pub fn diagonal_spectrum(order: usize) -> f64 {
    20.0 * order as f64
}

/// The eigenvalues of one matrix: a cubic reduction to tridiagonal form, and a quadratic iteration on that.
pub fn dense_spectrum(order: usize) -> f64 {
    let order = order as f64;
    300.0 + order * order * (25.0 + 0.12 * order)
}

/// Writing one item of this mean rank in an expansion's basis.
pub fn dense_packing(rank: f64, order: usize) -> f64 {
    let order = order as f64;
    rank * order * (4.0 + 0.15 * order)
}

/// Moving the expansion to a new signing: a pass for the sum, and an eigendecomposition at four times the cost of its
/// eigenvalues.
pub fn expansion(pass: f64, spectrum: f64) -> f64 {
    2000.0 + pass + 4.0 * spectrum
}

/// Finding the items that are worth a place in the model.
pub fn ranking(pass: f64, items: usize) -> f64 {
    pass + 20.0 * items as f64
}

/// The model's Hessian, which is the Gram matrix of the moves' weighted effects.
pub fn couplings(moves: usize, length: usize) -> f64 {
    let moves = moves as f64;
    let length = length as f64;
    moves * (1.5 * length + moves * (1.5 + 0.03 * length))
}

/// The size of model that `work` can build some dozens of times.
pub fn affordable_moves(work: f64, length: usize) -> f64 {
    (work / (2.0 * length as f64)).sqrt()
}

/// Finding each move's nearest partner for a swap, in one scan of all pairs.
pub fn matching_swaps(moves: usize) -> f64 {
    let moves = moves as f64;
    2.0 * moves * moves
}

/// Finding each move's nearest partner for differencing, which also ranks the moves first.
pub fn matching_pairs(moves: usize) -> f64 {
    let moves = moves as f64;
    3.0 * moves * moves
}

/// Finding the best move, and updating the change that every other would make.
pub fn tabu_step(moves: usize) -> f64 {
    25.0 + 0.45 * moves as f64
}

/// The true norm after some moves: their effects are added up, and the sum's eigenvalues found.
pub fn trial(spectrum: f64, moves: usize, length: usize) -> f64 {
    spectrum + 0.3 * (moves as f64 * length as f64)
}
