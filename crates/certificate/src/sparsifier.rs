//! Checks on a sparsifier. Its error is the norm of `Σ (mᵢ − 1)·Aᵢ` against the whole, where `mᵢ` is 0 unless kept.

use signwalk_model::Size;
use signwalk_numerics::power_of_two;

use crate::measure::Measure;
use crate::{Checker, trees};

/// Multipliers up to this leave every sum finite.
const MAX_MULTIPLIER: f64 = 1e30;
/// For a multiplier `m` below this, `m − 1` is exact if adding 1 gives `m` back.
const EXACT_MULTIPLIERS: f64 = 1e15;

/// Measures the error in each weighting of a graph, or the error of a family of matrices.
pub(super) fn measure(
    family: &Checker,
    size: Size,
    kept: &[usize],
    multipliers: &[f64],
) -> Result<Vec<Measure>, String> {
    match family {
        Checker::Sparse(check) => {
            let excesses = excesses(check.graph.edges.len(), size, kept, multipliers)?;
            for &edge in kept {
                trees::check_present(check.graph, edge)?;
            }
            trees::check_must_keep(check.graph, kept.iter().copied().filter(|&edge| excesses[edge] > -1.0))?;
            Ok(check.measure(&excesses, &[1.0, -1.0], |_| None).into_iter().map(Measure::from).collect())
        }
        Checker::Matrices(check) => {
            let excesses = excesses(check.items(), size, kept, multipliers)?;
            if matches!(size, Size::Error(_)) && kept.len() == check.items() && multipliers.iter().all(|&m| m == 1.0) {
                return Ok(vec![Measure::Exact { nearest: 0.0, above: 0.0 }]);
            }
            let unit = 2.0 * power_of_two(excesses.iter().fold(0.5, |largest, excess| excess.abs().max(largest)));
            let is_exact = multipliers.iter().all(|&m| (m - 1.0) + 1.0 == m && m < EXACT_MULTIPLIERS);
            let coefficients: Vec<f64> = excesses.iter().map(|excess| excess / unit).collect();
            Ok(vec![check.measure_within(&coefficients, if is_exact { 0.0 } else { 2.0 * f64::EPSILON }).times(unit)])
        }
        _ => Err("only a graph or matrices have a sparsifier".into()),
    }
}

/// Validates a sparsifier, and returns `mᵢ − 1` for every item.
fn excesses(items: usize, size: Size, kept: &[usize], multipliers: &[f64]) -> Result<Vec<f64>, String> {
    if kept.len() != multipliers.len() {
        return Err(format!("there are {} multipliers for {} that are kept", multipliers.len(), kept.len()));
    }
    if let Size::Keep(keep) = size
        && kept.len() > keep
    {
        return Err(format!("{} are kept, and keep allows {keep}", kept.len()));
    }
    if !kept.is_sorted_by(|a, b| a < b) || kept.last().is_some_and(|&last| last >= items) {
        return Err(format!("kept must be ascending indices below {items}"));
    }
    if let Some(index) = multipliers.iter().position(|multiplier| !(0.0..=MAX_MULTIPLIER).contains(multiplier)) {
        return Err(format!("multipliers[{index}] is {:?}, not from 0 to {MAX_MULTIPLIER:e}", multipliers[index]));
    }
    let mut excesses = vec![-1.0; items];
    for (&item, multiplier) in kept.iter().zip(multipliers) {
        excesses[item] = multiplier - 1.0;
    }
    Ok(excesses)
}
