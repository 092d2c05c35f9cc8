//! The temperature. It has no natural scale, so it is steered: it follows whatever makes the planned share of the
//! steps go uphill.

/// The share of the work, at the end, in which only downhill steps are taken.
const QUENCH: f64 = 0.06;
/// How quickly the temperature follows.
const STEERING: f64 = 0.04;
/// The share of uphill steps, first and last, for a search with ample steps for each unit. A shorter one starts cooler.
const UPHILL: [f64; 2] = [0.5, 0.002];
const AMPLE_STEPS: f64 = 30.0;
/// As shares of what a typical exchange costs.
const FIRST_TEMPERATURE: f64 = 0.01;
const HOTTEST: f64 = 0.3;
/// A melt takes at least this many steps for each unit. For a share of them the temperature falls unsteered.
const MELT_STEPS: f64 = 120.0;
const UNSTEERED: f64 = 0.6;
const AFTER_MELTING: Heat = Heat(0.15, 0.005);
const MOST_MELTS: usize = 60;

/// The share of the steps that go uphill, at the start and at the end.
#[derive(Clone, Copy)]
pub(crate) struct Heat(f64, f64);

impl Heat {
    pub const NONE: Self = Self(0.0, 0.0);

    /// What suits a search that can afford this many steps for each unit.
    pub fn for_steps(steps: f64) -> Self {
        let first = UPHILL[0] * (steps / AMPLE_STEPS).sqrt().min(1.0);
        Self(first, UPHILL[1].min(first))
    }

    /// How many melts this many steps for each unit pay for.
    pub fn melts(steps: f64) -> usize {
        ((steps / MELT_STEPS) as usize).min(MOST_MELTS)
    }
}

pub(super) struct Thermostat {
    heat: Heat,
    uphill_share: f64,
    temperature: f64,
    hottest: f64,
    /// The temperatures between which a melt falls, while it does.
    fall: Option<[f64; 2]>,
    steered_from: f64,
}

impl Thermostat {
    /// `scale` is about what a typical exchange costs.
    pub fn new(heat: Heat, scale: f64) -> Self {
        Self {
            heat,
            uphill_share: heat.0,
            temperature: FIRST_TEMPERATURE * scale,
            hottest: HOTTEST * scale,
            fall: None,
            steered_from: 0.0,
        }
    }

    /// Starts hot enough to pay for a rise of `largest`.
    pub fn melting(largest: f64, scale: f64) -> Self {
        let fall = [HOTTEST * largest.max(scale), FIRST_TEMPERATURE * scale];
        Self { fall: Some(fall), steered_from: UNSTEERED, ..Self::new(AFTER_MELTING, scale) }
    }

    /// This share of the work is done.
    pub fn reach(&mut self, done: f64) {
        self.fall = self.fall.filter(|_| done < self.steered_from);
        if let Some([first, last]) = self.fall {
            self.temperature = first * (last / first).powf(done / self.steered_from);
            return;
        }
        let (Heat(first, last), done) = (self.heat, (done - self.steered_from) / (1.0 - self.steered_from - QUENCH));
        self.uphill_share = if done < 1.0 && first > 0.0 { first * (last / first).powf(done) } else { 0.0 };
    }

    pub fn is_off(&self) -> bool {
        self.uphill_share == 0.0
    }

    pub fn is_melting(&self) -> bool {
        self.fall.is_some()
    }

    pub fn temperature(&self) -> f64 {
        if self.is_off() { 0.0 } else { self.temperature }
    }

    pub fn note_step(&mut self, went_uphill: bool) {
        if !self.is_melting() {
            let factor = 1.0 + STEERING * (self.uphill_share - f64::from(went_uphill));
            self.temperature = (factor * self.temperature).min(self.hottest);
        }
    }
}
