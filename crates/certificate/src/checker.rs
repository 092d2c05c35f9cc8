//! The checker, which measures a problem's answers and says what a witness proves.
//!
//! It holds what all checks of one problem share, such as a whitener or the pattern of a sparse factor. The solver
//! issues a certificate with it, and the verifier builds one of its own to check that certificate.

use signwalk_model::{Data, EdgeSplit, Graph, Problem, Question, Size, Split, TableFamily};

use crate::measure::Measure;
use crate::sparse::TestSeed;
use crate::{
    Answer, ColouringCheck, Gram, GraphCheck, IncidenceCheck, LowerBound, MatrixCheck, MomentCheck, Reweighting,
    SparseCheck, TOLERANCE, Witness, edge_split, sparsifier, split, trees, whitening,
};

/// The share by which a lower bound is stated below the proved one, for a verifier whose rounding differs.
const VERIFIER_MARGIN: f64 = 1e-9;
/// The share of a search's value that is put down to its rounding when it is compared with a lower bound.
const VALUE_ROUNDING: f64 = 1e-12;
/// The least tolerance, as a share of the mass that may have cancelled in the value.
const TOLERANCE_OF_MASS: f64 = 1e-14;

/// The checks for one problem, by its kind.
pub enum Checker<'a> {
    /// Signs for a family of matrices.
    Matrices(MatrixCheck<'a>),
    /// Signs for the columns of an incidence matrix.
    Incidence(IncidenceCheck<'a>),
    /// Trees of a graph that is small enough for dense matrices.
    Graph(GraphCheck<'a>),
    /// Trees of a large graph, or the weights under any graph's sparsifier.
    Sparse(SparseCheck<'a>),
    /// A table with numbers, which is only ever split.
    Moments(MomentCheck<'a>),
    /// A split, with its family's own checker. The lower bounds of that checker are on signs, and say nothing of a
    /// split.
    Split(Box<Checker<'a>>, &'a Split),
    /// A split of a graph's edges.
    EdgeSplit(SparseCheck<'a>, &'a EdgeSplit),
    /// A sparsifier, with its family's own checker and the size that was asked for.
    Sparsifier(Box<Checker<'a>>, Size),
}

impl<'a> Checker<'a> {
    /// Builds the checker that a solver uses. It chooses the coordinates on which a singular sum is whitened.
    pub fn new(problem: &'a Problem) -> Self {
        // A solve repeats exactly, so the seed of its random test is fixed. The search never sees it.
        Self::with_seed(problem, TestSeed(0))
    }

    pub(super) fn with_seed(problem: &'a Problem, test_seed: TestSeed) -> Self {
        let kept = if let Data::Matrices(matrices) = &problem.data {
            whitening::independent_coordinates(matrices)
        } else {
            None
        };
        Self::on_coordinates(problem, kept, test_seed)
    }

    /// Builds the checker with given choices. `kept` are the coordinates on which a family is whitened, if it is.
    pub(super) fn on_coordinates(problem: &'a Problem, kept: Option<Vec<usize>>, test_seed: TestSeed) -> Self {
        let family = match &problem.data {
            Data::Matrices(matrices) => Self::Matrices(MatrixCheck::new(matrices, kept)),
            Data::Incidence(incidence) => Self::Incidence(IncidenceCheck::new(incidence)),
            Data::Graph(graph) if problem.sparse_graph().is_some() => Self::Sparse(SparseCheck::new(graph, test_seed)),
            Data::Graph(graph) => Self::Graph(GraphCheck::new(graph)),
            Data::Table(table) => match &table.family {
                TableFamily::Counts(incidence) => Self::Incidence(IncidenceCheck::new(incidence)),
                TableFamily::Moments(moments) => Self::Moments(MomentCheck::new(moments)),
            },
        };
        match (&problem.question, family) {
            (Question::EdgeSplit(split), Self::Sparse(check)) => Self::EdgeSplit(check, split),
            (Question::Signs | Question::Tree | Question::EdgeSplit(_), family) => family,
            (Question::Split(split), family) => Self::Split(Box::new(family), split),
            (Question::Sparsifier(size), family) => Self::Sparsifier(Box::new(family), *size),
        }
    }

    /// Builds the checker for the trees of a graph.
    pub(super) fn of_trees(graph: &'a Graph, test_seed: TestSeed) -> Self {
        if graph.is_large() {
            Self::Sparse(SparseCheck::new(graph, test_seed))
        } else {
            Self::Graph(GraphCheck::new(graph))
        }
    }

    /// Prefers the random test where factorisations would take more than `work` nominal nanoseconds.
    pub fn with_factor_work(self, work: f64) -> Self {
        match self {
            Self::Sparse(check) => Self::Sparse(check.with_factor_work(work)),
            Self::EdgeSplit(check, split) => Self::EdgeSplit(check.with_factor_work(work), split),
            Self::Sparsifier(family, size) => Self::Sparsifier(Box::new(family.with_factor_work(work)), size),
            other => other,
        }
    }

    pub(super) fn factor_work(&self) -> f64 {
        self.sparse().map_or(f64::INFINITY, |check| check.factor_work)
    }

    pub(super) fn sparse(&self) -> Option<&SparseCheck<'a>> {
        match self {
            Self::Sparse(check) | Self::EdgeSplit(check, _) => Some(check),
            Self::Sparsifier(family, _) => family.sparse(),
            _ => None,
        }
    }

    /// The graph, if this checker is for its trees.
    pub fn graph(&self) -> Option<&'a Graph> {
        match self {
            Self::Graph(check) => Some(check.graph),
            Self::Sparse(check) => Some(check.graph),
            _ => None,
        }
    }

    /// Measures an answer in each weighting or part, or says why it is not a valid one.
    pub(super) fn measure(&self, answer: &Answer) -> Result<Vec<Measure>, String> {
        let coefficients = |signs: &[i8], items: usize| match signs.iter().position(|&sign| sign != 1 && sign != -1) {
            _ if signs.len() != items => Err(format!("there are {} signs for {items} items", signs.len())),
            Some(item) => Err(format!("signs[{item}] is {}, not 1 or -1", signs[item])),
            None => Ok(signs.iter().map(|&sign| f64::from(sign)).collect::<Vec<_>>()),
        };
        match (self, answer) {
            (Self::Matrices(check), Answer::Signs(signs)) => {
                Ok(vec![check.measure(&coefficients(signs, check.items())?)])
            }
            (Self::Incidence(check), Answer::Signs(signs)) => {
                Ok(vec![check.measure(&coefficients(signs, check.items())?)])
            }
            (Self::Graph(check), Answer::Tree(tree)) => {
                trees::check_spanning(check.graph, tree).map(|()| check.measure(tree))
            }
            (Self::Sparse(check), Answer::Tree(tree)) => trees::check_spanning(check.graph, tree)
                .map(|()| check.thinness(tree).into_iter().map(Measure::from).collect()),
            (Self::Sparsifier(family, size), Answer::Sparsifier(Reweighting { kept, multipliers })) => {
                sparsifier::measure(family, *size, kept, multipliers)
            }
            (Self::Split(family, split), Answer::Split(parts)) => split::measure(family, split, parts),
            (Self::EdgeSplit(check, split), Answer::Split(parts)) => edge_split::measure(check, split, parts),
            _ => Err("the answer is for another kind of problem".into()),
        }
    }

    /// Returns the bound that a witness proves, less a margin for a verifier whose rounding differs. Returns `None` if
    /// the witness fails.
    pub fn accept(&self, witness: Witness) -> Option<LowerBound> {
        let (value, exact) = self.bound_from(&witness).ok()?;
        Some(LowerBound {
            value: self.rounded_up(if exact { value } else { value * (1.0 - VERIFIER_MARGIN) }),
            witness,
        })
    }

    /// Returns the bound that a witness proves, and whether every verifier will compute just the same number.
    pub(super) fn bound_from(&self, witness: &Witness) -> Result<(f64, bool), String> {
        let misplaced = "a witness of that type says nothing of this kind of problem";
        let graph = self.graph().ok_or(misplaced);
        let (bound, exact) = match (self, witness) {
            (_, Witness::Trivial) => (0.0, true),
            (Self::Incidence(check), Witness::RowParity { row }) => (check.parity_bound(*row)?, true),
            (Self::Incidence(check), Witness::OddCycle { rows }) => (check.cycle_bound(rows)?, true),
            (Self::Incidence(check), Witness::HeavyEntry { row, label: item }) => {
                (check.heavy_bound(*row, *item)?, true)
            }
            (Self::Matrices(check), Witness::HeavyLabel { label: item, vector }) => {
                (check.heavy_bound(*item, vector)?, false)
            }
            (Self::Matrices(_) | Self::Incidence(_), Witness::Gram { unit, diagonal }) => {
                (self.gram().ok_or("the Gram matrix is too large to form")?.bound(*unit, diagonal)?, false)
            }
            (Self::EdgeSplit(check, split), Witness::Bridge { edge }) => {
                (edge_split::bridge_bound(check.graph, split, *edge)?, true)
            }
            (_, Witness::Bridge { edge }) => (trees::bridge_bound(graph?, *edge)?, true),
            (_, Witness::Partition { edges }) => (trees::partition_bound(graph?, edges)?, true),
            (Self::Graph(check), Witness::Bottleneck { edge }) => (check.bottleneck_bound(*edge)?, false),
            (Self::Sparse(check), Witness::Cut { edges }) => (check.cut_bound(edges)?, false),
            (_, Witness::Cut { edges }) => (SparseCheck::new(graph?, TestSeed(0)).cut_bound(edges)?, false),
            (_, Witness::Density { vectors }) => (trees::density_bound(graph?, vectors)?, false),
            (_, Witness::Stars { heights }) => (trees::star_bound(graph?, heights)?, false),
            (_, Witness::TwoColours { heights, lambdas }) => {
                let check =
                    ColouringCheck::new(graph?, f64::INFINITY).ok_or("the graph has no sparse factor that fits")?;
                (check.bound(heights, lambdas)?, false)
            }
            (Self::Split(family, split), Witness::RowRounding { row }) => {
                (split::rounding_bound(family, split, *row)?, true)
            }
            _ => return Err(misplaced.into()),
        };
        if bound.is_finite() { Ok((bound.max(0.0), exact)) } else { Err("it overflows".into()) }
    }

    /// Returns the least value from `bound` up that an answer can have, as far as is known.
    pub(super) fn rounded_up(&self, bound: f64) -> f64 {
        match self {
            Self::Incidence(check) => check.rounded_up(bound),
            _ => bound,
        }
    }

    /// The coordinates on which a singular sum is whitened.
    pub fn kept_coordinates(&self) -> Option<Vec<usize>> {
        match self {
            Self::Matrices(check) => check.kept_coordinates(),
            Self::Split(family, _) | Self::Sparsifier(family, _) => family.kept_coordinates(),
            _ => None,
        }
    }

    /// A number of which every answer's value is a multiple, or 0 if none is known.
    pub fn step(&self) -> f64 {
        if let Self::Incidence(check) = self { check.step() } else { 0.0 }
    }

    /// The value of a valid answer, estimated.
    pub fn value_of(&self, answer: &Answer) -> f64 {
        self.measure(answer).iter().flatten().map(Measure::estimate).fold(0.0, f64::max)
    }

    /// The Gram matrix of the items, if the problem is one of signs and is small enough to form it.
    pub fn gram(&self) -> Option<&Gram> {
        match self {
            Self::Matrices(check) => check.gram(),
            Self::Incidence(check) => check.gram(),
            _ => None,
        }
    }

    /// The size of what may cancel in a value: `Σ Tr Aᵢ`, or the largest absolute row sum. It is 0 for trees, in which
    /// nothing cancels.
    pub(super) fn mass(&self) -> f64 {
        match self {
            Self::Incidence(check) => check.largest_row_sum,
            Self::Matrices(check) => check.mass(),
            Self::Moments(check) => check.mass(),
            Self::Graph(_) | Self::Sparse(_) => 0.0,
            Self::Split(family, _) => family.mass(),
            Self::EdgeSplit(check, _) => (check.graph.rank() + 1) as f64,
            Self::Sparsifier(family, _) => {
                family.graph().map_or_else(|| family.mass(), |graph| (graph.rank() + 1) as f64)
            }
        }
    }

    /// Whether a gap remains between a lower bound and an answer's value.
    pub fn is_open(&self, lower: &LowerBound, value: f64) -> bool {
        value - lower.value > 0.5 * self.tolerance(value) + VALUE_ROUNDING * value
    }

    /// The widest gap between the bounds at which an answer with this upper bound counts as optimal.
    pub fn tolerance(&self, upper_bound: f64) -> f64 {
        let mass = match self {
            Self::Incidence(check) if check.is_integer() => return 0.0,
            Self::Moments(_) | Self::Split(..) => 0.0,
            _ => self.mass(),
        };
        (TOLERANCE * upper_bound).max(TOLERANCE_OF_MASS * mass)
    }
}
