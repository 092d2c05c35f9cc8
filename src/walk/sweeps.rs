//! Sweeps: every coefficient moves at once.
//!
//! A curvature step finishes about one label, which is too slow past a few thousand. On the slice `s = x²`, `R = 1`
//! of the paper's states, `K` vanishes and `cᵢ = a(1 − xᵢ²)`, so the potential is a function of `x` alone with
//! gradient `Tr Aᵢ(S₁ − S₂) − 2a·xᵢτᵢ`. A sweep is one projected heavy-ball step down that gradient. As `a` rises the
//! middle of the cube turns unstable and the coefficients drift to the faces; an epoch is one doubling of `a`.

use super::motion::Motion;
use super::{Closing, Position, Signing, rounded, sweep_cost, theta};
use crate::family::{Family, Part};
use crate::knob;
use crate::linalg::dot;
use crate::observer::{EndReason, Moves};
use crate::potential::{H, Potential};
use crate::random::Random;
use crate::sdp;
use crate::task::Task;

const LEAST_SWEEPS: f64 = 24.0;
/// Sweeps end here at the latest.
const LAST_SCALE: f64 = 4.0;
/// Below this mean of `x²` nothing has begun to move, and `a` hurries on.
const ASLEEP: f64 = 0.03;

/// Everything that one epoch hands to the next.
struct Sweeper {
    position: Position,
    /// The labels that are still in the products, and their motion.
    live: Vec<usize>,
    motion: Motion,
    density: Vec<f64>,
    sweeps_done: usize,
}

pub(super) fn run<F: Family>(family: &F, task: &Task) -> Position {
    let planned = knob("sweeps", (task.work / sweep_cost(family)).max(LEAST_SWEEPS));
    let theta = theta(family, knob("theta", 0.1));
    let mut sweeper = Sweeper {
        position: Position::start(family, task, knob("a0", 0.003)),
        live: (0..family.labels()).collect(),
        motion: Motion::at_rest(&family.squares(), &mut task.random()),
        density: Vec::new(),
        sweeps_done: 0,
    };
    while !sweeper.is_done() && !task.stopped() {
        if sweeper.live.len() == family.labels() {
            sweeper.epoch(family, Potential::new(family, 1, theta), planned, task);
        } else {
            sweeper.epoch(family, Potential::new(&family.restricted(&sweeper.live), 1, theta), planned, task);
        }
    }
    sweeper.position
}

impl Sweeper {
    fn is_done(&self) -> bool {
        let Position { x, reserve_scale, .. } = &self.position;
        *reserve_scale >= LAST_SCALE
            || x.iter().filter(|x| x.abs() < 1.0).count() <= x.len().min(knob("hand", 0.0) as usize)
    }

    fn epoch<F: Family>(&mut self, family: &F, mut potential: Potential<F>, planned: f64, task: &Task) {
        let mut random = Random::new(Random::derive(task.seed, self.sweeps_done as u64));
        let mut x: Vec<f64> = self.live.iter().map(|&label| self.position.x[label]).collect();
        let mut dropped = self.position.x.clone();
        self.live.iter().for_each(|&label| dropped[label] = 0.0);
        let dropped = family.summed(Part::Signed, &dropped);
        let mut has_moved = vec![false; x.len()];
        let (opening_scale, mut opening, mut moves) = (self.position.reserve_scale, None, Moves::default());
        let (mut a, floor, planned_end) = (opening_scale, knob("floor", 0.1), knob("a1", 0.4));
        potential.density.restore(&self.density);

        loop {
            potential.reserves.iter_mut().zip(&x).for_each(|(c, x)| *c = a * (1.0 + floor - x * x));
            potential.set_centre(H, Some(&dropped), &x);
            for _ in 0..if self.sweeps_done == 0 { 3 } else { 1 } {
                potential.track();
            }
            opening.get_or_insert(potential.value);
            self.motion.step(&mut potential, &mut x, a, self.sweeps_done, &mut random);
            self.sweeps_done += 1;
            moves.sweeps += 1;
            has_moved.iter_mut().zip(&x).for_each(|(moved, x)| *moved |= x.abs() < 1.0);

            let undecided = (x.len() as f64 - dot(&x, &x)) / family.labels() as f64;
            if undecided < knob("watch", 0.1) && self.sweeps_done.is_multiple_of(4) {
                let value = potential.norm_of(&dropped, &rounded(&x));
                if value < self.position.best.value {
                    self.scatter(&x);
                    self.position.best = Signing { signs: rounded(&self.position.x), value };
                }
            }
            if knob("trace", 0.0) > 0.0 && self.sweeps_done.is_multiple_of(planned as usize / 25) {
                eprintln!(
                    "{:5} a {a:.4} und {undecided:.3} live {} free {:6} pot {:.4} H {:.4} best {:.4}",
                    self.sweeps_done,
                    x.len(),
                    x.iter().filter(|x| x.abs() < 1.0).count(),
                    potential.value * task.unit,
                    family.shape().norm(&potential.centres[0]) * task.unit,
                    self.position.best.value * task.unit
                );
            }

            // The rest of the rise is spread evenly, in the logarithm, over the sweeps that are left.
            let done = task.advance(self.sweeps_done as f64 / planned);
            let planned = planned.min(self.sweeps_done as f64 / done.max(1e-9) * if done < 1.0 { 1.0 } else { 1.5 });
            let pace = (planned_end / a).ln() / ((1.0 - done) * planned).max(1.0);
            let even = 4.0 / planned;
            let pace = if a >= planned_end {
                4.0 * even
            } else if undecided > 1.0 - ASLEEP {
                knob("hurry", 2.0) * pace
            } else {
                pace
            };
            a *= pace.max(0.25 * even).exp();
            if a >= 2.0 * opening_scale || undecided == 0.0 || task.stopped() {
                break;
            }
        }

        let open_before = self.position.unfinished().len();
        self.scatter(&x);
        moves.roundings = open_before.saturating_sub(self.position.unfinished().len()) as u64;
        let end = if task.stopped() { EndReason::Stopped } else { EndReason::SweepsDone };
        let (potential_start, potential_end) = (opening.unwrap_or_default(), potential.value);
        self.position.close_epoch(
            family,
            task,
            Closing {
                potential_start,
                potential_end,
                potential_gap: None,
                moves,
                end,
                audit: sdp::audit(&potential, task),
            },
        );
        self.position.reserve_scale = a;
        self.density = potential.density.snapshot();
        self.drop_settled(&has_moved);
    }

    fn scatter(&mut self, x: &[f64]) {
        self.live.iter().zip(x).for_each(|(&label, &x)| self.position.x[label] = x);
    }

    /// Takes out of the products the labels that sat on a face for a whole epoch, once that saves enough.
    fn drop_settled(&mut self, has_moved: &[bool]) {
        let kept: Vec<usize> = (0..has_moved.len()).filter(|&index| has_moved[index]).collect();
        if !kept.is_empty() && (kept.len() as f64) < knob("drop", 0.5) * has_moved.len() as f64 {
            self.live = super::gathered(&self.live, &kept);
            self.motion = self.motion.restricted(&kept);
        }
    }
}
