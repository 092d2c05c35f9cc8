//! How files are to be read: the command line's flags, which are also the fields of a multipart upload.

use clap::{Args, ValueEnum};

use crate::model::{Code, InputError, SplitRequest};

/// What the rows and columns of a file mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Layout {
    /// A row is a vector
    Vectors,
    /// An N×D×D array, or a matrix in each file
    Matrices,
    /// A row is a set, a column an element
    Incidence,
    /// A row is an item, a column a label
    Labels,
    /// Two vertices, then a column for each weighting
    Edges,
    /// An adjacency matrix in each file, one for each weighting
    Adjacency,
    /// A row is an item, with columns of numbers and of text; it is split into parts
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Choice {
    #[value(alias = "true")]
    Yes,
    #[value(alias = "false")]
    No,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Delimiter {
    #[value(alias = ",")]
    Comma,
    #[value(alias = ";")]
    Semicolon,
    #[value(alias = "\t")]
    Tab,
    #[value(alias = "|")]
    Bar,
    /// Runs of spaces or tabs
    #[value(alias = " ")]
    Space,
}

impl Delimiter {
    pub fn letter(self) -> char {
        match self {
            Self::Comma => ',',
            Self::Semicolon => ';',
            Self::Tab => '\t',
            Self::Bar => '|',
            Self::Space => ' ',
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading your own files")]
pub(crate) struct Reading {
    /// Read data files with this meaning, in place of a JSON job
    #[arg(long, value_enum)]
    pub layout: Option<Layout>,
    /// Swap rows and columns
    #[arg(long, requires = "layout")]
    pub transpose: bool,
    /// For vectors and matrices: first make their sum the identity
    #[arg(long, requires = "layout")]
    pub whiten: bool,
    /// Use only these columns: names, numbers from 1, or ranges, as in age,4,6-9
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "layout")]
    pub columns: Vec<String>,
    /// Whether text has a row of column names [default: detected]
    #[arg(long, value_enum, requires = "layout")]
    pub header: Option<Choice>,
    /// Whether the first column of text names the rows [default: detected]
    #[arg(long, value_enum, requires = "layout")]
    pub index: Option<Choice>,
    /// What separates the cells of text [default: detected]
    #[arg(long, value_enum, requires = "layout")]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark in text [default: detected]
    #[arg(long, value_enum, requires = "layout")]
    pub decimal: Option<Decimal>,
    /// The encoding of text that is not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME", requires = "layout")]
    pub encoding: Option<String>,
    /// Split into this many equal parts, in place of giving signs
    #[arg(long, value_name = "K", requires = "layout", help_heading = SPLITTING)]
    pub parts: Option<usize>,
    /// Split into parts with these shares, as in 80,10,10
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "layout", help_heading = SPLITTING)]
    pub shares: Vec<f64>,
    /// Put each part's size within one of its share; a table's split always does
    #[arg(long, requires = "layout", help_heading = SPLITTING)]
    pub exact_sizes: bool,
    /// For incidence and labels: weigh each label by its frequency, so that rare ones reach every part
    #[arg(long, requires = "layout", help_heading = SPLITTING)]
    pub weigh_rows: bool,
    /// For a table: keep together the rows that agree in this column
    #[arg(long, value_name = "COLUMN", requires = "layout", help_heading = SPLITTING)]
    pub group: Option<String>,
    /// For a table: balance these columns by category, even if they hold numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "layout", help_heading = SPLITTING)]
    pub categorical: Vec<String>,
    /// A whole `split` in JSON, to which the other flags add
    #[arg(long, value_name = "JSON", requires = "layout", help_heading = SPLITTING)]
    pub split: Option<String>,
}

const SPLITTING: &str = "Splitting your own files";

impl Reading {
    pub(super) fn split_request(&self) -> Result<Option<SplitRequest>, InputError> {
        let invalid =
            |error| InputError::new(Code::InvalidOption, format!("is not a split in JSON: {error}")).at("split");
        let given: Option<SplitRequest> =
            self.split.as_deref().map(serde_json::from_str).transpose().map_err(invalid)?;
        let is_asked =
            given.is_some() || self.parts.is_some() || !self.shares.is_empty() || self.exact_sizes || self.weigh_rows;
        let given = given.unwrap_or_default();
        Ok(is_asked.then(|| SplitRequest {
            parts: self.parts.or(given.parts),
            shares: Some(self.shares.clone()).filter(|shares| !shares.is_empty()).or(given.shares),
            exact_sizes: self.exact_sizes.then_some(true).or(given.exact_sizes),
            weigh_rows: self.weigh_rows.then_some(true).or(given.weigh_rows),
            ..given
        }))
    }
}
