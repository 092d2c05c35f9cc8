//! A sparse change of coordinates that makes a Laplacian well-conditioned.
//!
//! Eliminating a vertex joins its neighbours by a clique. A random tree with that clique as its mean takes its place,
//! so the edges never grow in number (Kyng and Sachdeva, 2016; the sampling is that of Gao, Kyng and Spielman, 2023).
//! The crates that do this solve for one vector at a time.
//!
//! Where few vertices separate a large graph's halves, each half is eliminated before those, as in nested dissection.
//! Two threads can then solve with the factor.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::two_threads::{Rows, add_side_by_side};
use super::{Lanes, Topology, vectorised};

/// A separator may have one in so many vertices.
const VERTICES_PER_SEPARATOR: usize = 12;

/// In which order a large graph's vertices are eliminated.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// Its halves first, if few vertices separate them.
    Dissected,
    /// All together. A certificate's `epsilon` depends on leverages that are estimated with this order, so it stays.
    Whole,
}

/// `C` is a unit triangular matrix times a diagonal one.
pub(super) struct Factor<P: Lanes> {
    halves: Option<Halves<P>>,
    /// The separator's steps, or all of them.
    last: Steps<P>,
    /// The vertex that was left, if there was an elimination.
    ground: Option<usize>,
}

struct Halves<P: Lanes> {
    /// The separator's first vertex, and the first after it.
    bounds: [usize; 2],
    low: Steps<P>,
    high: Steps<P>,
}

/// Eliminations in their order.
struct Steps<P: Lanes> {
    steps: Vec<Step<P::Real>>,
    /// Each step's neighbours, with their shares of its degree.
    shares: Vec<(u32, P::Real)>,
}

#[derive(Clone, Copy)]
struct Step<R> {
    vertex: u32,
    neighbours: u32,
    /// One over the root of its degree.
    scale: R,
}

/// The graph that is left. A list may name a neighbour twice, or one that is gone.
struct Mesh {
    links: Vec<Vec<(u32, f64)>>,
    /// How many of each list's links lead to a vertex that is not gone.
    counts: Vec<usize>,
    is_gone: Vec<bool>,
}

impl Mesh {
    fn join(&mut self, u: u32, v: u32, weight: f64) {
        for (here, there) in [(u as usize, v), (v as usize, u)] {
            let links = &mut self.links[here];
            if links.len() == links.capacity() && links.len() > 2 * self.counts[here] {
                links.retain(|link| !self.is_gone[link.0 as usize]);
            }
            links.push((there, weight));
            self.counts[here] += 1;
        }
    }

    /// Removes a vertex, and returns its neighbours, the lightest first.
    fn remove(&mut self, vertex: usize) -> Vec<(u32, f64)> {
        self.is_gone[vertex] = true;
        let mut star = std::mem::take(&mut self.links[vertex]);
        star.retain(|link| !self.is_gone[link.0 as usize]);
        star.iter().for_each(|link| self.counts[link.0 as usize] -= 1);
        star.sort_by_key(|link| link.0);
        star.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            earlier.1 += if is_same { later.1 } else { 0.0 };
            is_same
        });
        star.sort_by(|a, b| a.1.total_cmp(&b.1));
        star
    }

    /// Joins each neighbour to a heavier one, drawn by weight. Returns the star's degree.
    fn replace(&mut self, star: &[(u32, f64)], random: &mut impl Rng) -> f64 {
        let running = |sum: &mut f64, link: &(u32, f64)| {
            *sum += link.1;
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
    pub fn diagonal(degrees: &[f64]) -> Self {
        let step =
            |(vertex, degree): (u32, &f64)| Step { vertex, neighbours: 0, scale: P::real(degree.sqrt().recip()) };
        let last = Steps { steps: (0..).zip(degrees).map(step).collect(), shares: Vec::new() };
        Self { halves: None, last, ground: None }
    }

    pub fn sampled(topology: &Topology, weights: &[f64], order: Order) -> Self {
        let n = topology.vertices;
        let mut mesh = Mesh { links: vec![Vec::new(); n], counts: vec![0; n], is_gone: vec![false; n] };
        for (&[u, v], &weight) in topology.ends.iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            mesh.join(u, v, weight);
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let bounds = topology
            .halves
            .filter(|_| order == Order::Dissected)
            .filter(|&[middle, reach]| (1..n / VERTICES_PER_SEPARATOR).contains(&(reach - middle)));
        let halves = bounds.map(|bounds @ [middle, reach]| Halves {
            bounds,
            low: Steps::eliminating(&mut mesh, &mut (0..middle).collect(), 0, &mut random),
            high: Steps::eliminating(&mut mesh, &mut (reach..n).collect(), 0, &mut random),
        });
        let mut left = bounds.map_or(0..n, |[middle, reach]| middle..reach).collect();
        let mut last = Steps::eliminating(&mut mesh, &mut left, 1, &mut random);
        last.steps.push(Step { vertex: left[0] as u32, neighbours: 0, scale: P::real(0.0) });
        Self { halves, last, ground: Some(left[0]) }
    }

    pub fn entries(&self) -> usize {
        self.last.shares.len() + self.halves.as_ref().map_or(0, |it| it.low.shares.len() + it.high.shares.len())
    }

    /// `y ← Cᵀy`.
    pub fn forward(&self, y: &mut [P]) {
        if let Some(Halves { bounds, low, high }) = &self.halves {
            add_side_by_side(y, *bounds, |y| low.forward(y), |y| high.forward(y));
        }
        self.last.forward(Rows::from(0, y));
    }

    /// `y ← Cy`.
    pub fn backward(&self, y: &mut [P]) {
        self.last.backward(Rows::from(0, y));
        if let Some(Halves { bounds: [middle, reach], low, high }) = &self.halves {
            let mut beyond = y[*middle..*reach].to_vec();
            let (own, rest) = y.split_at_mut(*middle);
            rayon::join(
                || low.backward(Rows { first: 0, own, beyond: &mut beyond }),
                || high.backward(Rows::from(*middle, rest)),
            );
        }
    }

    pub fn remove_null(&self, y: &mut [P], degrees: &[f64]) {
        if let Some(ground) = self.ground {
            y[ground] = P::default();
            return;
        }
        let volume: f64 = degrees.iter().sum();
        let null = || degrees.iter().map(|degree| P::real((degree / volume).sqrt()));
        let part = y.iter().zip(null()).fold(P::default(), |part, (row, entry)| part + row.times(entry));
        y.iter_mut().zip(null()).for_each(|(row, entry)| *row -= part.times(entry));
    }
}

impl<P: Lanes> Steps<P> {
    /// Eliminates all but `spared` of the vertices `left`, in rounds. Each round takes vertices of few links, no two of
    /// them neighbours, in the order of their numbers.
    fn eliminating(mesh: &mut Mesh, left: &mut Vec<usize>, spared: usize, random: &mut impl Rng) -> Self {
        let count = left.len() - spared;
        let (mut steps, mut shares) = (Vec::with_capacity(left.len()), Vec::new());
        let mut touched_in = vec![0; mesh.counts.len()];
        let mut round = 0;
        while steps.len() < count {
            round += 1;
            let most = left.iter().map(|&vertex| mesh.counts[vertex]).sum::<usize>() / left.len();
            for &vertex in left.iter() {
                if touched_in[vertex] == round || mesh.counts[vertex] > most || steps.len() == count {
                    continue;
                }
                let star = mesh.remove(vertex);
                let degree = mesh.replace(&star, random);
                for &(neighbour, weight) in &star {
                    touched_in[neighbour as usize] = round;
                    shares.push((neighbour, P::real(weight / degree)));
                }
                let scale = P::real(degree.sqrt().recip());
                steps.push(Step { vertex: vertex as u32, neighbours: star.len() as u32, scale });
            }
            left.retain(|&vertex| !mesh.is_gone[vertex]);
        }
        Self { steps, shares }
    }

    fn forward(&self, mut y: Rows<P>) {
        vectorised(
            #[inline(always)]
            || {
                let mut rest = &self.shares[..];
                for step in &self.steps {
                    let (own, here);
                    ((own, rest), here) = (rest.split_at(step.neighbours as usize), y[step.vertex]);
                    for &(neighbour, share) in own {
                        y[neighbour] += here.times(share);
                    }
                    y[step.vertex] = here.times(step.scale);
                }
            },
        )
    }

    fn backward(&self, mut y: Rows<P>) {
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
