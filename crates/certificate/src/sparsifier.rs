//! Checks on a sparsifier. Its error is the norm of `Σ (mᵢ − 1)·Aᵢ` against the whole, where `mᵢ` is 0 unless kept.

use signwalk_numerics::power_of_two;

use crate::measure::Measure;
use crate::{Checker, trees};

/// Multipliers up to this leave every sum finite.
const LARGEST: f64 = 1e30;

/// The error in each weighting, or that of the matrices.
pub(super) fn measure(
    family: &Checker,
    keep: usize,
    kept: &[usize],
    multipliers: &[f64],
) -> Result<Vec<Measure>, String> {
    match family {
        Checker::Sparse(check) => {
            let excesses = excesses(check.graph.edges.len(), keep, kept, multipliers)?;
            kept.iter().try_for_each(|&edge| trees::check_present(check.graph, edge))?;
            Ok(check.measure(&excesses, &[1.0, -1.0], |_| None).into_iter().map(Measure::from).collect())
        }
        Checker::Matrices(check) => {
            let excesses = excesses(check.items(), keep, kept, multipliers)?;
            let unit = 2.0 * power_of_two(excesses.iter().fold(0.5, |top, excess| excess.abs().max(top)));
            let is_exact = multipliers.iter().all(|&m| (m - 1.0) + 1.0 == m && m < 1e15);
            let coefficients: Vec<f64> = excesses.iter().map(|excess| excess / unit).collect();
            Ok(vec![check.measure_within(&coefficients, if is_exact { 0.0 } else { 2.0 * f64::EPSILON }).times(unit)])
        }
        _ => Err("only a graph or matrices have a sparsifier".into()),
    }
}

fn excesses(items: usize, keep: usize, kept: &[usize], multipliers: &[f64]) -> Result<Vec<f64>, String> {
    if kept.len() != multipliers.len() {
        return Err(format!("there are {} multipliers for {} that are kept", multipliers.len(), kept.len()));
    }
    if kept.len() > keep {
        return Err(format!("{} are kept, and keep allows {keep}", kept.len()));
    }
    if !kept.is_sorted_by(|a, b| a < b) || kept.last().is_some_and(|&last| last >= items) {
        return Err(format!("kept must be ascending indices below {items}"));
    }
    if let Some(index) = multipliers.iter().position(|multiplier| !(0.0..=LARGEST).contains(multiplier)) {
        return Err(format!("multipliers[{index}] is {:?}, not from 0 to {LARGEST:e}", multipliers[index]));
    }
    let mut excesses = vec![-1.0; items];
    kept.iter().zip(multipliers).for_each(|(&item, multiplier)| excesses[item] = multiplier - 1.0);
    Ok(excesses)
}
