//! Where a tree is thick: probes that climb towards the top of its spectrum, and the energy that they put in each edge.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use signwalk_numerics::laplacian::{Lanes, RayleighAscent, Single, vectorised};

use crate::probes::{GraphProbes, Sheet};
use crate::random::Seed;

/// A weighting counts as this power of the tree's thinness in it.
const SHARPNESS: i32 = 20;

/// For each weighting, potentials of energy 1, and the thinness that they show.
#[derive(Serialize, Deserialize)]
pub(super) struct Gauges(Vec<(Vec<Single>, f64)>);

impl Gauges {
    pub fn new(graph: &GraphProbes) -> Self {
        Self(vec![(vec![Single::default(); graph.topology.vertices], 0.0); graph.sheets.len()])
    }

    /// Adds `noise` to the probes, lets them climb on `tree`, and returns about its thinness.
    pub fn climb(&mut self, graph: &GraphProbes, tree: &[u32], noise: f64, steps: usize, seed: Seed) -> f64 {
        let climb = |(index, (sheet, (probes, value))): (usize, (&Sheet, &mut (Vec<Single>, f64)))| {
            let mut weights = vec![0.0; graph.topology.ends.len()];
            tree.iter().for_each(|&edge| weights[edge as usize] = sheet.weights[edge as usize]);
            let (mut start, size) = (sheet.noise(seed.derive(index as u64)), noise / (probes.len() as f64).sqrt());
            start.iter_mut().zip(&*probes).for_each(|(start, &probe)| *start = probe + start.times(size as f32));
            let mut ascent = RayleighAscent::new(&sheet.laplacian, &weights, Single::signs(0), start);
            (0..steps).for_each(|_| ascent.step());
            (*value, *probes) = (ascent.extreme(1.0), ascent.into_point());
            *value
        };
        graph.sheets.par_iter().zip(&mut self.0).enumerate().map(climb).reduce(|| 0.0, f64::max)
    }

    /// Each edge's energy, over the mean of the tree's.
    pub fn strains(&self, graph: &GraphProbes, tree: &[u32]) -> Vec<f32> {
        let top = self.0.iter().map(|gauge| gauge.1).fold(0.0, f64::max);
        let mut strains = vec![0.0f32; graph.topology.ends.len()];
        for (sheet, (z, value)) in graph.sheets.iter().zip(&self.0) {
            let share = (value / top).powi(SHARPNESS) as f32;
            vectorised(
                #[inline(always)]
                || {
                    let edges = graph.topology.ends.iter().zip(&sheet.weights);
                    for (strain, (&[u, v], weight)) in strains.iter_mut().zip(edges) {
                        let across = z[u as usize] - z[v as usize];
                        *strain += share * weight * (across * across).sum() as f32;
                    }
                },
            );
        }
        let inverse =
            tree.len() as f32 / tree.iter().map(|&edge| f64::from(strains[edge as usize])).sum::<f64>() as f32;
        strains
            .iter_mut()
            .for_each(|strain| *strain = Some(*strain * inverse).filter(|strain| strain.is_finite()).unwrap_or(0.0));
        strains
    }
}
