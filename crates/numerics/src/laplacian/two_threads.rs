//! The kernels of a large graph, cut in two for two threads.
//!
//! Where the cut falls depends on the graph alone, so the rounding, and with it every answer, is the same for any
//! number of threads. The first half of the vertices also writes to some of the second. It is given rows of its own for
//! those, which are added in afterwards.

use std::ops::{Index, IndexMut};

use super::{Lanes, vectorised};

/// A kernel on at least this many rows is shared between two threads. Changing it changes the rounding.
pub(super) const LEAST_PARALLEL_ROWS: usize = 8192;
/// Inner products are summed in runs of this many rows, so that single precision is enough for a million rows.
const ROWS_PER_RUN: usize = 1024;

/// A thread's view of the rows of a batch, indexed by vertex.
pub(super) struct RowsMut<'a, P> {
    /// The vertex of the first row of `own`.
    pub first: usize,
    pub own: &'a mut [P],
    /// A private buffer for the rows that follow `own`, which belong to the other thread.
    pub beyond: &'a mut [P],
}

impl<'a, P> RowsMut<'a, P> {
    pub fn from(first: usize, own: &'a mut [P]) -> Self {
        Self { first, own, beyond: &mut [] }
    }
}

impl<P> Index<u32> for RowsMut<'_, P> {
    type Output = P;

    #[inline(always)]
    fn index(&self, vertex: u32) -> &P {
        let row = vertex as usize - self.first;
        if row < self.own.len() { &self.own[row] } else { &self.beyond[row - self.own.len()] }
    }
}

impl<P> IndexMut<u32> for RowsMut<'_, P> {
    #[inline(always)]
    fn index_mut(&mut self, vertex: u32) -> &mut P {
        let row = vertex as usize - self.first;
        if row < self.own.len() { &mut self.own[row] } else { &mut self.beyond[row - self.own.len()] }
    }
}

/// Runs `low` on the rows before `middle` and `high` on the others, side by side. `low` may also add to the rows from
/// `middle` to `reach`.
pub(super) fn add_side_by_side<P: Lanes>(
    rows: &mut [P],
    [middle, reach]: [usize; 2],
    low: impl FnOnce(RowsMut<P>) + Send,
    high: impl FnOnce(RowsMut<P>) + Send,
) {
    let (own, rest) = rows.split_at_mut(middle);
    let mut beyond = vec![P::default(); reach - middle];
    rayon::join(|| low(RowsMut { first: 0, own, beyond: &mut beyond }), || high(RowsMut::from(middle, rest)));
    update(&mut rest[..reach - middle], &beyond, |sum, term| sum + term);
}

/// Returns the inner product in each lane.
pub fn dots<P: Lanes>(left: &[P], right: &[P]) -> P {
    let of_rows = |left: &[P], right: &[P]| {
        vectorised(
            #[inline(always)]
            || {
                let mut total = P::default();
                for (left, right) in left.chunks(ROWS_PER_RUN).zip(right.chunks(ROWS_PER_RUN)) {
                    let mut run = P::default();
                    for (&left, &right) in left.iter().zip(right) {
                        run += left * right;
                    }
                    total += run;
                }
                total
            },
        )
    };
    if left.len() < LEAST_PARALLEL_ROWS {
        return of_rows(left, right);
    }
    let middle = left.len() / 2;
    let (low, high) = rayon::join(|| of_rows(&left[..middle], right), || of_rows(&left[middle..], &right[middle..]));
    low + high
}

/// `left ← combine(left, right)`, row by row.
pub fn update<P: Lanes>(left: &mut [P], right: &[P], combine: impl Fn(P, P) -> P + Sync) {
    update_from_two(
        left,
        [right, right],
        #[inline(always)]
        |left, right, _| combine(left, right),
    );
}

/// `target ← combine(target, first, second)`, row by row.
pub(super) fn update_from_two<P: Lanes>(
    target: &mut [P],
    [first, second]: [&[P]; 2],
    combine: impl Fn(P, P, P) -> P + Sync,
) {
    let of_rows = |target: &mut [P], start: usize| {
        vectorised(
            #[inline(always)]
            || {
                for ((target, &first), &second) in target.iter_mut().zip(&first[start..]).zip(&second[start..]) {
                    *target = combine(*target, first, second);
                }
            },
        );
    };
    if target.len() < LEAST_PARALLEL_ROWS {
        return of_rows(target, 0);
    }
    let middle = target.len() / 2;
    let (low, high) = target.split_at_mut(middle);
    rayon::join(|| of_rows(low, 0), || of_rows(high, middle));
}
