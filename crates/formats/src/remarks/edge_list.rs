//! Remarks on a list of edges in rows: which rows are edges, and which columns are vertices, layers and weights.

use signwalk_model::{Remark, counted, excerpt};

use super::{overridden_by, short};

/// The end of the remarks on layers that were guessed.
const LAYERS_ARE_WEIGHTINGS: &str = "each layer is a weighting. If there are no layers, set `layer` to none";

pub fn units(row: usize) -> Remark {
    Remark::warning("units_skipped", format!("row {row} was taken for units, and left out")).with_rows([row])
}

pub fn possible_counts(row: usize) -> Remark {
    let message = "the first row may count the vertices and edges, but was taken for an edge";
    overridden_by("skip", Remark::warning("possible_counts", message).with_rows([row]))
}

/// The counts are in `rows`, and the edges start in `next_row`.
pub fn counts(rows: impl Iterator<Item = usize>, next_row: usize) -> Remark {
    let message = format!("what is above row {next_row} was taken to count the vertices or edges");
    overridden_by("skip", Remark::warning("counts_skipped", message).with_rows(rows))
}

pub fn repeated_headers() -> Remark {
    Remark::warning("repeated_headers_skipped", "the header comes again further down, and those rows were left out")
}

pub fn only_zeros_and_ones() -> Remark {
    let message = "its only vertices are 0 and 1, so it may be a matrix; that needs another `layout`";
    Remark::warning("possible_matrix", message).with_option("layout")
}

pub fn only_two_rows() -> Remark {
    let message = "its two rows were taken for two edges; if its columns are the edges, save it transposed";
    Remark::warning("possibly_transposed", message)
}

/// Why a column may not hold vertices.
pub enum OddColumn<'a> {
    Heading,
    UnixTimes,
    /// The column has only a few words, of which this is one.
    Markers(&'a str),
}

/// `column` is from 0.
pub fn odd_column(column: usize, name: &str, oddity: OddColumn) -> Remark {
    let sign = match oddity {
        OddColumn::Heading => format!("is headed {name:?}"),
        OddColumn::UnixTimes => "looks like Unix times".to_owned(),
        OddColumn::Markers(word) => format!("has only words such as {:?} beside numbers", short(word)),
    };
    let message = format!("column {} {sign}, but was taken for vertices; `columns` says where they are", column + 1);
    Remark::warning("doubtful_vertex_column", message).with_columns([name]).with_option("columns")
}

/// Why a row may not be an edge.
pub enum OddRow {
    MissingValue,
    Fraction,
    OnlyName,
}

pub fn odd_row(row: usize, oddity: OddRow) -> Remark {
    let doubt = match oddity {
        OddRow::MissingValue => "has what looks like a missing value, which was taken for a vertex's name",
        OddRow::Fraction => {
            "has a fraction, which was taken for a vertex's name; `columns` says where the vertices are"
        }
        OddRow::OnlyName => {
            "is the only one with a name among numbers, but was taken for an edge; `skip` or `footer` leaves it out"
        }
    };
    Remark::warning("doubtful_edge", format!("row {row} {doubt}")).with_rows([row])
}

/// A column that was not taken for a weighting.
pub struct NoWeight<'a> {
    /// The column's index, from 0.
    pub column: usize,
    /// Empty if it has none.
    pub heading: &'a str,
    pub reason: &'static str,
}

/// `ends` are the columns of the vertices, from 0.
pub fn not_weights(columns: &[NoWeight], ends: [usize; 2]) -> Remark {
    let name = |each: &NoWeight| match each.heading {
        "" => format!("column {}", each.column + 1),
        heading => heading.to_owned(),
    };
    let described = |each: &NoWeight| match each.heading {
        "" => format!("{} ({})", name(each), each.reason),
        heading => format!("{:?} ({})", short(heading), each.reason),
    };
    let (list, [u, v]) = (columns.iter().map(described).collect::<Vec<_>>().join(", "), ends.map(|end| end + 1));
    let message = format!(
        "left out of the weights: {}; to weigh by a column, add it to {u},{v} in `columns`",
        excerpt(&list, 150)
    );
    Remark::warning("not_weights", message).with_columns(columns.iter().map(name)).with_option("columns")
}

/// `attribute` is one of those that NetworkX wrote beside each edge.
pub fn attributes_ignored(attribute: &str) -> Remark {
    let name = short(attribute);
    let message =
        format!("attributes other than weight were ignored; to weigh by {name:?}, set `columns` to 1,2,{name}");
    Remark::warning("not_weights", message).with_columns([attribute]).with_option("columns")
}

pub fn extended_layers(columns: [String; 2]) -> Remark {
    let message = format!("its columns were taken for node, layer, node and layer; {LAYERS_ARE_WEIGHTINGS}");
    Remark::warning("layers_guessed", message).with_columns(columns).with_option("layer")
}

pub fn leading_layers(column: &str) -> Remark {
    let message = format!("its first column was taken for the layer; {LAYERS_ARE_WEIGHTINGS}");
    Remark::warning("layers_guessed", message).with_columns([column]).with_option("layer")
}

pub fn possible_layers(column: &str) -> Remark {
    let message = "its first column was taken for a vertex, but may be a layer; set `layer` to 1 or to none";
    Remark::warning("possible_layers", message).with_columns([column]).with_option("layer")
}

pub fn rows_between_layers(rows: Vec<usize>) -> Remark {
    let (count, first) = (counted(rows.len(), "row joins", "rows join"), rows.first().unwrap_or(&0));
    let message = format!("{count} two layers, from row {first} on; such rows were left out");
    Remark::warning("interlayer_edges_skipped", message).with_rows(rows)
}
