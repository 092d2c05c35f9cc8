//! What each column of a list of edges is for.
//!
//! The vertices are the columns that are headed as ends, such as `from` and `to`, or else the first two. Every other
//! column is a weighting, unless it holds layers, times, ids or text. With `columns`, the user says it all.

use super::layers;
use crate::remarks::edge_list::NoWeight;
use crate::text::DataFrame;
use crate::text::number::is_number;
use crate::{Context, Result, columns, remarks, unreadable};

/// The range of numbers that are taken for Unix times: 1989 to 2039, in seconds. Widening it drops more columns.
const UNIX_TIMES: std::ops::Range<f64> = 6e8..2.2e9;
/// The headings that Gephi and NetworkX give to columns that identify an edge.
const IDENTIFIERS: [&str; 4] = ["id", "label", "key", "timeset"];

/// The columns of a list of edges, by their indices.
pub(super) struct Roles {
    pub ends: [usize; 2],
    pub weights: Vec<usize>,
    /// The layer columns: none, one, or one for each end.
    pub layers: Vec<usize>,
    /// The column that marks the edges that must be kept.
    pub marks: Option<usize>,
    pub is_directed: bool,
}

impl Roles {
    pub fn of(frame: &DataFrame, is_konect: bool, context: &mut Context) -> Result<Self> {
        let reading = context.reading;
        let may_guess = reading.columns.is_empty() && !reading.as_first_release();
        let layers = match &reading.layer[..] {
            [] if may_guess && !is_konect => layers::detected(frame, context)?,
            choices => layers::chosen(choices, frame)?,
        };
        let mut columns = frame.data_columns(context)?;
        let marks = match &reading.must_keep {
            Some(name) => columns::chosen(std::slice::from_ref(name), frame.width(), frame.header.as_deref())?.pop(),
            None => None,
        };
        columns.retain(|column| !layers.contains(column) && marks != Some(*column));
        let Some(&first_two) = columns.first_chunk::<2>() else {
            return Err(unreadable("has one column, and a list of edges needs two vertices in each row"));
        };
        // If the first two columns hold names, numbers headed `from` and `to` are more likely years than vertices.
        let holds_names = |columns: [usize; 2]| columns.iter().all(|&column| !is_number(frame.cell(0, column)));
        let named = frame.named_ends().filter(|ends| may_guess && ends.iter().all(|end| columns.contains(end)));
        let named = named.filter(|&ends| holds_names(ends) || !holds_names(first_two));
        let ends = named.filter(|ends| !ends.iter().all(|end| first_two.contains(end))).unwrap_or(first_two);
        columns.retain(|column| !ends.contains(column));

        let types = gephi_types(frame);
        let is_directed = types.is_some_and(|at| frame.column(at).any(|cell| cell.eq_ignore_ascii_case("directed")));
        let mut roles = Self { ends, weights: columns, layers, marks, is_directed };
        if may_guess {
            let source = Source { is_konect, gephi_types: types, has_named_ends: named.is_some() };
            roles.leave_out_what_is_no_weight(frame, source, context);
        }
        Ok(roles)
    }

    fn leave_out_what_is_no_weight(&mut self, frame: &DataFrame, source: Source, context: &mut Context) {
        let (mut weights, mut left_out) = (Vec::new(), Vec::new());
        let has_weight = frame.header.iter().flatten().any(|name| name == "Weight");
        for &column in &self.weights {
            let heading = frame.header.as_ref().map_or("", |names| &names[column]);
            let is_identifier = IDENTIFIERS.iter().any(|name| heading.eq_ignore_ascii_case(name));
            let reason = if source.gephi_types.is_some_and(|types| types == column || is_identifier) {
                continue;
            } else if heading.to_lowercase().contains("weight") {
                None
            } else if (source.is_konect && column > 2) || holds_unix_times(frame, column) {
                Some("Unix times")
            } else if source.has_named_ends && !frame.column(column).any(is_number) {
                Some("no numbers")
            } else if source.has_named_ends && is_identifier {
                Some("ids")
            } else {
                source.gephi_types.filter(|_| has_weight).map(|_| "not Gephi's Weight")
            };
            match reason {
                None => weights.push(column),
                Some(reason) => left_out.push(NoWeight { column, heading, reason }),
            }
        }
        if !left_out.is_empty() {
            frame.remark(context, remarks::edge_list::not_weights(&left_out, self.ends));
        }
        self.weights = weights;
    }
}

/// What is known of where a list came from.
#[derive(Clone, Copy)]
struct Source {
    /// In a KONECT file the third column is the weight, and the fourth a time.
    is_konect: bool,
    gephi_types: Option<usize>,
    has_named_ends: bool,
}

/// The column in which Gephi says whether each edge is directed.
fn gephi_types(frame: &DataFrame) -> Option<usize> {
    let column = frame.header.as_ref()?.iter().position(|name| name.eq_ignore_ascii_case("type"))?;
    let is_type =
        |cell: &str| ["directed", "undirected", "mixed", ""].iter().any(|word| cell.eq_ignore_ascii_case(word));
    frame.column(column).all(is_type).then_some(column)
}

/// Whether a column holds Unix times, in seconds or milliseconds. Round numbers, such as a capacity of 1e9, do not
/// count.
pub(super) fn holds_unix_times(frame: &DataFrame, column: usize) -> bool {
    [1.0, 1e3].into_iter().any(|per_second| {
        let seconds = frame.column(column).map(|cell| cell.parse().map_or(0.0, |time: f64| time / per_second));
        seconds.clone().all(|time| UNIX_TIMES.contains(&time)) && seconds.clone().any(|time| time % 1e6 != 0.0)
    })
}
