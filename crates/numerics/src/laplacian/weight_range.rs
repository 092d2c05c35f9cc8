//! Compressing the range of a graph's weights, so that every edge keeps about the same leverage. The method is ours.
//!
//! An edge's *bottleneck weight* is the greatest `t` for which the edges that weigh at least `t` join its ends. It is
//! the lightest weight on the path between them in a maximum spanning forest. The edge's leverage depends mostly on the
//! ratio of its weight to its bottleneck weight. Only a wide range of bottleneck weights costs potentials their digits.
//! So each edge keeps its ratio, and the widest gaps between the logarithms of the bottleneck weights are narrowed to
//! one common size.

/// An edge's ratio to its bottleneck weight is raised to at least this, at which it is still as good as absent.
const LEAST_RATIO: f64 = 1e-10;
/// Compressed bottleneck weights within this factor count as close. Raising it marks more leverages as hidden.
const CLOSE_RATIO: f64 = 4.0;
/// True bottleneck weights beyond this factor count as far apart. Raising it marks fewer leverages as hidden.
const FAR_RATIO: f64 = 40.0;

/// Returns weights of which the largest is 1, and whose bottleneck weights are all at least `1 / range`. A weight of 0
/// stays 0.
pub fn compress_range(vertices: usize, ends: &[[u32; 2]], weights: &[f64], range: f64) -> Vec<f64> {
    if let Some(largest) = largest_if_within(weights, range) {
        return weights.iter().map(|weight| weight / largest).collect();
    }
    let (bottlenecks, ranks) = bottleneck_weights(vertices, ends, weights);
    let narrowed = narrowed(&bottlenecks, range);
    let compress = |weight: f64, rank: usize| narrowed[rank] * (weight / bottlenecks[rank]).max(LEAST_RATIO);
    weights.iter().zip(ranks).map(|(&weight, rank)| if weight > 0.0 { compress(weight, rank) } else { 0.0 }).collect()
}

/// Finds the edges whose leverage [`compress_range`] understates, because it has brought far lighter edges close to
/// them. Returns for each such edge its ratio to its bottleneck weight, which is about its true leverage, and 0 for the
/// others.
pub fn hidden_leverages(vertices: usize, ends: &[[u32; 2]], weights: &[f64], range: f64) -> Vec<f64> {
    if largest_if_within(weights, range).is_some() {
        return vec![0.0; weights.len()];
    }
    let (bottlenecks, ranks) = bottleneck_weights(vertices, ends, weights);
    let narrowed = narrowed(&bottlenecks, range);
    let is_understated = |rank: usize| {
        let last_close = narrowed.partition_point(|&bottleneck| bottleneck * CLOSE_RATIO >= narrowed[rank]) - 1;
        bottlenecks[last_close] * FAR_RATIO < bottlenecks[rank]
    };
    weights
        .iter()
        .zip(ranks)
        .map(|(weight, rank)| if is_understated(rank) { weight / bottlenecks[rank] } else { 0.0 })
        .collect()
}

/// Returns the largest weight, or `None` if the weights span more than `range`.
fn largest_if_within(weights: &[f64], range: f64) -> Option<f64> {
    let largest = weights.iter().copied().fold(0.0, f64::max);
    let is_within = |&weight: &f64| weight == 0.0 || weight / largest >= range.recip();
    weights.iter().all(is_within).then_some(if largest > 0.0 { largest } else { 1.0 })
}

/// Returns the compressed form of some descending bottleneck weights, from 1 down.
fn narrowed(bottlenecks: &[f64], range: f64) -> Vec<f64> {
    let gaps: Vec<f64> = bottlenecks.windows(2).map(|pair| pair[0].ln() - pair[1].ln()).collect();
    let cap = gap_cap(gaps.clone(), range.ln());
    let mut narrowed = vec![1.0];
    for (rank, gap) in gaps.into_iter().enumerate() {
        narrowed.push(narrowed[rank] * (-gap.min(cap)).exp());
    }
    narrowed
}

/// Returns the weights of a maximum spanning forest in descending order, and for each edge the index among them of its
/// bottleneck weight. The forest is Kruskal's.
pub fn bottleneck_weights(vertices: usize, ends: &[[u32; 2]], weights: &[f64]) -> (Vec<f64>, Vec<usize>) {
    let mut order: Vec<usize> = (0..ends.len()).filter(|&edge| weights[edge] > 0.0).collect();
    order.sort_unstable_by(|&a, &b| weights[b].total_cmp(&weights[a]).then(a.cmp(&b)));
    // The union-find does not shorten its paths, so that the way to a root passes the joins in their order.
    let mut parents = vec![0; vertices];
    let mut joined_at = vec![usize::MAX; vertices];
    let mut sizes = vec![1; vertices];
    let mut bottlenecks = Vec::new();
    let mut ranks = vec![0; ends.len()];
    for edge in order {
        let [mut u, mut v] = ends[edge].map(|end| end as usize);
        while u != v && joined_at[u].min(joined_at[v]) < usize::MAX {
            let earlier = if joined_at[u] < joined_at[v] { &mut u } else { &mut v };
            (ranks[edge], *earlier) = (joined_at[*earlier], parents[*earlier]);
        }
        if u != v {
            let (small, large) = if sizes[u] < sizes[v] { (u, v) } else { (v, u) };
            parents[small] = large;
            joined_at[small] = bottlenecks.len();
            ranks[edge] = bottlenecks.len();
            sizes[large] += sizes[small];
            bottlenecks.push(weights[edge]);
        }
    }
    (bottlenecks, ranks)
}

/// Returns the cap at which the capped `gaps` add up to `room`, by water-filling. It is infinite if they fit as they
/// are.
fn gap_cap(mut gaps: Vec<f64>, mut room: f64) -> f64 {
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
