//! An adaptive cooling schedule. The objective has no natural scale, so the schedule sets the share of the steps that
//! should go uphill, which falls geometrically. The temperature follows by feedback: it falls after an uphill step, and
//! rises a little after any other.

use crate::budget::geometric;

/// The cooling schedule. Temperatures are relative to a typical exchange's delta.
struct Tuning {
    /// The share of the steps that should go uphill, at the start and at the end. Higher rates forget more of the
    /// starting split.
    uphill_rates: [f64; 2],
    /// A search with fewer steps than this for each unit starts at a lower rate, as it has no time to cool from a high
    /// one.
    ample_steps: f64,
    /// How strongly one step changes the temperature. More follows the schedule more closely, with more noise.
    feedback: f64,
    /// The temperature at which the feedback starts.
    first_temperature: f64,
    /// The limit of the temperature. A reheat starts at the same share of the largest delta.
    highest_temperature: f64,
    /// The share of the work, at the end, in which only downhill steps are taken.
    quench: f64,
    /// A reheat takes at least this many steps for each unit. More gives fewer and slower ones.
    steps_per_reheat: f64,
    /// The most reheats in a batch.
    most_reheats: usize,
    /// The share of a reheat in which the temperature falls geometrically, with no feedback.
    reheat_cooling: f64,
    /// The uphill rates for the rest of a reheat.
    rates_after_reheat: [f64; 2],
}

const TUNING: Tuning = Tuning {
    uphill_rates: [0.5, 0.002],
    ample_steps: 30.0,
    feedback: 0.04,
    first_temperature: 0.01,
    highest_temperature: 0.3,
    quench: 0.06,
    steps_per_reheat: 120.0,
    most_reheats: 60,
    reheat_cooling: 0.6,
    rates_after_reheat: [0.15, 0.005],
};

/// How many reheats this many steps for each unit pay for.
pub(super) fn affordable_reheats(steps: f64) -> usize {
    ((steps / TUNING.steps_per_reheat) as usize).min(TUNING.most_reheats)
}

/// The share of the steps that should go uphill, at the start and at the end.
#[derive(Clone, Copy)]
pub(super) struct UphillRates([f64; 2]);

impl UphillRates {
    /// Plain descent.
    pub const ZERO: Self = Self([0.0; 2]);

    /// The rates for a search that can afford this many steps for each unit.
    pub fn for_steps(steps: f64) -> Self {
        let [first, last] = TUNING.uphill_rates;
        let first = first * (steps / TUNING.ample_steps).sqrt().min(1.0);
        Self([first, last.min(first)])
    }
}

pub(super) struct Thermostat {
    rates: [f64; 2],
    /// The uphill rate that is aimed at now.
    target_rate: f64,
    temperature: f64,
    highest: f64,
    /// The first and the last temperature of a reheat's geometric cooling, while that lasts.
    reheat: Option<[f64; 2]>,
    /// The share of the work at which the feedback starts.
    feedback_from: f64,
}

impl Thermostat {
    pub fn new(UphillRates(rates): UphillRates, typical_delta: f64) -> Self {
        Self {
            rates,
            target_rate: rates[0],
            temperature: TUNING.first_temperature * typical_delta,
            highest: TUNING.highest_temperature * typical_delta,
            reheat: None,
            feedback_from: 0.0,
        }
    }

    /// Starts hot enough for the largest unit to move.
    pub fn reheating(largest_delta: f64, typical_delta: f64) -> Self {
        let first = TUNING.highest_temperature * largest_delta.max(typical_delta);
        let after = Self::new(UphillRates(TUNING.rates_after_reheat), typical_delta);
        Self { reheat: Some([first, after.temperature]), feedback_from: TUNING.reheat_cooling, ..after }
    }

    /// Moves the schedule on to where this share of the work is done.
    pub fn advance(&mut self, done: f64) {
        self.reheat = self.reheat.filter(|_| done < self.feedback_from);
        if let Some(temperatures) = self.reheat {
            self.temperature = geometric(temperatures, done / self.feedback_from);
            return;
        }
        let cooled = (done - self.feedback_from) / (1.0 - self.feedback_from - TUNING.quench);
        self.target_rate = if cooled < 1.0 && self.rates[0] > 0.0 { geometric(self.rates, cooled) } else { 0.0 };
    }

    pub fn is_quenching(&self) -> bool {
        self.target_rate == 0.0
    }

    pub fn is_reheating(&self) -> bool {
        self.reheat.is_some()
    }

    pub fn temperature(&self) -> f64 {
        if self.is_quenching() { 0.0 } else { self.temperature }
    }

    pub fn note_step(&mut self, went_uphill: bool) {
        if !self.is_reheating() {
            let factor = 1.0 + TUNING.feedback * (self.target_rate - f64::from(went_uphill));
            self.temperature = (factor * self.temperature).min(self.highest);
        }
    }
}
