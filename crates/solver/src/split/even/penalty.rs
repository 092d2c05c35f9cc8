//! The price of leaving the bands.
//!
//! Groups of unequal sizes can seldom be exchanged without upsetting the sizes, so the search may leave its bands for
//! a while. The price rises until it is back within them, and falls each time that it is.

/// Steps between two changes of the price.
const PERIOD: usize = 24;
const RISE: f64 = 1.12;
const FALL: f64 = 0.75;
/// A search that has been outside for this many periods is called back, and the least price rises.
const LOST: usize = 60;
const FLOOR_RISE: f64 = 1.3;
/// The price of soft bands, as a share of the temperature.
const SOFT: f64 = 0.5;

pub(super) struct Penalty {
    pub price: f64,
    /// The price at which the search last left the bands.
    at_departure: f64,
    limits: [f64; 2],
    steps: usize,
    periods_outside: usize,
    was_inside: bool,
}

impl Penalty {
    /// `scale` is about what a typical exchange costs.
    pub fn new(scale: f64) -> Self {
        Self {
            price: scale,
            at_departure: scale,
            limits: [1e-3 * scale, 1e6 * scale],
            steps: 0,
            periods_outside: 0,
            was_inside: true,
        }
    }

    /// Makes the bands soft at this temperature.
    pub fn relax(&mut self, temperature: f64) {
        self.price = SOFT * temperature;
        self.was_inside = true;
    }

    /// Notes where a step has ended, and tells whether the search must go back to where it last was inside.
    pub fn is_lost(&mut self, is_inside: bool) -> bool {
        self.was_inside |= is_inside;
        self.steps += 1;
        if !self.steps.is_multiple_of(PERIOD) {
            return false;
        }
        if std::mem::take(&mut self.was_inside) {
            self.at_departure = self.price;
            self.price *= FALL;
            self.periods_outside = 0;
        } else {
            self.price *= RISE;
            self.periods_outside += 1;
        }
        let is_lost = self.periods_outside >= LOST;
        if is_lost {
            self.limits[0] = (FLOOR_RISE * self.limits[0]).min(self.limits[1]);
            self.price = 2.0 * self.at_departure;
            self.periods_outside = 0;
        }
        self.price = self.price.clamp(self.limits[0], self.limits[1]);
        is_lost
    }
}
