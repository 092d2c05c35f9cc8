//! An incidence matrix as a family of diagonal matrices (11.2), for the paper's scalar potential (11.4).
//!
//! With `a = |B|` and the marginal `t`, the source (11.3) is `wⱼ = tⱼ^(1−β) Σᵢ cᵢ aⱼᵢ^(2−β) pᵢ^β` for `pᵢ = Σⱼ aⱼᵢtⱼ`.
//! The entries' powers are taken once, so an iteration is four sparse products and a few square roots per row and per
//! column. The paper's entries are nonnegative. We allow either sign: `H` uses `B`, and `K` and the source use `|B|`.

use rayon::prelude::*;
use signwalk_model::Sparse;

use super::power::TINY;
use super::{Family, Form, Part, Power, Shape};
use crate::budget::costs;
use crate::linalg::{dot, vectorised};

/// The number of entries that makes a chunk of a product worth a thread.
const CHUNK_ENTRIES: usize = 30_000;
/// A softened family takes `β` from a degree of at most this, the largest for which (2.2) gives `β = 1/4`.
const SOFTENED_DEGREE: usize = 8;

pub(crate) struct DiagonalFamily {
    by_row: Lines,
    by_item: Lines,
    power: Power,
    step: f64,
}

/// The matrix in one orientation, with its entries in the forms that the products need.
struct Lines {
    signed: Sparse,
    /// The value of every entry, where they are all the same; the products then read only the pattern.
    uniform: Option<f64>,
    /// `a^(2−β)`, unless the entries are uniform.
    raised: Vec<f64>,
}

/// Which entries a product uses: those of `B` or `|B|`, or `a^(2−β)`.
#[derive(Clone, Copy)]
enum Entries {
    Plain(Part),
    Raised,
}

/// Scratch space, and what the last source leaves for its derivative.
pub(crate) struct DiagonalWork {
    /// `p`, and `p^β`.
    traces: Vec<f64>,
    trace_powers: Vec<f64>,
    /// `t^(1−β)`, and `w/t`.
    marginal_powers: Vec<f64>,
    source_ratios: Vec<f64>,
    per_item: Vec<f64>,
    per_row: Vec<f64>,
}

impl Lines {
    fn new(signed: Sparse, power: Power) -> Self {
        let uniform = signed.values.first().copied().filter(|first| signed.values.iter().all(|value| value == first));
        let varied = if uniform.is_some() { &[][..] } else { &signed.values };
        Self { raised: varied.iter().map(|&value| raised(value, power)).collect(), uniform, signed }
    }

    fn multiply(&self, entries: Entries, power: Power, vector: &[f64], out: &mut [f64]) {
        let values = &self.signed.values;
        match (self.uniform, entries) {
            (Some(value), _) => {
                let factor = match entries {
                    Entries::Plain(Part::Signed) => value,
                    Entries::Plain(Part::Mass) => value.abs(),
                    Entries::Raised => raised(value, power),
                };
                self.gather(values, out, factor, |index, _| vector[index as usize]);
            }
            (None, Entries::Plain(Part::Signed)) => self.gather(values, out, 1.0, |i, a| a * vector[i as usize]),
            (None, Entries::Plain(Part::Mass)) => self.gather(values, out, 1.0, |i, a| a.abs() * vector[i as usize]),
            (None, Entries::Raised) => self.gather(&self.raised, out, 1.0, |i, a| a * vector[i as usize]),
        }
    }

    /// Each line is summed by one thread in one order, so the split does not affect the result.
    fn gather(&self, values: &[f64], out: &mut [f64], factor: f64, term: impl Fn(u32, f64) -> f64 + Sync) {
        let Sparse { starts, indices, .. } = &self.signed;
        let run = |first: usize, out: &mut [f64]| {
            for (out, span) in out.iter_mut().zip(starts[first..].windows(2)) {
                let (index_chunks, index_rest) = indices[span[0]..span[1]].as_chunks::<4>();
                let (value_chunks, value_rest) = values[span[0]..span[1]].as_chunks::<4>();
                let mut lanes = [0.0; 4];
                for (indices, values) in index_chunks.iter().zip(value_chunks) {
                    for lane in 0..4 {
                        lanes[lane] += term(indices[lane], values[lane]);
                    }
                }
                let rest: f64 = index_rest.iter().zip(value_rest).map(|(&index, &value)| term(index, value)).sum();
                *out = factor * ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3]) + rest);
            }
        };
        let chunks = indices.len() / CHUNK_ENTRIES;
        if chunks < 2 {
            return run(0, out);
        }
        let size = out.len().div_ceil(chunks);
        out.par_chunks_mut(size).enumerate().for_each(|(chunk, out)| run(chunk * size, out));
    }
}

fn raised(value: f64, power: Power) -> f64 {
    value * value / power.of(value.abs().max(TINY))
}

impl DiagonalFamily {
    /// `columns` has a line for each item, none of them empty. `softened` departs from (2.2) by holding `β` at 1/4 or
    /// above: with the paper's smaller exponents for high degrees, the density moves from row to row faster than
    /// sweeps can follow.
    pub fn new(columns: Sparse, softened: bool) -> Self {
        let degree = columns.starts.windows(2).map(|span| span[1] - span[0]).max().unwrap_or(1);
        Self::with_power(columns, Power::for_rank(if softened { degree.min(SOFTENED_DEGREE) } else { degree }))
    }

    fn with_power(columns: Sparse, power: Power) -> Self {
        Self { by_row: Lines::new(columns.transposed(), power), by_item: Lines::new(columns, power), power, step: 0.0 }
    }

    pub fn with_step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    /// A number of which every row's signed sum is a multiple, or zero if none is known.
    pub fn step(&self) -> f64 {
        self.step
    }

    pub fn rows(&self) -> &Sparse {
        &self.by_row.signed
    }

    pub fn columns(&self) -> &Sparse {
        &self.by_item.signed
    }
}

impl Family for DiagonalFamily {
    const FORM: Form = Form::Diagonal;

    type Work = DiagonalWork;

    fn items(&self) -> usize {
        self.columns().lines()
    }

    fn shape(&self) -> Shape {
        Shape::Diagonal { order: self.rows().lines() }
    }

    fn power(&self) -> Power {
        self.power
    }

    fn squares(&self) -> Vec<f64> {
        (0..self.items()).map(|item| self.columns().line(item).1).map(|values| dot(values, values)).collect()
    }

    fn cost(&self) -> f64 {
        costs::walk::diagonal_pass(self.rows().values.len(), self.items())
    }

    fn work(&self) -> DiagonalWork {
        let (per_item, per_row) = (vec![0.0; self.items()], self.shape().zero());
        DiagonalWork {
            traces: per_item.clone(),
            trace_powers: per_item.clone(),
            marginal_powers: per_row.clone(),
            source_ratios: per_row.clone(),
            per_item,
            per_row,
        }
    }

    fn restricted(&self, items: &[usize]) -> Self {
        let columns = items.iter().map(|&item| self.columns().entries(item));
        Self::with_power(Sparse::from_lines(self.columns().width, columns), self.power)
    }

    fn block_factors(&self, item: usize) -> Vec<(usize, Vec<f64>)> {
        self.columns().entries(item).map(|(row, value)| (row, vec![value.abs().sqrt()])).collect()
    }

    fn sum(&self, part: Part, u: &[f64], out: &mut [f64], _: &mut DiagonalWork) {
        self.by_row.multiply(Entries::Plain(part), self.power, u, out);
    }

    fn traces(&self, part: Part, operator: &[f64], out: &mut [f64], _: &mut DiagonalWork) {
        self.by_item.multiply(Entries::Plain(part), self.power, operator, out);
    }

    fn source(&self, marginal: &[f64], reserves: &[f64], out: &mut [f64], work: &mut DiagonalWork) {
        let DiagonalWork { traces, trace_powers, marginal_powers, source_ratios, per_item, per_row } = work;
        self.by_item.multiply(Entries::Plain(Part::Mass), self.power, marginal, traces);
        vectorised(
            #[inline(always)]
            || {
                trace_powers.copy_from_slice(traces);
                self.power.apply(trace_powers);
                for ((weight, power), reserve) in per_item.iter_mut().zip(&*trace_powers).zip(reserves) {
                    *weight = reserve * power;
                }
                per_row.copy_from_slice(marginal);
                self.power.apply(per_row);
            },
        );
        self.by_row.multiply(Entries::Raised, self.power, per_item, source_ratios);
        for row in 0..out.len() {
            let inverse = (per_row[row] + TINY).recip();
            marginal_powers[row] = marginal[row] * inverse;
            source_ratios[row] *= inverse;
            out[row] = marginal[row] * source_ratios[row];
        }
    }

    fn pull_back(
        &self,
        transport: &[f64],
        reserves: &[f64],
        out: &mut [f64],
        tau: &mut [f64],
        work: &mut DiagonalWork,
    ) {
        let DiagonalWork { traces, trace_powers, marginal_powers, source_ratios, per_item, per_row } = work;
        let beta = self.power.beta();
        for ((weighted, z), power) in per_row.iter_mut().zip(transport).zip(&*marginal_powers) {
            *weighted = z * power;
        }
        self.by_item.multiply(Entries::Raised, self.power, per_row, tau);
        for item in 0..tau.len() {
            tau[item] *= trace_powers[item];
            per_item[item] = reserves[item] * beta * tau[item] / (traces[item] + TINY);
        }
        self.by_row.multiply(Entries::Plain(Part::Mass), self.power, per_item, out);
        for ((out, z), ratio) in out.iter_mut().zip(transport).zip(&*source_ratios) {
            *out += (1.0 - beta) * z * ratio;
        }
    }
}
