//! The extreme eigenvalues of the pencil `(A, L)`, by nonlinear conjugate gradients on the Rayleigh quotient.
//!
//! The gradient of `ρ = zᵀAz / zᵀLz` is along `g = Az − ρ·Lz`. A step preconditions `g`, combines it with the last
//! direction by Polak and Ribière's rule, and moves `z` to the best point on that line, which is a root of a quadratic.
//! It is close kin to LOBPCG on a single vector. A step takes two products and one preconditioning, and no solve.

use super::two_threads::update_from_two;
use super::{Lanes, Laplacian, Topology, dots, update};

/// The rounding in a squared gradient where the quotient is near 0, in units of `ε^1.5·zᵀLz`. A lane stops there, so
/// raising it stops lanes sooner.
const GRADIENT_NOISE: f64 = 1e-3;
/// A direction counts as parallel to the point once the squared cosine between them, under `L`, reaches this.
const PARALLEL_COSINE_SQUARED: f64 = 0.9999;
/// A direction counts as constant if it has at most this share of the point's energy.
const NEGLIGIBLE_ENERGY: f64 = 1e-28;
/// The longest step, in lengths of the point under `L`. The best one is infinite if the direction is itself the best
/// vector.
const LONGEST_STEP: f64 = 100.0;

/// Rayleigh-quotient ascent, with an independent vector in each lane.
pub struct RayleighAscent<'a, P: Lanes> {
    laplacian: &'a Laplacian<P>,
    /// The edges of `A`.
    form: (Topology, Vec<P::Real>),
    /// 1 in each lane that maximises the quotient, and −1 in each that minimises it.
    sense: P,
    point: Iterate<P>,
    direction: Iterate<P>,
    /// The preconditioned gradient `h`.
    preconditioned: Vec<P>,
    /// `gᵀh`, the squared length of the gradient under the preconditioner.
    gradient_square: P,
    /// `zᵀAz`.
    numerator: P,
    /// `zᵀLz`.
    denominator: P,
}

/// A vector `z` with its products `Az` and `Lz`.
struct Iterate<P> {
    z: Vec<P>,
    az: Vec<P>,
    lz: Vec<P>,
}

impl<P: Lanes> Iterate<P> {
    fn new(z: Vec<P>) -> Self {
        Self { az: vec![P::default(); z.len()], lz: vec![P::default(); z.len()], z }
    }

    /// Brings the products up to date, and returns `zᵀAz` and `zᵀLz`.
    fn multiply(&mut self, laplacian: &Laplacian<P>, (topology, weights): &(Topology, Vec<P::Real>)) -> (P, P) {
        topology.product(weights, &self.z, &mut self.az);
        laplacian.topology.product(&laplacian.weights, &self.z, &mut self.lz);
        (dots(&self.z, &self.az), dots(&self.z, &self.lz))
    }
}

impl<'a, P: Lanes> RayleighAscent<'a, P> {
    /// Starts from the vectors `start`. `A` is the Laplacian of `weights`, which may have either sign. `sense` is 1 in
    /// the lanes that are to maximise, and −1 in those that are to minimise.
    pub fn new(laplacian: &'a Laplacian<P>, weights: &[P::Real], sense: P, start: Vec<P>) -> Self {
        let preconditioned = vec![P::default(); start.len()];
        let mut point = Iterate::new(start);
        let form = laplacian.topology.support(weights);
        let (numerator, denominator) = point.multiply(laplacian, &form);
        let direction = Iterate::new(preconditioned.clone());
        Self {
            laplacian,
            form,
            sense,
            point,
            direction,
            preconditioned,
            gradient_square: P::default(),
            numerator,
            denominator,
        }
    }

    /// Returns the highest quotient of the lanes that maximise, or with a `sense` of −1 the lowest of those that
    /// minimise.
    pub fn extreme(&self, sense: f64) -> f64 {
        let quotients = self.numerator.div_or_zero(self.denominator);
        let lanes = (0..P::COUNT).filter(|&lane| self.sense.lane(lane) == sense);
        sense * lanes.map(|lane| sense * quotients.lane(lane)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Returns the vectors, each scaled so that `zᵀLz = 1`.
    pub fn into_point(mut self) -> Vec<P> {
        let scale = P::signs(0).div_or_zero(P::from_fn(|lane| self.denominator.lane(lane).sqrt()));
        for z in &mut self.point.z {
            *z = scale * *z;
        }
        self.point.z
    }

    /// Takes one step with the Laplacian's own preconditioner.
    pub fn step(&mut self) {
        let laplacian = self.laplacian;
        self.step_with(|gradient| laplacian.precondition(gradient));
    }

    /// Takes one step, in which `precondition` is applied to the gradient in place.
    pub fn step_with(&mut self, precondition: impl FnOnce(&mut [P])) {
        let Self { point, direction, preconditioned, .. } = self;
        let quotient = self.numerator.div_or_zero(self.denominator);
        // The direction's product is computed afresh below, so its buffer can hold the gradient until then.
        let gradient = &mut direction.az;
        update_from_two(gradient, [&point.az, &point.lz], |_, az, lz| az - quotient * lz);
        let overlap = dots(gradient, preconditioned);
        update(preconditioned, gradient, |_, gradient| gradient);
        precondition(preconditioned);
        let before = std::mem::replace(&mut self.gradient_square, dots(gradient, preconditioned));
        // Polak and Ribière's rule.
        let beta = (self.gradient_square - overlap).div_or_zero(before);
        // In a lane that has converged the gradient is only rounding, which further steps would amplify.
        let noise = (quotient * self.numerator).times(P::real(P::EPSILON));
        let is_moving = |lane: usize| {
            self.gradient_square.lane(lane)
                > noise.lane(lane) + GRADIENT_NOISE * P::EPSILON.powf(1.5) * self.denominator.lane(lane)
        };
        let beta = P::from_fn(|lane| if is_moving(lane) { beta.lane(lane).max(0.0) } else { 0.0 });
        // The direction is kept orthogonal to the point under `L`, so that no step cancels digits.
        let along =
            (dots(preconditioned, &point.lz) + beta * dots(&direction.z, &point.lz)).div_or_zero(self.denominator);
        update_from_two(&mut direction.z, [preconditioned, &point.z], |p, h, z| h + beta * p - along * z);

        let (pap, plp) = direction.multiply(self.laplacian, &self.form);
        let (zap, zlp) = (dots(&direction.z, &point.az), dots(&direction.z, &point.lz));
        let length = P::from_fn(|lane| {
            let numerator = [self.numerator, zap, pap].map(|form| self.sense.lane(lane) * form.lane(lane));
            if is_moving(lane) {
                line_search(numerator, [self.denominator, zlp, plp].map(|form| form.lane(lane)))
            } else {
                0.0
            }
        });
        for (point, direction) in
            [(&mut point.z, &direction.z), (&mut point.az, &direction.az), (&mut point.lz, &direction.lz)]
        {
            update(point, direction, |z, p| z + length * p);
        }
        self.numerator += length * (zap + zap + length * pap);
        self.denominator += length * (zlp + zlp + length * plp);
    }
}

/// The `t` that maximises `(d + 2et + ft²) / (a + 2bt + ct²)`.
fn line_search([d, e, f]: [f64; 3], [a, b, c]: [f64; 3]) -> f64 {
    // A direction that is nearly parallel to the point, or nearly constant, holds only rounding.
    if b * b >= PARALLEL_COSINE_SQUARED * a * c || c <= NEGLIGIBLE_ENERGY * a {
        return 0.0;
    }
    let (square, linear, constant) = (f * b - e * c, f * a - d * c, e * a - d * b);
    let root = (linear * linear - 4.0 * square * constant).max(0.0).sqrt();
    let length = if linear < 0.0 { 2.0 * constant / (root - linear) } else { -(linear + root) / (2.0 * square) };
    let longest = LONGEST_STEP * (a / c).sqrt();
    if length.is_nan() || longest.is_nan() { 0.0 } else { length.clamp(-longest, longest) }
}
