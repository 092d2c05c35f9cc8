//! The search's dense kernels, on column-major slices.
//!
//! faer always runs sequentially here, because its own threading changes the rounding. Callers cut their work into
//! chunks by size alone, run those on rayon, and combine them in a fixed order.

mod eigen;
mod lanczos;
mod product;
mod vector;

pub(crate) use eigen::{Eigen, extreme_eigenvalues};
pub(crate) use lanczos::lowest_eigenpair;
pub(crate) use product::{
    add_inner_products, add_lower_product, add_product, add_single_product, mirror_lower, product, square,
    symmetric_product, view,
};
use rayon::prelude::*;
pub(crate) use signwalk_numerics::laplacian::vectorised;
pub(crate) use vector::{add_scaled, dot, max_abs, scale};

/// Runs `task` on every chunk, on several threads if `is_parallel`. Small work is quicker on one.
pub(crate) fn for_each<T: Send>(chunks: &mut [T], is_parallel: bool, task: impl Fn(&mut T) + Sync + Send) {
    if is_parallel && chunks.len() > 1 {
        chunks.par_iter_mut().with_max_len(1).for_each(task);
    } else {
        for chunk in chunks {
            task(chunk);
        }
    }
}
