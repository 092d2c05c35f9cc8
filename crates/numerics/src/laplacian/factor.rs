//! The preconditioner: a sparse `C` for which `CᵀLC` is well-conditioned, by approximate Gaussian elimination.
//!
//! Eliminating a vertex joins its neighbours by a clique. A random tree whose expectation is that clique takes its
//! place, so the edges never grow in number (Kyng and Sachdeva, 2016; the sampling is that of Gao, Kyng and Spielman,
//! 2023). It is written here because the crates that do this solve for one vector at a time.
//!
//! Where few vertices separate the two sides of a large graph, each side is eliminated before the separator, as in
//! nested dissection. Two threads can then solve with the factor.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::two_threads::{RowsMut, add_side_by_side};
use super::{Lanes, Topology, vectorised};

/// A graph is dissected only if its separator has fewer than one in this many of its vertices. Lowering it gives more
/// graphs two threads, but leaves more of each solve to the separator, which has only one.
const VERTICES_PER_SEPARATOR: usize = 12;

/// The order in which a large graph's vertices are eliminated.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// The two sides come before the separator, if that is small enough.
    Dissected,
    /// All vertices are eliminated together. A certificate's `epsilon` depends on leverages that are estimated in this
    /// order, so the verifier must keep to it.
    Undissected,
}

/// The factor `C`, which is a unit triangular matrix times a diagonal one.
pub(super) struct Factor<P: Lanes> {
    dissection: Option<Dissection<P>>,
    /// The separator's eliminations, or all of them if the graph is not dissected.
    last: Eliminations<P>,
    /// The one vertex that was not eliminated. A diagonal factor has none.
    ground: Option<usize>,
}

/// The eliminations on either side of the separator.
struct Dissection<P: Lanes> {
    /// The separator's first vertex, and the first after it.
    bounds: [usize; 2],
    low: Eliminations<P>,
    high: Eliminations<P>,
}

/// A sequence of eliminations, each of which is one column of the triangular factor.
struct Eliminations<P: Lanes> {
    steps: Vec<Step<P::Real>>,
    /// Each step's neighbours, with their shares of its degree.
    shares: Vec<(u32, P::Real)>,
}

/// The elimination of one vertex.
#[derive(Clone, Copy)]
struct Step<R> {
    vertex: u32,
    /// How many entries of `shares` belong to this step.
    neighbours: u32,
    /// `1/√d`, where `d` is the vertex's weighted degree when it is eliminated.
    scale: R,
}

/// The graph on the vertices that have not been eliminated, which approximates the Schur complement.
struct RemainingGraph {
    /// Each vertex's neighbours, with the edges' weights. A list may name a neighbour twice, or one that has been
    /// eliminated.
    neighbours: Vec<Vec<(u32, f64)>>,
    /// How many entries of each list lead to a vertex that remains.
    counts: Vec<usize>,
    is_eliminated: Vec<bool>,
}

impl RemainingGraph {
    fn join(&mut self, u: u32, v: u32, weight: f64) {
        for (here, there) in [(u as usize, v), (v as usize, u)] {
            let neighbours = &mut self.neighbours[here];
            if neighbours.len() == neighbours.capacity() && neighbours.len() > 2 * self.counts[here] {
                neighbours.retain(|arc| !self.is_eliminated[arc.0 as usize]);
            }
            neighbours.push((there, weight));
            self.counts[here] += 1;
        }
    }

    /// Removes a vertex, and returns its neighbours, the lightest first.
    fn remove(&mut self, vertex: usize) -> Vec<(u32, f64)> {
        self.is_eliminated[vertex] = true;
        let mut star = std::mem::take(&mut self.neighbours[vertex]);
        star.retain(|arc| !self.is_eliminated[arc.0 as usize]);
        for arc in &star {
            self.counts[arc.0 as usize] -= 1;
        }
        star.sort_by_key(|arc| arc.0);
        star.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0.0 };
            is_same
        });
        star.sort_by(|a, b| a.1.total_cmp(&b.1));
        star
    }

    /// Joins each neighbour in `star` to a heavier one, which is drawn in proportion to its weight. Returns the star's
    /// weighted degree.
    fn add_sampled_clique(&mut self, star: &[(u32, f64)], random: &mut impl Rng) -> f64 {
        let running = |sum: &mut f64, arc: &(u32, f64)| {
            *sum += arc.1;
            Some(*sum)
        };
        let sums: Vec<f64> = star.iter().scan(0.0, running).collect();
        let degree = sums.last().copied().unwrap_or(0.0);
        for (index, &(neighbour, weight)) in star.iter().enumerate().take(star.len().saturating_sub(1)) {
            let heavier = degree - sums[index];
            let draw = sums[index] + heavier * f64::from(random.next_u32()) / 2f64.powi(32);
            let other = sums.partition_point(|&sum| sum <= draw).clamp(index + 1, star.len() - 1);
            self.join(neighbour, star[other].0, weight * (heavier / degree));
        }
        degree
    }
}

impl<P: Lanes> Factor<P> {
    /// The Jacobi preconditioner, `C = D^-½`.
    pub fn diagonal(degrees: &[f64]) -> Self {
        let step =
            |(vertex, degree): (u32, &f64)| Step { vertex, neighbours: 0, scale: P::real(degree.sqrt().recip()) };
        let last = Eliminations { steps: (0..).zip(degrees).map(step).collect(), shares: Vec::new() };
        Self { dissection: None, last, ground: None }
    }

    /// Runs the approximate elimination. Its random numbers have a fixed seed, so the factor depends on the graph
    /// alone.
    pub fn sampled(topology: &Topology, weights: &[f64], order: Order) -> Self {
        let n = topology.vertices;
        let mut graph =
            RemainingGraph { neighbours: vec![Vec::new(); n], counts: vec![0; n], is_eliminated: vec![false; n] };
        for (&[u, v], &weight) in topology.ends.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            graph.join(u, v, weight);
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let bounds = topology
            .thread_cut
            .filter(|_| order == Order::Dissected)
            .filter(|&[middle, reach]| (1..n / VERTICES_PER_SEPARATOR).contains(&(reach - middle)));
        let dissection = bounds.map(|bounds @ [middle, reach]| Dissection {
            bounds,
            low: Eliminations::eliminating(&mut graph, &mut (0..middle).collect(), 0, &mut random),
            high: Eliminations::eliminating(&mut graph, &mut (reach..n).collect(), 0, &mut random),
        });
        let mut left = bounds.map_or(0..n, |[middle, reach]| middle..reach).collect();
        let mut last = Eliminations::eliminating(&mut graph, &mut left, 1, &mut random);
        last.steps.push(Step { vertex: left[0] as u32, neighbours: 0, scale: P::real(0.0) });
        Self { dissection, last, ground: Some(left[0]) }
    }

    /// The number of entries off the diagonal.
    pub fn entries(&self) -> usize {
        self.last.shares.len() + self.dissection.as_ref().map_or(0, |it| it.low.shares.len() + it.high.shares.len())
    }

    /// `y ← Cᵀy`.
    pub fn forward(&self, y: &mut [P]) {
        if let Some(Dissection { bounds, low, high }) = &self.dissection {
            add_side_by_side(y, *bounds, |y| low.forward(y), |y| high.forward(y));
        }
        self.last.forward(RowsMut::from(0, y));
    }

    /// `y ← Cy`.
    pub fn backward(&self, y: &mut [P]) {
        self.last.backward(RowsMut::from(0, y));
        if let Some(Dissection { bounds: [middle, reach], low, high }) = &self.dissection {
            let mut beyond = y[*middle..*reach].to_vec();
            let (own, rest) = y.split_at_mut(*middle);
            rayon::join(
                || low.backward(RowsMut { first: 0, own, beyond: &mut beyond }),
                || high.backward(RowsMut::from(*middle, rest)),
            );
        }
    }

    /// Projects out the null vector of `CᵀLC`. That is the ground's coordinate, or for a diagonal factor `√d`.
    pub fn remove_null_vector(&self, y: &mut [P], degrees: &[f64]) {
        if let Some(ground) = self.ground {
            y[ground] = P::default();
            return;
        }
        let volume: f64 = degrees.iter().sum();
        let null = || degrees.iter().map(|degree| P::real((degree / volume).sqrt()));
        let part = y.iter().zip(null()).fold(P::default(), |part, (row, entry)| part + row.times(entry));
        for (row, entry) in y.iter_mut().zip(null()) {
            *row -= part.times(entry);
        }
    }
}

impl<P: Lanes> Eliminations<P> {
    /// Eliminates all but `spared` of the vertices `left`, in rounds. Each round takes an independent set of vertices
    /// that have at most the mean number of neighbours, in the order of their numbers.
    fn eliminating(graph: &mut RemainingGraph, left: &mut Vec<usize>, spared: usize, random: &mut impl Rng) -> Self {
        let count = left.len() - spared;
        let (mut steps, mut shares) = (Vec::with_capacity(left.len()), Vec::new());
        let mut touched_in = vec![0; graph.counts.len()];
        let mut round = 0;
        while steps.len() < count {
            round += 1;
            let mean_count = left.iter().map(|&vertex| graph.counts[vertex]).sum::<usize>() / left.len();
            for &vertex in left.iter() {
                if touched_in[vertex] == round || graph.counts[vertex] > mean_count || steps.len() == count {
                    continue;
                }
                let star = graph.remove(vertex);
                let degree = graph.add_sampled_clique(&star, random);
                for &(neighbour, weight) in &star {
                    touched_in[neighbour as usize] = round;
                    shares.push((neighbour, P::real(weight / degree)));
                }
                let scale = P::real(degree.sqrt().recip());
                steps.push(Step { vertex: vertex as u32, neighbours: star.len() as u32, scale });
            }
            left.retain(|&vertex| !graph.is_eliminated[vertex]);
        }
        Self { steps, shares }
    }

    fn forward(&self, mut y: RowsMut<P>) {
        vectorised(
            #[inline(always)]
            || {
                let mut rest = &self.shares[..];
                for step in &self.steps {
                    let own;
                    (own, rest) = rest.split_at(step.neighbours as usize);
                    let here = y[step.vertex];
                    for &(neighbour, share) in own {
                        y[neighbour] += here.times(share);
                    }
                    y[step.vertex] = here.times(step.scale);
                }
            },
        )
    }

    fn backward(&self, mut y: RowsMut<P>) {
        vectorised(
            #[inline(always)]
            || {
                let mut rest = &self.shares[..];
                for step in self.steps.iter().rev() {
                    let own;
                    (rest, own) = rest.split_at(rest.len() - step.neighbours as usize);
                    let mut here = y[step.vertex].times(step.scale);
                    for &(neighbour, share) in own {
                        here += y[neighbour].times(share);
                    }
                    y[step.vertex] = here;
                }
            },
        )
    }
}
