//! Clusters of neighbouring units, from a random-projection tree: the units are cut in two along a long random
//! direction, and each side again.

use std::sync::Arc;

use super::scores::Scores;
use crate::linalg::{add_scaled, dot};
use crate::random::Random;
use crate::split::Arrangement;

/// Each unit's mean, in the joint coordinates.
pub(super) struct Centres {
    order: usize,
    points: Arc<Vec<f64>>,
    /// How strongly each unit affects a part's moments.
    influences: Vec<f64>,
}

impl Centres {
    pub fn new(scores: &Scores, arrangement: &Arrangement) -> Self {
        let order = scores.coordinates;
        let points = if arrangement.split.has_groups() {
            Arc::new(group_means(scores, arrangement))
        } else {
            scores.joint.clone()
        };
        let mut centres = Self { order, points, influences: Vec::new() };
        let influence =
            |unit: usize| (1.0 + dot(centres.of(unit), centres.of(unit))) * arrangement.span(unit).len() as f64;
        centres.influences = (0..arrangement.units()).map(influence).collect();
        centres
    }

    /// Brings the `count` units that are largest, or furthest from the centre, to the front.
    pub fn put_outer_first(&self, units: &mut [usize], count: usize) {
        if count < units.len() {
            units.select_nth_unstable_by(count, |&a, &b| self.influences[b].total_cmp(&self.influences[a]));
        }
    }

    pub fn of(&self, unit: usize) -> &[f64] {
        &self.points[unit * self.order..][..self.order]
    }

    /// Reorders `units`, and cuts them into clusters of about equal sizes, none over `most`. Neighbouring clusters are
    /// near.
    pub fn clusters<'a>(&self, units: &'a mut [usize], most: usize, random: &mut Random) -> Vec<&'a mut [usize]> {
        random.shuffle(units);
        let (mut clusters, mut pending, mut projections) = (Vec::new(), vec![units], Vec::new());
        while let Some(units) = pending.pop() {
            let count = units.len().div_ceil(most);
            if count <= 1 {
                clusters.push(units);
                continue;
            }
            let cut = units.len() * (count / 2) / count;
            if self.order > 0 {
                let direction = self.long_direction(units, random);
                projections.clear();
                projections.extend(units.iter().map(|&unit| (dot(self.of(unit), &direction), unit)));
                projections.select_nth_unstable_by(cut, |a, b| a.0.total_cmp(&b.0));
                for (unit, projection) in units.iter_mut().zip(&projections) {
                    *unit = projection.1;
                }
            }
            let (low, high) = units.split_at_mut(cut);
            pending.extend([high, low]);
        }
        clusters
    }

    /// From a random unit to the furthest of a few others.
    fn long_direction(&self, units: &[usize], random: &mut Random) -> Vec<f64> {
        let mut draw = || self.of(units[random.below(units.len())]);
        let start = draw();
        let distance = |end: &[f64]| end.iter().zip(start).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
        let end =
            [draw(), draw(), draw()].into_iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(start);
        end.iter().zip(start).map(|(a, b)| a - b).collect()
    }
}

fn group_means(scores: &Scores, arrangement: &Arrangement) -> Vec<f64> {
    let mut means = vec![0.0; scores.coordinates * arrangement.units()];
    for (unit, mean) in means.chunks_mut(scores.coordinates.max(1)).enumerate() {
        let rows = arrangement.span(unit);
        let share = (rows.len() as f64).recip();
        for row in rows {
            add_scaled(mean, share, scores.joint_of(row));
        }
    }
    means
}
