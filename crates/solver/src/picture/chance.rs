//! The balance of random splits, against which a table's split is shown. It is estimated by Monte Carlo.

use signwalk_certificate::Balance;
use signwalk_model::{Column, Split};

use crate::random::{Random, Seed};
use crate::split::{Arrangement, Sizes};

/// The cells that all the random splits of a table may have together. More give steadier quantiles, and take longer.
const MAX_CELLS: usize = 10_000_000;
/// The fewest random splits, however large the table.
const LEAST_SAMPLES: usize = 9;
/// The most random splits, however small the table.
const MAX_SAMPLES: usize = 199;

/// The distribution of a column's standardised mean difference (SMD) over random splits.
pub struct Chance {
    /// The 5th percentile.
    pub low: f64,
    /// The median.
    pub median: f64,
    /// The 95th percentile.
    pub high: f64,
}

impl Chance {
    /// Estimates the distribution for each column.
    pub fn of(columns: &[Column], split: &Split) -> Vec<Self> {
        let categories: usize = columns.iter().filter_map(Column::memberships).map(|marks| marks.names.len()).sum();
        let cells = columns.len() * (split.units.len() + split.parts().pow(2)) + categories * split.parts();
        let samples = (MAX_CELLS / cells.max(1)).clamp(LEAST_SAMPLES, MAX_SAMPLES);
        let mut random = Random::new(0);
        let mut smds = vec![Vec::new(); columns.len()];
        for _ in 0..samples {
            let balance = Balance::of(columns, split, &random_split(split, &mut random));
            for (smds, column) in smds.iter_mut().zip(balance.columns) {
                smds.push(column.smd);
            }
        }
        let summary = |mut smds: Vec<f64>| {
            smds.sort_by(f64::total_cmp);
            Self { low: smds[samples / 20], median: smds[samples / 2], high: smds[samples - 1 - samples / 20] }
        };
        smds.into_iter().map(summary).collect()
    }
}

/// Draws a random assignment with the split's groups, fixed items and sizes.
pub(super) fn random_split(split: &Split, random: &mut Random) -> Vec<usize> {
    // The repair of the sizes goes by the order of the units, so that is drawn too.
    let arrangement = Arrangement::new(split, |_| 0, Seed(random.bits()));
    arrangement.assignment(&Sizes::loose(&arrangement.split).drawn(random))
}
