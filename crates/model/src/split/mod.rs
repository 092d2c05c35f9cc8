//! Parts with given shares, in place of signs.

mod edges;
mod request;
mod tolerance;

pub use edges::{Connected, EdgeSplit, PartName};
pub use request::SplitRequest;
pub use tolerance::SizeTolerance;

/// Room for the rounding of a share times a count, in items.
const SIZE_ROUNDING: f64 = 1e-6;

/// The part of an item that has none, such as a self-loop. JSON writes it as −1.
pub const NO_PART: usize = usize::MAX;

/// A validated request for a split, whose constraints do not conflict. Items that stay together form a *unit*.
#[derive(Clone, Debug)]
pub struct Split {
    /// Each part's share. The shares are positive, and add up to 1 but for rounding.
    pub shares: Vec<f64>,
    /// Whether the parts' sizes are constraints, and not only aims.
    pub exact_sizes: bool,
    /// How far exact sizes may give way.
    pub size_tolerance: SizeTolerance,
    /// Whether the search weighs each row of an incidence matrix by its size.
    pub weigh_rows: bool,
    /// Each item's unit. Units are numbered in the order of their first items.
    pub units: Vec<usize>,
    /// Each unit's part, if it is fixed.
    pub fixed: Vec<Option<usize>>,
    /// The user's name for each part.
    pub part_names: Option<Vec<String>>,
    /// What messages call the groups, such as `patient`.
    pub grouped_by: Option<String>,
    /// The strata, each of which is to be divided by the shares.
    pub strata: Option<Strata>,
    /// The amounts that the shares are of, if they are not of the number of items.
    pub size_by: Option<SizeBy>,
}

/// The crossed categories of some of a table's columns.
#[derive(Clone, Debug)]
pub struct Strata {
    /// The names of the columns.
    pub columns: Vec<String>,
    /// Each row's stratum. Only those that occur are numbered.
    pub of_row: Vec<usize>,
    /// The number of strata.
    pub count: usize,
}

/// The column of a table whose total the shares are of.
#[derive(Clone, Debug)]
pub struct SizeBy {
    /// The column's name.
    pub column: String,
    /// Each row's amount. None is negative, and some are positive.
    pub amounts: Vec<f64>,
}

impl Split {
    /// Makes a split with no constraint but its units. `units` has each item's unit, and there are `count` of those.
    pub fn plain(shares: Vec<f64>, units: Vec<usize>, count: usize) -> Self {
        Self {
            shares,
            exact_sizes: false,
            size_tolerance: SizeTolerance::default(),
            weigh_rows: false,
            units,
            fixed: vec![None; count],
            part_names: None,
            grouped_by: None,
            strata: None,
            size_by: None,
        }
    }

    /// The number of parts.
    pub fn parts(&self) -> usize {
        self.shares.len()
    }

    /// The part's name, or else its number.
    pub fn part_name(&self, part: usize) -> String {
        self.part_names.as_ref().map_or_else(|| part.to_string(), |names| names[part].clone())
    }

    /// The part's name, or else a phrase such as "part 2".
    pub fn part_heading(&self, part: usize) -> String {
        self.part_names.as_ref().map_or_else(|| format!("part {part}"), |names| names[part].clone())
    }

    /// How far a part's number of items may be from its share, where that can always be met and so can be checked.
    pub fn allowed_size_deviation(&self, part: usize) -> Option<f64> {
        let is_certain = self.exact_sizes && !self.has_groups() && self.size_by.is_none();
        is_certain
            .then(|| (self.size_tolerance.granted() * self.ideal_size(part) + SIZE_ROUNDING).max(1f64.next_down()))
    }

    /// Whether any unit has more than one item.
    pub fn has_groups(&self) -> bool {
        self.fixed.len() < self.units.len()
    }

    /// The number of items that a part's share comes to. A size that is an integer but for rounding is that integer.
    pub fn ideal_size(&self, part: usize) -> f64 {
        let size = self.shares[part] * self.units.len() as f64;
        if (size - size.round()).abs() < SIZE_ROUNDING { size.round() } else { size }
    }

    /// Counts the items in each part.
    pub fn sizes(&self, assignment: &[usize]) -> Vec<usize> {
        let mut sizes = vec![0; self.parts()];
        for &part in assignment.iter().filter(|&&part| part != NO_PART) {
            sizes[part] += 1;
        }
        sizes
    }

    /// How far the worst of these sizes is from its share.
    pub fn size_deviation(&self, sizes: &[usize]) -> f64 {
        sizes.iter().enumerate().map(|(part, &size)| (size as f64 - self.ideal_size(part)).abs()).fold(0.0, f64::max)
    }
}
