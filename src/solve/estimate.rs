//! What a job will need, from its sizes alone.

use super::budget;
use crate::options::{Effort, Method, Options};
use crate::problem::{Data, Problem, Terms};

/// Rough figures for scheduling. They err on the high side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// The most memory that solving takes, the parsed problem and a checkpoint included.
    pub bytes: u64,
    /// Seconds of one core.
    pub seconds: f64,
}

impl Estimate {
    pub fn of(problem: &Problem, options: &Options) -> Self {
        let (labels, order) = (problem.labels() as f64, problem.order() as f64);
        // The doubles that are held at once, and the nanoseconds of one sweep.
        let (numbers, sweep) = match &problem.data {
            Data::Matrices(matrices) => {
                let entries = match &matrices.terms {
                    Terms::Factors { columns, .. } => columns.len() as f64,
                    Terms::Dense(_) => labels * order * order,
                };
                let models = (labels.min(1024.0) * (order * order + labels.min(1024.0))).min(2e7);
                (
                    7.0 * entries + 120.0 * order * order + 80.0 * labels + 6.0 * models,
                    0.2 * entries * order + order.powi(3),
                )
            }
            Data::Incidence(incidence) => {
                let (entries, rows) = (incidence.rows.values.len() as f64, incidence.rows.lines() as f64);
                (
                    11.0 * entries + 50.0 * rows + 70.0 * labels + 5.0 * labels.min(1024.0).powi(2),
                    4.0 * entries + 60.0 * labels,
                )
            }
            Data::Graph(graph) => {
                let weightings = graph.weightings.len() as f64;
                (weightings * (50.0 * order * order + 20.0 * labels) + 50.0 * labels, weightings * order.powi(3) * 0.15)
            }
        };
        // A split keeps a deviation, and for incidence its weights in two lanes, for each part.
        let per_part = if let Data::Incidence(incidence) = &problem.data {
            8.0 * incidence.rows.lines() as f64
        } else {
            3.0 * order * order
        };
        let numbers = problem.split.as_ref().map_or(numbers, |split| 1.5 * numbers + split.parts() as f64 * per_part);
        let passes = if options.effort == Effort::Thorough { 1.0 + budget::THOROUGH_EXTRA } else { 1.0 };
        let search = passes * budget::for_signs(problem.labels(), sweep, options.effort);
        let slow_walk = match options.method {
            Method::Auto => 0.0,
            Method::Stepwise => 250.0 * labels * sweep,
            _ => 1e9 * labels * labels,
        };
        // Clarabel's memory grows as the fourth power of an order that is limited to keep it under this.
        let clarabel = if options.audit || options.method == Method::Reference { 1e9 } else { 0.0 };
        let seconds = (1e-9 * (search + slow_walk + 30.0 * clarabel))
            .min(options.time_limit_s.map_or(f64::MAX, |limit| 2.0 * limit + 1.0));
        Self { bytes: (4e6 + 8.0 * numbers + clarabel) as u64, seconds }
    }
}
