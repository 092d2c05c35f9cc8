//! Bringing every category to every part, with the sizes giving way if they may.

use serde::{Deserialize, Serialize};
use signwalk_model::{SizeTolerance, Split};

use super::demand::Demand;
use super::repair::repair;
use crate::budget::Budget;
use crate::split::Sizes;

/// How far `auto` lets the sizes give, one try after another, as shares of the most.
const GIVES: [f64; 4] = [0.125, 0.25, 0.5, 1.0];

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fitted {
    pub parts: Vec<usize>,
    /// Whether the sizes gave way, to bring more categories to more parts.
    pub gave_way: bool,
}

/// Meets `coverage` as far as it can. What `earlier` asks is kept.
pub(crate) fn cover(
    split: &Split,
    sizes: &Sizes,
    earlier: &Demand,
    coverage: &Demand,
    mut parts: Vec<usize>,
    budget: Budget,
) -> Fitted {
    let asked = Demand::sizes(sizes, split.size_tolerance.granted());
    // The first try has the same budget either way, so that `auto` changes nothing where exact sizes will do.
    let mut missing = repair(&[&asked, earlier], coverage, &mut parts, &split.fixed, budget.share(0.0..0.4));
    if split.size_tolerance != SizeTolerance::Auto || !split.has_groups() {
        return Fitted { parts, gave_way: false };
    }
    let mut widest = None;
    for (turn, give) in GIVES.into_iter().enumerate() {
        if missing == 0.0 {
            break;
        }
        let wider = Demand::sizes(sizes, give * SizeTolerance::MOST_AUTO);
        let budget = budget.share(0.4..0.85).turn(turn, GIVES.len());
        let left = repair(&[&wider, earlier], coverage, &mut parts, &split.fixed, budget);
        if left < missing - 0.5 {
            missing = left;
            widest = Some(wider);
        }
    }
    let back =
        |wider: Demand| repair(&[&wider, earlier, coverage], &asked, &mut parts, &split.fixed, budget.share(0.85..1.0));
    Fitted { gave_way: widest.map_or(0.0, back) > 0.0, parts }
}
