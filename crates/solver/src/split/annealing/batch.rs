//! The units that are annealed together, with their inner products. A unit's *place* is its index in the batch.

use crate::linalg::{add_inner_products, add_product, view};
use crate::split::ranges::Exchange;

/// A sparse feature that at least one unit in this many has goes through the dense product.
const COMMON: usize = 8;

pub(crate) struct Batch<'a> {
    pub units: &'a [usize],
    pub parts: usize,
    /// `⟨φᵢ, φⱼ⟩`. A step takes as long as reading a row of it, so it is in single precision.
    pub gram: Vec<f32>,
    /// Part after part, `⟨φᵢ, Dₚ⟩`.
    pub deviation_products: Vec<f64>,
}

impl<'a> Batch<'a> {
    pub fn new(units: &'a [usize], parts: usize) -> Self {
        Self {
            units,
            parts,
            gram: vec![0.0; units.len() * units.len()],
            deviation_products: vec![0.0; parts * units.len()],
        }
    }

    /// Adds the inner products of some dense features. `features` has `length` numbers for each unit, and `deviations`
    /// for each part.
    pub(super) fn add_dense(&mut self, length: usize, features: &[f64], deviations: &[f64]) {
        if length > 0 {
            let rounded: Vec<f32> = features.iter().map(|&feature| feature as f32).collect();
            add_inner_products(&mut self.gram, view(&rounded, length));
            add_product(&mut self.deviation_products, view(features, length).transpose(), view(deviations, length));
        }
    }

    /// Adds the inner products of some sparse features. An entry is a feature, a place and a value. `deviations` has,
    /// feature after feature, a number for each part.
    pub(super) fn add_sparse(&mut self, mut entries: Vec<(usize, usize, f64)>, deviations: &[f64]) {
        let (size, parts) = (self.units.len(), self.parts);
        entries.sort_by_key(|entry| entry.0);
        let (common, rare): (Vec<_>, Vec<_>) =
            entries.chunk_by(|a, b| a.0 == b.0).partition(|holders| COMMON * holders.len() >= size);

        let (mut dense, mut dense_deviations) = (vec![0.0; common.len() * size], vec![0.0; common.len() * parts]);
        for (k, holders) in common.iter().enumerate() {
            for &(_, place, value) in *holders {
                dense[place * common.len() + k] = value;
            }
            for part in 0..parts {
                dense_deviations[part * common.len() + k] = deviations[holders[0].0 * parts + part];
            }
        }
        self.add_dense(common.len(), &dense, &dense_deviations);

        for holders in rare {
            for &(feature, place, value) in holders {
                for &(_, other, other_value) in holders {
                    self.gram[place * size + other] += (value * other_value) as f32;
                }
                for part in 0..parts {
                    self.deviation_products[part * size + place] += value * deviations[feature * parts + part];
                }
            }
        }
    }

    /// An exchange of places in the batch, as one of units.
    #[inline(always)]
    pub(super) fn of_units(&self, exchange: &Exchange) -> Exchange {
        Exchange {
            unit: self.units[exchange.unit],
            partner: exchange.partner.map(|place| self.units[place]),
            ..*exchange
        }
    }

    /// The unit at this place leaves one part for another.
    #[inline(always)]
    pub(super) fn transfer(&mut self, place: usize, from: usize, to: usize) {
        let size = self.units.len();
        let products = &self.gram[place * size..][..size];
        for (part, direction) in [(from, -1.0), (to, 1.0)] {
            for (entry, &product) in self.deviation_products[part * size..].iter_mut().zip(products) {
                *entry += direction * f64::from(product);
            }
        }
    }
}
