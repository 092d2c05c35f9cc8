//! What the annealing evens out: sums over sets of edges, each of which every part should have its share of.
//!
//! The objective is the sum of the squares of how far they are off. Each vertex has a sum for its edges, for those up to
//! each level of leverage, and for their weights in each weighting. There is one more for each stratum, and one for
//! all edges. Without the strata, the cheapest way to stay connected would be to hold out the edges between hubs and those
//! in triangles, which are the easiest to predict.

use signwalk_model::Sparse;

use super::Edges;
use crate::profile::LEVELS;

/// How much each sum counts. An edge counts 1 at each of its ends.
struct Tuning {
    /// The most strata of the edges in triangles, and of the others. More make the parts a fairer sample of rare
    /// leverages, and leave the vertices less freedom.
    most_strata: usize,
    /// Edges are divided by leverage only into strata with at least this many for each part.
    least_stratum: usize,
    /// How many neighbours of one end are tried for a triangle. The limit bounds the work on dense bipartite graphs.
    tried_neighbours: usize,
    /// What an edge counts in its stratum, and among all edges. More holds those sums closer, and freezes moves sooner.
    in_stratum: f64,
    /// Beyond this many edges, each counts less in its stratum: those sums stray further, and would drown the vertices'.
    many_edges: f64,
    /// What an edge counts at one of its ends, among those up to a level of leverage.
    in_level: f64,
    /// What an edge counts among a vertex's weights if it is the heaviest there, shared between the weightings.
    in_weights: f64,
}

const TUNING: Tuning = Tuning {
    most_strata: 8,
    least_stratum: 10,
    tried_neighbours: 64,
    in_stratum: 0.25,
    many_edges: 2e4,
    in_level: 0.5,
    in_weights: 2.0,
};

pub(super) struct Counts {
    /// For each edge, what it adds to each of its sums.
    terms: Sparse,
    parts: usize,
    /// Sum after sum, each part's excess over its share.
    excesses: Vec<f64>,
}

impl Counts {
    pub fn new(edges: &Edges, parts: &[usize]) -> Self {
        let (vertices, count) = (edges.graph.vertices, edges.parts());
        let (stratum_of, strata) = strata(edges);
        let weightings = varied_weightings(edges);
        let first_level = vertices * (1 + weightings.len());
        let (level_sums, first_stratum) = level_sums(edges, first_level);
        let in_stratum = TUNING.in_stratum * (TUNING.many_edges / edges.len() as f64).powf(0.25).min(1.0);
        let all = first_stratum + strata;
        let in_weights = TUNING.in_weights / (weightings.len() as f64).sqrt();
        let mut terms = Sparse::empty(all + 1);
        for (edge, stratum) in stratum_of.iter().enumerate() {
            let mut line = Vec::from(edges.ends(edge).map(|end| (end, 1.0)));
            for (index, (weights, heaviest)) in weightings.iter().enumerate() {
                let weight = weights[edges.input_edges[edge]];
                let at_end = |end: usize| ((1 + index) * vertices + end, in_weights * weight / heaviest[end]);
                line.extend(edges.ends(edge).map(at_end).into_iter().filter(|_| weight > 0.0));
            }
            for end in edges.ends(edge) {
                let sums = level_sums[end][level_of(edges.leverages[edge])..].iter().flatten();
                line.extend(sums.map(|&sum| (sum as usize, TUNING.in_level)));
            }
            line.extend(stratum.iter().flat_map(|stratum| [(first_stratum + stratum, in_stratum), (all, in_stratum)]));
            terms.push_line(line);
        }

        // The strata hold only the edges that are free, of which the parts have other shares.
        let free_sizes = edges.free_sizes();
        let free = free_sizes.iter().sum::<usize>() as f64;
        let free_shares: Vec<f64> = free_sizes.iter().map(|&size| size as f64 / free).collect();
        let (mut totals, mut excesses) = (vec![0.0; terms.width], vec![0.0; terms.width * count]);
        for (edge, &part) in parts.iter().enumerate() {
            for (sum, term) in terms.entries(edge) {
                totals[sum] += term;
                excesses[sum * count + part] += term;
            }
        }
        for (sum, (excesses, total)) in excesses.chunks_mut(count).zip(totals).enumerate() {
            let shares = if sum < first_stratum { &edges.request.split.shares } else { &free_shares };
            for (excess, share) in excesses.iter_mut().zip(shares) {
                *excess -= share * total;
            }
        }
        Self { terms, parts: count, excesses }
    }

    /// How many terms all the edges have.
    pub fn terms(&self) -> usize {
        self.terms.values.len()
    }

    /// The change in the objective if an edge moves, halved so that with two parts it is that of either part's squares.
    pub fn change(&self, edge: usize, from: usize, to: usize) -> f64 {
        let of_sum = |(sum, term): (usize, f64)| {
            term * (term + self.excesses[sum * self.parts + to] - self.excesses[sum * self.parts + from])
        };
        self.terms.entries(edge).map(of_sum).sum()
    }

    pub fn transfer(&mut self, edge: usize, from: usize, to: usize) {
        for (sum, term) in self.terms.entries(edge) {
            self.excesses[sum * self.parts + from] -= term;
            self.excesses[sum * self.parts + to] += term;
        }
    }
}

/// The first of the profile's levels that holds a leverage, or else their number.
fn level_of(leverage: f32) -> usize {
    LEVELS.partition_point(|&level| level < f64::from(leverage))
}

/// For each vertex, the number of its sum at each level, from `first` on; and the next free number. A level has a sum if
/// it holds several of the vertex's edges, but not all, and more than the level below.
fn level_sums(edges: &Edges, first: usize) -> (Vec<[Option<u32>; LEVELS.len()]>, usize) {
    let mut counts = vec![[0_u32; LEVELS.len() + 1]; edges.graph.vertices];
    for edge in 0..edges.len() {
        for end in edges.ends(edge) {
            counts[end][level_of(edges.leverages[edge])] += 1;
        }
    }
    let mut next = first;
    let of_vertex = |counts: &[u32; LEVELS.len() + 1]| {
        std::array::from_fn(|level| {
            let held: u32 = counts[..=level].iter().sum();
            let has_sum = counts[level] > 0 && (2..counts.iter().sum()).contains(&held);
            next += usize::from(has_sum);
            has_sum.then(|| next as u32 - 1)
        })
    };
    (counts.iter().map(of_vertex).collect(), next)
}

/// Each free edge's stratum, and how many strata there are. They are quantiles of the leverage, among the edges in
/// triangles and among the others.
fn strata(edges: &Edges) -> (Vec<Option<usize>>, usize) {
    let mut free = edges.free();
    free.sort_by(|&a, &b| edges.leverages[a].total_cmp(&edges.leverages[b]));
    let in_triangle = in_triangles(edges);
    let (mut stratum_of, mut first) = (vec![None; edges.len()], 0);
    let (closed, open): (Vec<usize>, Vec<usize>) = free.into_iter().partition(|&edge| in_triangle[edge]);
    for class in [closed, open] {
        let count = (class.len() / (TUNING.least_stratum * edges.parts())).clamp(1, TUNING.most_strata);
        for (rank, &edge) in class.iter().enumerate() {
            stratum_of[edge] = Some(first + rank * count / class.len());
        }
        first += count;
    }
    (stratum_of, first)
}

/// For each edge, whether its ends were found to have a common neighbour.
fn in_triangles(edges: &Edges) -> Vec<bool> {
    let mut neighbours = vec![Vec::new(); edges.graph.vertices];
    for [a, b] in (0..edges.len()).map(|edge| edges.ends(edge)) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    for list in &mut neighbours {
        list.sort_unstable();
        list.dedup();
    }
    let in_triangle = |edge| {
        let [a, b] = edges.ends(edge).map(|end| &neighbours[end]);
        let (fewer, more) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        fewer.iter().take(TUNING.tried_neighbours).any(|vertex| more.binary_search(vertex).is_ok())
    };
    (0..edges.len()).map(in_triangle).collect()
}

/// The weightings whose edges are not all alike, each with the weight of every vertex's heaviest edge.
fn varied_weightings<'a>(edges: &Edges<'a>) -> Vec<(&'a [f64], Vec<f64>)> {
    let graph = edges.graph;
    let varies =
        |weights: &&Vec<f64>| edges.input_edges.iter().any(|&edge| weights[edge] != weights[edges.input_edges[0]]);
    let with_heaviest = |weights: &'a Vec<f64>| {
        let mut heaviest = vec![0.0_f64; graph.vertices];
        for &edge in edges.input_edges {
            for end in graph.ends(edge) {
                heaviest[end] = heaviest[end].max(weights[edge]);
            }
        }
        (&weights[..], heaviest)
    };
    graph.weightings.iter().filter(varies).map(with_heaviest).collect()
}
