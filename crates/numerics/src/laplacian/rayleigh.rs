//! The ends of the spectrum of `(A, L)`, by preconditioned conjugate gradients on `zᵀAz / zᵀLz`. It needs no solve.

use super::two_threads::update_from_two;
use super::{Lanes, Laplacian, Topology, dots, update};

/// Each lane climbs by itself, or with a `sense` of −1 descends.
pub struct RayleighAscent<'a, P: Lanes> {
    laplacian: &'a Laplacian<P>,
    /// The edges of `A`.
    form: (Topology, Vec<P::Real>),
    sense: P,
    point: Triple<P>,
    direction: Triple<P>,
    /// The preconditioned gradient, and its product with the gradient.
    heading: Vec<P>,
    slope: P,
    /// `zᵀAz` and `zᵀLz`.
    top: P,
    bottom: P,
}

/// `z`, `Az` and `Lz`.
struct Triple<P> {
    z: Vec<P>,
    top: Vec<P>,
    bottom: Vec<P>,
}

impl<P: Lanes> Triple<P> {
    fn new(z: Vec<P>) -> Self {
        Self { top: vec![P::default(); z.len()], bottom: vec![P::default(); z.len()], z }
    }

    /// Brings the products up to date, and returns the two forms.
    fn multiply(&mut self, laplacian: &Laplacian<P>, (topology, weights): &(Topology, Vec<P::Real>)) -> (P, P) {
        topology.product(weights, &self.z, &mut self.top);
        laplacian.topology.product(&laplacian.weights, &self.z, &mut self.bottom);
        (dots(&self.z, &self.top), dots(&self.z, &self.bottom))
    }
}

impl<'a, P: Lanes> RayleighAscent<'a, P> {
    /// `A` is the Laplacian of `weights`.
    pub fn new(laplacian: &'a Laplacian<P>, weights: &[P::Real], sense: P, start: Vec<P>) -> Self {
        let (heading, mut point) = (vec![P::default(); start.len()], Triple::new(start));
        let form = laplacian.topology.support(weights);
        let (top, bottom) = point.multiply(laplacian, &form);
        let direction = Triple::new(heading.clone());
        Self { laplacian, form, sense, point, direction, heading, slope: P::default(), top, bottom }
    }

    /// The highest quotient of the lanes that climb, or with a `sense` of −1 the lowest of the others.
    pub fn extreme(&self, sense: f64) -> f64 {
        let quotients = self.top.over(self.bottom);
        let lanes = (0..P::COUNT).filter(|&lane| self.sense.lane(lane) == sense);
        sense * lanes.map(|lane| sense * quotients.lane(lane)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Each lane with an energy of 1.
    pub fn into_point(mut self) -> Vec<P> {
        let scale = P::signs(0).over(P::from_fn(|lane| self.bottom.lane(lane).sqrt()));
        self.point.z.iter_mut().for_each(|z| *z = scale * *z);
        self.point.z
    }

    pub fn step(&mut self) {
        let laplacian = self.laplacian;
        self.step_with(|gradient| laplacian.precondition(gradient));
    }

    pub fn step_with(&mut self, precondition: impl FnOnce(&mut [P])) {
        let Self { point, direction, heading, .. } = self;
        let (quotient, gradient) = (self.top.over(self.bottom), &mut direction.top);
        update_from_two(gradient, [&point.top, &point.bottom], |_, top, bottom| top - quotient * bottom);
        let overlap = dots(gradient, heading);
        update(heading, gradient, |_, gradient| gradient);
        precondition(heading);
        let before = std::mem::replace(&mut self.slope, dots(gradient, heading));
        // Polak and Ribière's rule.
        let memory = (self.slope - overlap).over(before);
        // In a lane that has arrived the gradient is rounding, and following it would feed on itself.
        let floor = (quotient * self.top).times(P::real(P::EPSILON));
        let is_moving = |lane: usize| {
            self.slope.lane(lane) > floor.lane(lane) + 1e-3 * P::EPSILON.powf(1.5) * self.bottom.lane(lane)
        };
        let memory = P::from_fn(|lane| if is_moving(lane) { memory.lane(lane).max(0.0) } else { 0.0 });
        // The direction is kept perpendicular to the point, so that no step cancels digits.
        let along = (dots(heading, &point.bottom) + memory * dots(&direction.z, &point.bottom)).over(self.bottom);
        update_from_two(&mut direction.z, [heading, &point.z], |p, h, z| h + memory * p - along * z);

        let (top_pp, bottom_pp) = direction.multiply(self.laplacian, &self.form);
        let (top_zp, bottom_zp) = (dots(&direction.z, &point.top), dots(&direction.z, &point.bottom));
        let length = P::from_fn(|lane| {
            let top = [self.top, top_zp, top_pp].map(|form| self.sense.lane(lane) * form.lane(lane));
            if is_moving(lane) {
                best_length(top, [self.bottom, bottom_zp, bottom_pp].map(|form| form.lane(lane)))
            } else {
                0.0
            }
        });
        for (point, direction) in
            [(&mut point.z, &direction.z), (&mut point.top, &direction.top), (&mut point.bottom, &direction.bottom)]
        {
            update(point, direction, |z, p| z + length * p);
        }
        self.top += length * (top_zp + top_zp + length * top_pp);
        self.bottom += length * (bottom_zp + bottom_zp + length * bottom_pp);
    }
}

/// The `t` that maximises `(d + 2et + ft²) / (a + 2bt + ct²)`.
fn best_length([d, e, f]: [f64; 3], [a, b, c]: [f64; 3]) -> f64 {
    // A direction that is all but the point itself, or a constant, holds only rounding.
    if b * b >= 0.9999 * a * c || c <= 1e-28 * a {
        return 0.0;
    }
    let (square, linear, constant) = (f * b - e * c, f * a - d * c, e * a - d * b);
    let root = (linear * linear - 4.0 * square * constant).max(0.0).sqrt();
    let length = if linear < 0.0 { 2.0 * constant / (root - linear) } else { -(linear + root) / (2.0 * square) };
    let longest = 100.0 * (a / c).sqrt();
    if length.is_nan() || longest.is_nan() { 0.0 } else { length.clamp(-longest, longest) }
}
