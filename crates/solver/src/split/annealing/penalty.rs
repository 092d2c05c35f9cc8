//! An adaptive penalty on the violation of the range constraints, which tabu search calls strategic oscillation.
//!
//! Units of unequal sizes can seldom be exchanged without upsetting the parts' sizes, so the search may pass through
//! infeasible states. The penalty's weight rises until the search is feasible again, and falls while it is.

/// How the weight of the penalty adapts.
struct Tuning {
    /// The steps between two changes of the weight.
    period: usize,
    /// The factor on the weight after a period with no feasible state. A higher one shortens the excursions.
    growth: f64,
    /// The factor after a period with a feasible state. A lower one starts the next excursion sooner.
    decay: f64,
    /// The least weight at the start, and the greatest, relative to a typical exchange's delta.
    limits: [f64; 2],
    /// After this many periods with no feasible state, the search goes back to the last one.
    patience: usize,
    /// The factor on the least weight each time that happens.
    floor_growth: f64,
    /// The search then resumes with this multiple of the weight at which it left.
    restart_factor: f64,
    /// The weight during a reheat, relative to the temperature. A lower one lets larger units move.
    while_reheating: f64,
}

const TUNING: Tuning = Tuning {
    period: 24,
    growth: 1.12,
    decay: 0.75,
    limits: [1e-3, 1e6],
    patience: 60,
    floor_growth: 1.3,
    restart_factor: 2.0,
    while_reheating: 0.5,
};

pub(super) struct Penalty {
    /// What a violation of 1 adds to the objective.
    pub weight: f64,
    /// The weight in the last period that had a feasible state.
    weight_when_feasible: f64,
    least_weight: f64,
    most_weight: f64,
    steps: usize,
    infeasible_periods: usize,
    /// Whether this period has had a feasible state.
    was_feasible: bool,
}

impl Penalty {
    pub fn new(typical_delta: f64) -> Self {
        let [least_weight, most_weight] = TUNING.limits.map(|limit| limit * typical_delta);
        Self {
            weight: typical_delta,
            weight_when_feasible: typical_delta,
            least_weight,
            most_weight,
            steps: 0,
            infeasible_periods: 0,
            was_feasible: true,
        }
    }

    /// Ties the weight to the temperature, so that the search crosses infeasible states freely.
    pub fn relax(&mut self, temperature: f64) {
        self.weight = TUNING.while_reheating * temperature;
        self.was_feasible = true;
    }

    /// Notes where a step has ended, and returns whether the search must go back to its last feasible state.
    pub fn note_step(&mut self, is_feasible: bool) -> bool {
        self.was_feasible |= is_feasible;
        self.steps += 1;
        if !self.steps.is_multiple_of(TUNING.period) {
            return false;
        }
        if std::mem::take(&mut self.was_feasible) {
            self.weight_when_feasible = self.weight;
            self.weight *= TUNING.decay;
            self.infeasible_periods = 0;
        } else {
            self.weight *= TUNING.growth;
            self.infeasible_periods += 1;
        }
        let must_return = self.infeasible_periods >= TUNING.patience;
        if must_return {
            self.least_weight = (TUNING.floor_growth * self.least_weight).min(self.most_weight);
            self.weight = TUNING.restart_factor * self.weight_when_feasible;
            self.infeasible_periods = 0;
        }
        self.weight = self.weight.clamp(self.least_weight, self.most_weight);
        must_return
    }
}
