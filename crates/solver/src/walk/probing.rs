//! The walk on probes, for families too large for a dense density.
//!
//! Sixteen vectors carry the density. With `H = Σ cᵢAᵢ` and fresh white noise `Ξ`, a sweep is
//!
//! ```text
//! Y = H·Z      u = max(floor, ‖Y‖ / √(4·entries))      Z ← Y/u + Ξ
//! vᵢ ← momentum·vᵢ + rate·(a·xᵢ − pullᵢ)      xᵢ ← xᵢ + vᵢ, within [−1, 1]
//! ```
//!
//! `Z` settles to the covariance `(1 − H²/u²)⁻¹`, a two-sided resolvent, and `u` to just over `‖H‖`. The pull is that
//! density's gradient, and `a·xᵢ` is the reserve's push. As in the other walks, an epoch is a doubling of `a`.

use serde::{Deserialize, Serialize};
use signwalk_numerics::laplacian::{Lanes, Single, update};

use super::Log;
use super::damper::Damper;
use crate::budget::{Budget, between};
use crate::probes::{Probed, Response};
use crate::random::Seed;
use crate::watch::{EndReason, Epoch, Moves};

const LEAST_SWEEPS: f64 = 24.0;
/// `a`, and the length of a step, at the start and at the end. Short steps at the end keep the probes' noise out.
const SCALES: [f64; 2] = [0.5, 3.5];
const RATES: [f64; 2] = [0.1, 0.02];
const MOMENTUM: f32 = 0.3;
const TOP_SPEED: f32 = 0.2;
/// The size of the random start.
const AMPLITUDE: f32 = 0.5;
/// How much more the probes may hold of the spectrum's ends than of white noise, before `u` rises.
const CONDENSATE: f64 = 4.0;
/// The steps that go into an epoch's figures.
const REPORT_STEPS: usize = 10;

/// What a walk's items stand for: `cᵢ = baseᵢ + reachᵢ·xᵢ`. An item with no reach is left alone.
pub(crate) struct Stakes {
    pub base: Vec<f32>,
    pub reach: Vec<f32>,
    /// Where each starts, and from where it is pushed away.
    pub origin: Vec<f32>,
    /// How many of those that move must end with a plus, if that matters.
    pub pluses: Option<usize>,
}

impl Stakes {
    pub fn of_signs(items: usize) -> Self {
        Self { base: vec![0.0; items], reach: vec![1.0; items], origin: vec![0.0; items], pluses: None }
    }

    fn moving(&self) -> impl Iterator<Item = usize> {
        (0..self.reach.len()).filter(|&item| self.reach[item] > 0.0)
    }

    fn coefficients(&self, x: &[f32]) -> Vec<f32> {
        self.base.iter().zip(&self.reach).zip(x).map(|((base, reach), x)| base + reach * x).collect()
    }

    fn rounded(&self, x: &[f32]) -> Vec<f32> {
        let mut signs: Vec<f32> = x.iter().map(|&x| if x < 0.0 { -1.0 } else { 1.0 }).collect();
        if let Some(pluses) = self.pluses {
            let mut items: Vec<usize> = self.moving().collect();
            items.sort_by(|&a, &b| x[b].total_cmp(&x[a]).then(self.origin[b].total_cmp(&self.origin[a])));
            items.iter().enumerate().for_each(|(rank, &item)| signs[item] = if rank < pluses { 1.0 } else { -1.0 });
        }
        signs
    }
}

/// `Z`, and `u`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Density {
    probes: Vec<Single>,
    pub level: f64,
}

impl Density {
    pub fn new(family: &impl Probed, seed: Seed) -> Self {
        Self { probes: family.noise(seed), level: 0.0 }
    }

    /// Takes one step towards the density of `Σ cᵢAᵢ`, and returns each item's pull.
    pub fn follow(&mut self, family: &impl Probed, coefficients: &[f32], floor: f64, seed: Seed) -> Vec<f32> {
        let (Response { images, mean_square, pulls }, mut noise) =
            rayon::join(|| family.respond(coefficients, &self.probes), || family.noise(seed));
        self.level = (mean_square / CONDENSATE).sqrt().max(floor);
        if (1e-30..1e30).contains(&self.level) && mean_square.is_finite() {
            let inverse = self.level.recip() as f32;
            update(&mut noise, &images, |noise, image| noise + image.times(inverse));
        }
        self.probes = noise;
        pulls
    }
}

/// Everything that one epoch hands to the next.
#[derive(Serialize, Deserialize)]
struct Walker {
    x: Vec<f32>,
    velocity: Vec<f32>,
    density: Density,
    damper: Damper,
    /// A push on all alike, which keeps the count of pluses.
    tilt: f32,
    sweeps_done: usize,
    /// The share of the walk that is done.
    done: f64,
    best: Option<(Vec<f32>, f64)>,
}

/// Signs for the items that move, and about the norm that they give.
pub(crate) fn walk(family: &impl Probed, stakes: &Stakes, budget: Budget, log: Log) -> (Vec<f32>, f64) {
    log.journal.remembered("walk", budget.seed, || {
        let slot = log.journal.slot("probes", budget.seed);
        let mut walker = slot.resumed().unwrap_or_else(|| Walker::new(family, stakes, budget.seed));
        let schedule = Schedule::new(family, stakes, budget);
        while walker.done < 1.0 {
            walker.epoch(family, stakes, &schedule, log);
            slot.save(&walker);
        }
        walker.best.unwrap_or_default()
    })
}

struct Schedule<'a> {
    budget: Budget<'a>,
    sweeps: f64,
    /// The root mean square of a random signing's eigenvalues.
    floor: f64,
}

impl<'a> Schedule<'a> {
    fn new(family: &impl Probed, stakes: &Stakes, budget: Budget<'a>) -> Self {
        let variance = |item: usize| {
            f64::from(family.squares()[item] * stakes.reach[item].powi(2) * (1.0 - stakes.origin[item].powi(2)))
        };
        Self {
            budget,
            sweeps: (budget.work / family.sweep_cost()).max(LEAST_SWEEPS),
            floor: (stakes.moving().map(variance).sum::<f64>() / family.rows() as f64).sqrt(),
        }
    }
}

impl Walker {
    fn new(family: &impl Probed, stakes: &Stakes, seed: Seed) -> Self {
        let mut random = seed.random();
        let start = |origin: &f32| origin + (1.0 - origin.abs()) * AMPLITUDE * random.signed() as f32;
        let x: Vec<f32> = stakes.origin.iter().map(start).collect();
        let (velocity, density) = (vec![0.0; x.len()], Density::new(family, seed));
        let damper = Damper::new(family.squares(), |item| stakes.reach[item] > 0.0);
        Self { damper, x, velocity, density, tilt: 0.0, sweeps_done: 0, done: 0.0, best: None }
    }

    fn epoch(&mut self, family: &impl Probed, stakes: &Stakes, schedule: &Schedule, log: Log) {
        let (reserve_scale, open_before) = (between(SCALES, self.done), self.open(stakes).count());
        let (mut potential_start, mut moves) = (f64::NAN, Moves::default());
        while moves.sweeps == 0 || (self.done < 1.0 && between(SCALES, self.done) < 2.0 * reserve_scale) {
            self.sweep(family, stakes, schedule);
            potential_start = if moves.sweeps == 0 { self.density.level } else { potential_start };
            moves.sweeps += 1;
            self.done = schedule.budget.advance(self.sweeps_done as f64 / schedule.sweeps);
        }

        let (signs, has_stopped) = (stakes.rounded(&self.x), schedule.budget.clock().has_stopped());
        if self.done >= 1.0 {
            self.x.clone_from(&signs);
        }
        let mut open = vec![0.0; signs.len()];
        self.open(stakes).for_each(|item| open[item] = stakes.reach[item]);
        let unfinished_labels = self.open(stakes).count();
        let (value, unfinished_mass) = rayon::join(
            || family.norm(&stakes.coefficients(&signs), if has_stopped { 2 } else { REPORT_STEPS }),
            || if unfinished_labels == 0 { 0.0 } else { family.norm(&open, REPORT_STEPS / 2) },
        );
        if self.best.as_ref().is_none_or(|best| value < best.1 || has_stopped) {
            self.best = Some((signs, value));
        }
        moves.roundings = open_before.saturating_sub(unfinished_labels) as u64;
        log.close_epoch(Epoch {
            index: 0,
            reserve_scale,
            potential_start,
            potential_end: self.density.level,
            potential_gap: None,
            unfinished_labels,
            unfinished_mass,
            moves,
            end_reason: match unfinished_labels {
                _ if has_stopped => EndReason::Stopped,
                0 => EndReason::Finished,
                _ => EndReason::SweepsDone,
            },
            best_value: self.best.as_ref().map_or(value, |best| best.1),
            halving_round: None,
            audit: None,
        });
    }

    fn open<'s>(&'s self, stakes: &'s Stakes) -> impl Iterator<Item = usize> + 's {
        stakes.moving().filter(|&item| self.x[item].abs() < 1.0)
    }

    fn sweep(&mut self, family: &impl Probed, stakes: &Stakes, schedule: &Schedule) {
        self.sweeps_done += 1;
        let seed = schedule.budget.seed.derive(self.sweeps_done as u64);
        let mut pulls = self.density.follow(family, &stakes.coefficients(&self.x), schedule.floor, seed);
        let [a, rate] = [SCALES, RATES].map(|ends| between(ends, self.done) as f32);
        let free =
            self.x.iter().zip(&stakes.reach).map(|(x, &reach)| u32::from((reach > 0.0) & (x.abs() < 1.0))).sum::<u32>();
        self.damper.damp(&mut pulls, rate * free as f32 / family.rows() as f32);
        // With no branch, so that the loop is vectorised.
        let items = self.x.iter_mut().zip(&mut self.velocity).zip(pulls).zip(stakes.reach.iter().zip(&stakes.origin));
        for (((x, velocity), pull), (&reach, origin)) in items {
            let force = a * (*x - origin) + self.tilt - pull / reach;
            let speed = (MOMENTUM * *velocity + rate * force).clamp(-TOP_SPEED, TOP_SPEED);
            let speed = if reach > 0.0 { speed } else { 0.0 };
            *x = (*x + speed).clamp(-1.0, 1.0);
            *velocity = if x.abs() < 1.0 { speed } else { 0.0 };
        }
        if let Some(pluses) = stakes.pluses {
            let (mut moving, mut total) = (0.0, 0.0);
            for (&x, &reach) in self.x.iter().zip(&stakes.reach) {
                let moves = f64::from(reach > 0.0);
                (moving, total) = (moving + moves, total + moves * f64::from(x));
            }
            self.tilt += ((2.0 * pluses as f64 - moving - total) / f64::max(moving, 1.0)) as f32;
        }
    }
}

/// Sweeps of a walk that goes nowhere, for a benchmark.
pub(crate) fn sweeper(family: &impl Probed, budget: Budget) -> impl FnMut() {
    let stakes = Stakes::of_signs(family.squares().len());
    let (schedule, mut walker) = (Schedule::new(family, &stakes, budget), Walker::new(family, &stakes, budget.seed));
    move || walker.sweep(family, &stakes, &schedule)
}
