//! Whether a split keeps to the sizes and strata that were asked for, as far as its groups allow.
//!
//! Groups make exact sizes a number partitioning problem, so the nearest possible sizes are not known. A split is held
//! instead against bounds that are simple to state and to compute. `docs/splits.md` gives them.

use signwalk_model::{SizeTolerance, Split, Strata};

/// Room for the rounding of shares, as a part of one row.
const ROUNDING: f64 = 1e-6;

/// Checks a split's sizes and then its strata. The assignment must be a valid one for the split. An error is a
/// sentence.
pub fn check_shares(split: &Split, assignment: &[usize]) -> Result<(), String> {
    check_sizes(split, assignment)?;
    check_strata(split, assignment)
}

/// Checks that each size is as near its share as the tolerance allows, or as the greedy rule leaves the worst one.
fn check_sizes(split: &Split, assignment: &[usize]) -> Result<(), String> {
    if !split.exact_sizes {
        return Ok(());
    }
    let (mut of_unit, mut sizes) = (vec![0.0; split.fixed.len()], vec![0.0; split.parts()]);
    for (row, (&unit, &part)) in split.units.iter().zip(assignment).enumerate() {
        let amount = split.size_by.as_ref().map_or(1.0, |size_by| size_by.amounts[row]);
        of_unit[unit] += amount;
        sizes[part] += amount;
    }
    let total: f64 = sizes.iter().sum();
    let mean_row = total / assignment.len() as f64;
    let tolerance = match split.size_tolerance {
        SizeTolerance::Auto if split.has_groups() => SizeTolerance::MAX_AUTO,
        tolerance => tolerance.granted(),
    };
    // The search counts amounts in millionths of a mean row, and each row may be rounded.
    let rounding = ROUNDING * if split.size_by.is_some() { total } else { 1.0 };
    let smallest = of_unit.iter().copied().filter(|&size| size > rounding).fold(total, f64::min);
    let mut greedy = None;
    for (part, &size) in sizes.iter().enumerate() {
        let ideal = split.shares[part] * total;
        let deviation = (size - ideal).abs();
        // No part is left empty for its share's sake.
        let granted = (tolerance * ideal).max(smallest - ideal);
        if deviation < mean_row * (1.0 - ROUNDING) || deviation <= granted + rounding {
            continue;
        }
        let allowed = granted.max(*greedy.get_or_insert_with(|| greedy_deviation(split, &of_unit, total)));
        if deviation > allowed + rounding {
            let what = split.size_by.as_ref().map_or("size".into(), |size_by| format!("total of {}", size_by.column));
            let [size, ideal, allowed] = [size, ideal, allowed].map(|figure| figure as f32);
            return Err(format!(
                "the {what} of {} is {size}, where its share is {ideal} \
                 and the sizes can be within {allowed} of theirs",
                split.part_heading(part)
            ));
        }
    }
    Ok(())
}

/// How far the worst size is from its share, if each free unit in turn, the largest first, goes to the part that is
/// then furthest below its share. This is Graham's rule for scheduling.
fn greedy_deviation(split: &Split, of_unit: &[f64], total: f64) -> f64 {
    let mut excesses: Vec<f64> = split.shares.iter().map(|share| -share * total).collect();
    let mut free = Vec::new();
    for (&size, fixed) in of_unit.iter().zip(&split.fixed) {
        match fixed {
            Some(part) => excesses[*part] += size,
            None => free.push(size),
        }
    }
    free.sort_by(|a, b| b.total_cmp(a));
    for size in free {
        if let Some(lowest) = excesses.iter_mut().min_by(|a, b| a.total_cmp(b)) {
            *lowest += size;
        }
    }
    excesses.iter().fold(0.0, |largest, excess| excess.abs().max(largest))
}

/// Checks each stratum's count in each part. Where every row is free and sizes count rows, a count can be its share
/// rounded up or down, and must be. Otherwise it may be off by twice the largest group, as in the theorem of Beck and
/// Fiala, and by as much as its part's size is.
pub fn check_strata(split: &Split, assignment: &[usize]) -> Result<(), String> {
    let Some(Strata { columns, of_row, count }) = &split.strata else { return Ok(()) };
    let parts = split.parts();
    let mut counts = vec![0.0; count * parts];
    for (&stratum, &part) in of_row.iter().zip(assignment) {
        counts[stratum * parts + part] += 1.0;
    }
    let is_free = !split.has_groups() && split.fixed.iter().all(Option::is_none);
    let can_be_exact = is_free && split.exact_sizes && split.size_by.is_none();
    let (sizes, largest) = (split.sizes(assignment), largest_group(split) as f64);
    for counts in counts.chunks(parts) {
        let rows: f64 = counts.iter().sum();
        for (part, &found) in counts.iter().enumerate() {
            let (ideal, off_size) = (split.shares[part] * rows, (sizes[part] as f64 - split.ideal_size(part)).abs());
            let allowed = if can_be_exact { 1.0 - ROUNDING / 2.0 } else { 2.0 * largest + off_size + ROUNDING };
            if (found - ideal).abs() > allowed {
                let limit = if can_be_exact { "under 1".to_owned() } else { format!("at most {allowed:.1}") };
                return Err(format!(
                    "{} has {found} of the {rows} rows of a stratum of {}, \
                     where its share is {} and it may be off by {limit}",
                    split.part_heading(part),
                    columns.join(" × "),
                    ideal as f32,
                ));
            }
        }
    }
    Ok(())
}

/// The number of rows in the largest group. Those that are fixed in one part count as one group.
fn largest_group(split: &Split) -> usize {
    let (mut free, mut fixed) = (vec![0; split.fixed.len()], vec![0; split.parts()]);
    for &unit in &split.units {
        match split.fixed[unit] {
            Some(part) => fixed[part] += 1,
            None => free[unit] += 1,
        }
    }
    free.into_iter().chain(fixed).max().unwrap_or(0)
}
