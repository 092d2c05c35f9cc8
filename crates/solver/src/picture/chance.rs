//! What splits by lot are like.

use signwalk_certificate::Balance;
use signwalk_model::{Column, Split};

use crate::random::{Random, Seed};
use crate::split::{Arrangement, Sizes};

/// The cells that all the random splits of a table may have together.
const CELLS: usize = 10_000_000;

/// A column's SMD in random splits: its median, and between what nine in ten lie.
pub struct Chance {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Chance {
    /// For each column.
    pub fn of(columns: &[Column], split: &Split) -> Vec<Self> {
        let categories: usize = columns.iter().filter_map(Column::marks).map(|marks| marks.names.len()).sum();
        let cells = columns.len() * (split.units.len() + split.parts().pow(2)) + categories * split.parts();
        let samples = (CELLS / cells.max(1)).clamp(9, 199);
        let (mut random, mut smds) = (Random::new(0), vec![Vec::new(); columns.len()]);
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

/// With the same groups, fixed items and sizes.
pub(super) fn random_split(split: &Split, random: &mut Random) -> Vec<usize> {
    // The repair of the sizes goes by the order of the units, so that is drawn too.
    let arrangement = Arrangement::new(split, |_| 0, Seed(random.bits()));
    arrangement.assignment(&Sizes::loose(&arrangement.split).drawn(random))
}
