//! Checks on a split: its constraints, the deviation of each part, and a lower bound from rounding.

use rayon::prelude::*;
use signwalk_model::Split;

use crate::exact::{ExactSum, gamma};
use crate::measure::Measure;
use crate::{Checker, IncidenceCheck};

/// Measures each part's deviation, once the assignment is seen to keep the constraints.
pub(super) fn measure(family: &Checker, split: &Split, assignment: &[usize]) -> Result<Vec<Measure>, String> {
    check_constraints(split, assignment)?;
    match family {
        Checker::Incidence(check) => Ok(check.measure_parts(&split.shares, assignment)),
        Checker::Moments(check) => Ok(check.measure_parts(&split.shares, assignment)),
        Checker::Matrices(check) => {
            let of_part = |(part, &share): (usize, &f64)| {
                check.measure_part(&assignment.iter().map(|&own| f64::from(own == part)).collect::<Vec<_>>(), share)
            };
            Ok(split.shares.par_iter().enumerate().map(of_part).collect())
        }
        _ => Err("a graph is not split".into()),
    }
}

/// Returns the bound that a `row_rounding` witness proves.
pub(super) fn rounding_bound(family: &Checker, split: &Split, row: usize) -> Result<f64, String> {
    match family {
        Checker::Incidence(check) if check.is_integer() => check.rounding_bound(row, &split.shares),
        _ => Err("the problem is not a matrix of integers".into()),
    }
}

/// Checks that an assignment gives every item a part, keeps units together and fixed items in place, and has exact
/// sizes where those can always be met. An error is a sentence.
pub fn check_constraints(split: &Split, assignment: &[usize]) -> Result<(), String> {
    if assignment.len() != split.units.len() {
        return Err(format!("the assignment has {} parts for {} items", assignment.len(), split.units.len()));
    }
    let mut first_of_unit = vec![None; split.fixed.len()];
    for (item, (&part, &unit)) in assignment.iter().zip(&split.units).enumerate() {
        let other = *first_of_unit[unit].get_or_insert(item);
        if part >= split.parts() {
            return Err(format!("assignment[{item}] is {part}, and the parts are numbered 0 to {}", split.parts() - 1));
        }
        if assignment[other] != part {
            return Err(format!("items {other} and {item} are of one group, but in different parts"));
        }
        if let Some(fixed) = split.fixed[unit].filter(|&fixed| fixed != part) {
            return Err(format!("item {item} is fixed in part {fixed}, but is in part {part}"));
        }
    }
    for (part, size) in split.sizes(assignment).into_iter().enumerate() {
        let deviation = (size as f64 - split.ideal_size(part)).abs();
        if split.allowed_size_deviation(part).is_some_and(|allowed| deviation > allowed) {
            return Err(format!("exact sizes were asked for, but one is {deviation} from its share"));
        }
    }
    Ok(())
}

impl IncidenceCheck<'_> {
    fn measure_parts(&self, shares: &[f64], assignment: &[usize]) -> Vec<Measure> {
        let mut sums = vec![ExactSum::default(); shares.len()];
        let mut largest = vec![(0.0f64, 0.0f64); shares.len()];
        for row in 0..self.rows.lines() {
            let total: ExactSum = self.rows.line(row).1.iter().copied().collect();
            for (item, value) in self.rows.entries(row) {
                sums[assignment[item]].add(value);
            }
            for ((sum, share), (nearest, above)) in sums.iter_mut().zip(shares).zip(&mut largest) {
                sum.add_multiple(-share, &total);
                let (low, high) = sum.bracket();
                (*nearest, *above) = (nearest.max(sum.estimate().abs()), above.max(low.abs()).max(high.abs()));
                sum.clear();
            }
        }
        largest.into_iter().map(|(nearest, above)| Measure::Exact { nearest, above }).collect()
    }

    /// Returns a lower bound on any split's deviation in an integer row. The parts' sums are integers that add up to
    /// the row's total, and rounding up the shares with the largest remainders comes nearest.
    pub fn rounding_bound(&self, row: usize, shares: &[f64]) -> Result<f64, String> {
        let total: f64 = self.row(row)?.1.iter().sum();
        let mut remainders: Vec<f64> = shares.iter().map(|share| share * total - (share * total).floor()).collect();
        remainders.sort_by(|a, b| b.total_cmp(a));
        let raised = total - shares.iter().map(|share| (share * total).floor()).sum::<f64>();
        let distances = remainders
            .iter()
            .enumerate()
            .map(|(rank, &remainder)| if (rank as f64) < raised { 1.0 - remainder } else { remainder });
        let is_plain = (0.0..=shares.len() as f64).contains(&raised);
        Ok(if is_plain { distances.fold(0.0, f64::max) - gamma(2) * (1.0 + total.abs()) } else { 0.0 })
    }
}
