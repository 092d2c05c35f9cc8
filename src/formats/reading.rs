//! How files are to be read: the command line's flags, which are also the fields of a multipart upload.

use clap::{Args, ValueEnum};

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
}
