//! A split of a graph's edges.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Split, SplitRequest};
use crate::{Code, Graph, InputError, excerpt, listed};

/// The most vertices times parts times weightings. The search keeps a sum for each.
const MAX_SUMS: usize = 100_000_000;
/// The value of `connected` that asks for [`Connected::Complements`], unless a part has that name.
const COMPLEMENTS: &str = "complements";

/// A validated request for parts of a graph's edges, whose sizes are exact.
#[derive(Clone, Debug)]
pub struct EdgeSplit {
    /// The shares and the names. Its items are the graph's proper edges.
    pub split: Split,
    /// What must stay connected, if anything.
    pub connected: Option<Connected>,
}

/// Which edges must connect what the graph connects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connected {
    /// Those of this part.
    Part(usize),
    /// For each part, those outside it. Where no split allows that, as at a bridge, the fewest pieces are cut off.
    Complements,
}

/// A part, by its name or by its number from 0.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "expected a part's name or number")]
pub enum PartName {
    /// Its number.
    Number(usize),
    /// Its name.
    Name(String),
}

impl Connected {
    /// The most folds whose complements can be kept connected.
    pub const MAX_FOLDS: usize = 64;
}

fn impossible(cause: String) -> InputError {
    InputError::new(Code::ImpossibleSplit, cause)
}

impl EdgeSplit {
    /// An error's place starts inside `split`.
    pub(crate) fn new(request: SplitRequest, graph: &Graph) -> Result<Self, InputError> {
        let unsuited = [
            ("groups", request.groups.is_some()),
            ("fixed", request.fixed.is_some()),
            ("stratify", request.stratify.is_some()),
            ("size_by", request.size_by.is_some()),
            ("weigh_rows", request.weigh_rows == Some(true)),
            ("size_tolerance", request.size_tolerance.is_some_and(|tolerance| tolerance.granted() > 0.0)),
        ];
        if let Some((field, _)) = unsuited.iter().find(|(_, is_given)| *is_given) {
            return Err(InputError::new(Code::InvalidOption, "does not apply to a graph's edges").at(field));
        }
        if !graph.must_keep.is_empty() {
            let cause = "cannot be given together with `must_keep`, which is for a tree or a sparsifier";
            return Err(InputError::new(Code::ConflictingFields, cause));
        }
        let split = Split { exact_sizes: true, ..request.validate(graph.proper_edges().count())? };
        if graph.vertices * split.parts() * graph.weightings.len() > MAX_SUMS {
            let cause = format!("has too many parts: vertices × weightings × parts may be at most {MAX_SUMS}");
            return Err(InputError::new(Code::TooLarge, cause));
        }
        if let Some(part) = (0..split.parts()).find(|&part| split.ideal_size(part) < 1.0) {
            let (part, edges) = (split.part_heading(part), split.units.len());
            return Err(impossible(format!("gives {part} less than one of the {edges} edges")));
        }
        let connected = request.connected.map(|name| connected(name, &split, graph));
        Ok(Self { connected: connected.transpose().map_err(|error| error.at("connected"))?, split })
    }

    /// A size for each part: its share, rounded up for a part that must be connected, and otherwise by the largest
    /// remainders.
    pub fn sizes(&self, rank: usize) -> Vec<usize> {
        let ideal: Vec<f64> = (0..self.split.parts()).map(|part| self.split.ideal_size(part)).collect();
        let mut sizes: Vec<usize> = ideal.iter().map(|&size| size as usize).collect();
        let claim = |part: usize| {
            let needs_it = self.connected == Some(Connected::Part(part)) && sizes[part] < rank;
            ideal[part].fract() + f64::from(needs_it)
        };
        let mut parts: Vec<usize> = (0..sizes.len()).collect();
        parts.sort_by(|&a, &b| claim(b).total_cmp(&claim(a)));
        let left = self.split.units.len().saturating_sub(sizes.iter().sum());
        for &part in parts.iter().cycle().take(left) {
            sizes[part] += 1;
        }
        sizes
    }
}

fn connected(name: PartName, split: &Split, graph: &Graph) -> Result<Connected, InputError> {
    let name = match name {
        PartName::Number(number) => Err(number),
        PartName::Name(name) => Ok(name),
    };
    let part = match &name {
        Ok(name) => (0..split.parts()).find(|&part| split.part_name(part) == *name),
        Err(number) => Some(*number).filter(|&number| number < split.parts()),
    };
    match (part, name) {
        (Some(part), _) => check_part(part, split, graph).map(|()| Connected::Part(part)),
        (None, Ok(name)) if name == COMPLEMENTS => check_folds(split, graph).map(|()| Connected::Complements),
        (None, name) => {
            let name = name.map_or_else(|number| number.to_string(), |name| format!("{:?}", excerpt(&name, 60)));
            let parts = listed(&Vec::from_iter(0..split.parts()), 10, |part| split.part_name(part));
            let cause = format!("is {name}, but the parts are {parts}; for equal folds it can be {COMPLEMENTS}");
            Err(InputError::new(Code::InvalidOption, cause))
        }
    }
}

fn check_part(part: usize, split: &Split, graph: &Graph) -> Result<(), InputError> {
    let (rank, edges, size) = (graph.rank(), split.units.len(), split.ideal_size(part).ceil() as usize);
    if size >= rank {
        return Ok(());
    }
    let way_out = match edges - rank {
        0 => "The graph has no cycle, so no share works".to_owned(),
        spare => {
            // There are enough digits to leave the other parts about half of the spare edges or more.
            let digits = (edges as f64 / spare as f64).log10().ceil().max(1.0) as usize;
            let unit = 10f64.powi(digits as i32);
            format!(
                "The least share that works is {:.digits$}%",
                (100.0 * unit * rank as f64 / edges as f64).ceil() / unit
            )
        }
    };
    Err(impossible(format!(
        "cannot be met: {} gets {size} of the {edges} edges, and it takes {rank} to connect what the graph connects. \
         {way_out}",
        split.part_heading(part)
    )))
}

/// Beside its bridges, a fold can hold no more edges than the graph has independent cycles.
fn check_folds(split: &Split, graph: &Graph) -> Result<(), InputError> {
    if split.shares.iter().any(|&share| share != split.shares[0]) || split.parts() > Connected::MAX_FOLDS {
        let cause = format!(
            "can be {COMPLEMENTS} only for up to {} equal parts; name the part that must be connected",
            Connected::MAX_FOLDS
        );
        return Err(InputError::new(Code::InvalidOption, cause));
    }
    let (on_cycles, cycles) = (split.units.len() - graph.bridges().len(), split.units.len() - graph.rank());
    if cycles == 0 {
        return Err(impossible("cannot be met: the graph has no cycle, so every edge is a bridge".into()));
    }
    if on_cycles <= split.parts() * cycles {
        return Ok(());
    }
    Err(impossible(format!(
        "cannot be met with {} folds: {on_cycles} edges are not bridges, and the graph can lose at most {cycles} of \
         them at a time. The fewest folds that work are {}",
        split.parts(),
        on_cycles.div_ceil(cycles)
    )))
}
