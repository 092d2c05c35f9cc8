//! Weights of a narrower range, under which every edge has about the same leverage.
//!
//! An edge's *level* is the greatest weight at which heavier edges still join its ends. Its leverage is mostly its
//! weight over its level, and only a wide range of levels costs potentials their digits. So each edge keeps that ratio,
//! and the widest gaps between the levels are narrowed.

/// An edge that is this much under its level is as good as absent.
const LEAST_RATIO: f64 = 1e-10;
/// Ratios between two levels.
const CLOSE: f64 = 4.0;
const FAR: f64 = 40.0;

/// The largest is 1, and no level is under `1 / range`. A weight of 0 stays 0.
pub fn compress_range(vertices: usize, ends: &[[u32; 2]], weights: &[f64], range: f64) -> Vec<f64> {
    if let Some(top) = top_if_within(weights, range) {
        return weights.iter().map(|weight| weight / top).collect();
    }
    let (levels, ranks) = levels(vertices, ends, weights);
    let narrowed = narrowed(&levels, range);
    let compress = |weight: f64, rank: usize| narrowed[rank] * (weight / levels[rank]).max(LEAST_RATIO);
    weights.iter().zip(ranks).map(|(&weight, rank)| if weight > 0.0 { compress(weight, rank) } else { 0.0 }).collect()
}

/// Where compression has brought far lighter edges close, they seem to relieve an edge. For such an edge this gives its
/// ratio to its level, which is about its true leverage, and for the others zero.
pub fn hidden_leverages(vertices: usize, ends: &[[u32; 2]], weights: &[f64], range: f64) -> Vec<f64> {
    if top_if_within(weights, range).is_some() {
        return vec![0.0; weights.len()];
    }
    let (levels, ranks) = levels(vertices, ends, weights);
    let narrowed = narrowed(&levels, range);
    let is_crowded = |rank: usize| {
        let last_close = narrowed.partition_point(|&level| level * CLOSE >= narrowed[rank]) - 1;
        levels[last_close] * FAR < levels[rank]
    };
    weights.iter().zip(ranks).map(|(weight, rank)| if is_crowded(rank) { weight / levels[rank] } else { 0.0 }).collect()
}

/// The largest weight, unless they need compression.
fn top_if_within(weights: &[f64], range: f64) -> Option<f64> {
    let top = weights.iter().copied().fold(0.0, f64::max);
    let is_within = |&weight: &f64| weight == 0.0 || weight / top >= range.recip();
    weights.iter().all(is_within).then_some(if top > 0.0 { top } else { 1.0 })
}

fn narrowed(levels: &[f64], range: f64) -> Vec<f64> {
    let gaps: Vec<f64> = levels.windows(2).map(|pair| pair[0].ln() - pair[1].ln()).collect();
    let (widest, mut narrowed) = (widest_within(gaps.clone(), range.ln()), vec![1.0]);
    for (rank, gap) in gaps.into_iter().enumerate() {
        narrowed.push(narrowed[rank] * (-gap.min(widest)).exp());
    }
    narrowed
}

/// The weights of a maximum spanning forest in descending order, and which of them is each edge's level.
pub fn levels(vertices: usize, ends: &[[u32; 2]], weights: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut order: Vec<usize> = (0..ends.len()).filter(|&edge| weights[edge] > 0.0).collect();
    order.sort_unstable_by(|&a, &b| weights[b].total_cmp(&weights[a]).then(a.cmp(&b)));
    // Union by size with no shortcuts, so that the way to a root passes the joins in their order.
    let (mut parents, mut joined_at, mut sizes) = (vec![0; vertices], vec![usize::MAX; vertices], vec![1; vertices]);
    let (mut levels, mut ranks) = (Vec::new(), vec![0; ends.len()]);
    for edge in order {
        let [mut u, mut v] = ends[edge].map(|end| end as usize);
        while u != v && joined_at[u].min(joined_at[v]) < usize::MAX {
            let earlier = if joined_at[u] < joined_at[v] { &mut u } else { &mut v };
            (ranks[edge], *earlier) = (joined_at[*earlier], parents[*earlier]);
        }
        if u != v {
            let (small, large) = if sizes[u] < sizes[v] { (u, v) } else { (v, u) };
            (parents[small], joined_at[small], ranks[edge]) = (large, levels.len(), levels.len());
            sizes[large] += sizes[small];
            levels.push(weights[edge]);
        }
    }
    (levels, ranks)
}

/// The cap under which the gaps add up to `room`.
fn widest_within(mut gaps: Vec<f64>, mut room: f64) -> f64 {
    gaps.sort_unstable_by(|a, b| b.total_cmp(a));
    while let Some(gap) = gaps.pop() {
        let share = room / (gaps.len() + 1) as f64;
        if gap > share {
            return share;
        }
        room -= gap;
    }
    f64::INFINITY
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_keeps_the_ratios_of_its_edges_and_the_rest_is_untouched() {
        let ends = [[0, 1], [1, 2], [0, 2], [2, 3], [0, 3]];
        let found = compress_range(4, &ends, &[8e200, 4e200, 2e200, 1e-200, 1e-203], 1e6);
        for (found, expected) in found.into_iter().zip([1.0, 0.5, 0.25, 1e-6, 1e-9]) {
            assert!((found / expected - 1.0).abs() < 1e-9, "{found} for {expected}");
        }
    }
}
