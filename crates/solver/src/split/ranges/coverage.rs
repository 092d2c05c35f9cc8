//! Bringing every category to every part. If that fails with the sizes as asked, and their tolerance is `auto`, the
//! sizes are relaxed step by step. They are then repaired as far as the coverage allows.

use serde::{Deserialize, Serialize};
use signwalk_model::{SizeTolerance, Split};

use super::constraints::RangeConstraints;
use super::repair::repair;
use crate::budget::Budget;
use crate::split::Sizes;

/// How the sizes are relaxed.
struct Tuning {
    /// The tolerances that are tried one after another, as shares of the most that `auto` allows.
    relaxations: [f64; 4],
    /// The share of the work at which the try with the sizes as asked ends, and those tries begin.
    relaxing_from: f64,
    /// The share at which the repair of the sizes begins.
    restoring_from: f64,
    /// A relaxation counts only if it lowers the violation by more than this. One missing category is a violation of 1.
    least_gain: f64,
}

const TUNING: Tuning =
    Tuning { relaxations: [0.125, 0.25, 0.5, 1.0], relaxing_from: 0.4, restoring_from: 0.85, least_gain: 0.5 };

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Covered {
    pub parts: Vec<usize>,
    /// Whether the sizes gave way, to bring more categories to more parts.
    pub sizes_relaxed: bool,
}

/// Meets `coverage` as far as it can, while the `earlier` constraints hold.
pub(crate) fn cover(
    split: &Split,
    sizes: &Sizes,
    earlier: &RangeConstraints,
    coverage: &RangeConstraints,
    mut parts: Vec<usize>,
    budget: Budget,
) -> Covered {
    let asked = RangeConstraints::sizes(sizes, split.size_tolerance.granted());
    // The first try has the same budget either way, so that `auto` changes nothing where exact sizes will do.
    let mut missing =
        repair(&[&asked, earlier], coverage, &mut parts, &split.fixed, budget.share(0.0..TUNING.relaxing_from));
    if split.size_tolerance != SizeTolerance::Auto || !split.has_groups() {
        return Covered { parts, sizes_relaxed: false };
    }
    let mut widest = None;
    for (turn, relaxation) in TUNING.relaxations.into_iter().enumerate() {
        if missing == 0.0 {
            break;
        }
        let wider = RangeConstraints::sizes(sizes, relaxation * SizeTolerance::MAX_AUTO);
        let budget = budget.share(TUNING.relaxing_from..TUNING.restoring_from).turn(turn, TUNING.relaxations.len());
        let left = repair(&[&wider, earlier], coverage, &mut parts, &split.fixed, budget);
        if left < missing - TUNING.least_gain {
            missing = left;
            widest = Some(wider);
        }
    }
    let restore_sizes = |wider: RangeConstraints| {
        repair(&[&wider, earlier, coverage], &asked, &mut parts, &split.fixed, budget.share(TUNING.restoring_from..1.0))
    };
    Covered { sizes_relaxed: widest.map_or(0.0, restore_sizes) > 0.0, parts }
}
