//! How files are to be read: the command line's flags, which are also the fields of a multipart upload.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use signwalk_model::{Code, InputError, ItemTable, PartName, Repeats, SizeTolerance, SparsifyRequest, SplitRequest};

/// What the rows and columns of a file mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// A row is a vector
    Vectors,
    /// An N×D×D array, or a matrix in each file
    Matrices,
    /// A row is a set, a column an element
    Incidence,
    /// A row is an item, a column a label
    Labels,
    /// A graph in each file: a list of edges, GraphML, GML, Pajek, METIS or DIMACS
    Edges,
    /// An adjacency matrix in each file, one for each weighting
    Adjacency,
    /// A row is an item, with columns of numbers and of text; it is split into parts
    Table,
}

impl std::fmt::Display for Layout {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The value of an option that takes yes or no.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Choice {
    #[value(alias = "true")]
    Yes,
    #[value(alias = "false")]
    No,
}

/// What separates the cells of delimited text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Delimiter {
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
    /// The delimiters other than the space, with those first that are least likely to occur inside a cell.
    pub const MARKS: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Bar, Self::Comma];

    /// The character itself.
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

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl Decimal {
    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub(super) fn of(table: &ItemTable) -> Self {
        if table.decimal_comma { Self::Comma } else { Self::Point }
    }
}

/// Which comes first in a date such as 03/04/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// How to read data files and what to ask of them: the command line's flags, which are also an upload's fields.
#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Reading your own files")]
pub struct Reading {
    /// Read data files with this meaning, in place of a JSON job. A graph file that says what it is needs none
    #[arg(long, value_enum)]
    pub layout: Option<Layout>,
    /// Swap rows and columns
    #[arg(long)]
    pub transpose: bool,
    /// For vectors and matrices: first make their sum the identity
    #[arg(long)]
    pub whiten: bool,
    /// Use only these columns: names, numbers from 1, or ranges, as in age,4,6-9
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub columns: Vec<String>,
    /// The sheet of a workbook, by its name or its number from 1 [default: the first with a table]
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// How many lines stand above the table [default: detected]
    #[arg(long, value_name = "LINES")]
    pub skip: Option<usize>,
    /// How many rows stand under the table, such as its totals [default: detected]
    #[arg(long, value_name = "ROWS")]
    pub footer: Option<usize>,
    /// Whether text has a row of column names [default: detected]
    #[arg(long, value_enum)]
    pub header: Option<Choice>,
    /// Whether the first column of text names the rows [default: detected]
    #[arg(long, value_enum)]
    pub index: Option<Choice>,
    /// What separates the cells of text [default: detected]
    #[arg(long, value_enum)]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark in text [default: detected]
    #[arg(long, value_enum)]
    pub decimal: Option<Decimal>,
    /// Whether 03/04/2026 is in April or in March [default: detected]
    #[arg(long, value_enum, value_name = "ORDER")]
    pub dates: Option<DateOrder>,
    /// The encoding of text that is not Unicode, such as windows-1250
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// What a pair of vertices that is listed again means, in either direction; once keeps its largest weight
    /// [default: separate, but once if every edge is listed both ways with one weight]
    #[arg(long, value_parser = repeats_parser(), help_heading = GRAPHS)]
    pub repeats: Option<Repeats>,
    /// The column of a list of edges that holds their layers, or one for each end as in 2,4, or none. Each layer is a
    /// weighting [default: detected]
    #[arg(long, value_name = "COLUMN", value_delimiter = ',', help_heading = GRAPHS)]
    pub layer: Vec<String>,
    /// For a graph, vectors or matrices: find a sparsifier with at most this many of them, or this fraction
    #[arg(long, value_name = "COUNT|FRACTION", value_parser = count_or_fraction, help_heading = SPARSIFYING)]
    pub keep: Option<f64>,
    /// In place of --keep: find the fewest with at most this error, as in 0.3
    #[arg(long, value_name = "FRACTION", value_parser = fraction, help_heading = SPARSIFYING)]
    pub error: Option<f64>,
    /// The column or attribute that marks, by 1, yes or true, the edges that a sparsifier or a tree must hold
    #[arg(long, value_name = "COLUMN", help_heading = SPARSIFYING)]
    pub must_keep: Option<String>,
    /// Split into this many equal parts, in place of giving signs
    #[arg(long, value_name = "K", help_heading = SPLITTING)]
    pub parts: Option<usize>,
    /// Split into parts with these shares, as in 80,10,10 or train=80,test=20
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = SPLITTING)]
    pub shares: Vec<Named>,
    /// For a graph's edges: the part that must connect what the graph connects; or complements, for what is left
    /// without each of some equal folds
    #[arg(long, value_name = "PART|complements", help_heading = SPLITTING)]
    pub connected: Option<String>,
    /// Put each part's size within one of its share; a table's split always does
    #[arg(long, help_heading = SPLITTING)]
    pub exact_sizes: bool,
    /// For incidence and labels: weigh each label by its frequency, so that rare ones reach every part
    #[arg(long, help_heading = SPLITTING)]
    pub weigh_rows: bool,
    /// Keep together the rows that agree in this column; repeat it to link rows through any of several
    #[arg(long, value_name = "COLUMN", help_heading = SPLITTING)]
    pub group: Vec<String>,
    /// For a table: keep together the rows that agree in every column but ids and ignored ones
    #[arg(long, help_heading = SPLITTING)]
    pub group_copies: bool,
    /// Let sizes be off by up to this much; auto allows what groups need to bring every category to every part
    #[arg(long, value_name = "5%|0|auto", help_heading = SPLITTING)]
    pub size_tolerance: Option<SizeTolerance>,
    /// For a table: give every combination of these columns its share, before anything else is balanced
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = SPLITTING)]
    pub stratify: Vec<String>,
    /// For a table: the shares are of this column's total, such as hours
    #[arg(long, value_name = "COLUMN", help_heading = SPLITTING)]
    pub size_by: Option<String>,
    /// For a table: how much a column counts, as in age=3; the others count 1
    #[arg(long, value_name = "COLUMN=WEIGHT", value_delimiter = ',', help_heading = SPLITTING)]
    pub weigh: Vec<Named>,
    /// For a table: balance these columns tag by tag, where a cell such as a|b or a;b has two [default: detected]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = SPLITTING)]
    pub tags: Vec<String>,
    /// For a table: balance these columns by category, even if they hold numbers
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = SPLITTING)]
    pub categorical: Vec<String>,
    /// For a table: leave these columns unread; they come back as they are
    #[arg(long, value_name = "LIST", help_heading = SPLITTING)]
    pub ignore: Vec<String>,
    /// For a table: more ways in which a missing value is written, as in unknown,-999
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true, help_heading = SPLITTING)]
    pub missing: Vec<String>,
    /// For a table: in these columns, names that differ only in case or punctuation are one name, as F and f
    #[arg(long, value_name = "LIST", help_heading = SPLITTING)]
    pub merge_spellings: Vec<String>,
    /// A whole `split` in JSON, to which the other flags add
    #[arg(long, value_name = "JSON", help_heading = SPLITTING)]
    pub split: Option<String>,
    /// Which release's rules to read by. It is not a flag: only the checks of old results and uploads set it.
    #[arg(skip)]
    pub rules: Rules,
}

/// Which release's rules a file is read by. A result of an earlier release is verified against the problem as that
/// release read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rules {
    /// The first release knew no tags, dates or units, and read any graph file as two vertices and their weights.
    FirstRelease,
    /// The second release rounded a workbook's numbers and times, and relied less on a column's heading.
    SecondRelease,
    /// The rules of this release.
    #[default]
    Current,
}

fn count_or_fraction(text: &str) -> Result<f64, &'static str> {
    let number = match text.trim().strip_suffix('%') {
        Some(percent) => percent.trim().parse().ok().map(|percent: f64| percent / 100.0).filter(|&share| share < 1.0),
        None => text.trim().parse().ok(),
    };
    number.filter(|number| number.is_finite()).ok_or("it must be a count, or a fraction below 1, such as 0.25 or 25%")
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    count_or_fraction(text).map_err(|_| "it must be a fraction below 1, such as 0.3 or 30%")
}

fn repeats_parser() -> impl TypedValueParser<Value = Repeats> {
    PossibleValuesParser::new(["separate", "once", "add"]).try_map(|word| word.parse::<Repeats>())
}

/// The heading of the graph flags in `--help`.
const GRAPHS: &str = "Reading graphs";
/// The heading of the sparsifiers' flags in `--help`.
const SPARSIFYING: &str = "Sparsifying";
/// The heading of the splitting flags in `--help`.
const SPLITTING: &str = "Splitting your own files";

/// A number with an optional name, as in `80` or `train=80`.
#[derive(Clone, Debug, PartialEq)]
pub struct Named {
    pub name: Option<String>,
    pub number: f64,
}

impl FromStr for Named {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, number) =
            text.rsplit_once('=').map_or((None, text), |(name, number)| (Some(name.trim().to_owned()), number));
        let number = number.trim().trim_end_matches('%').parse::<f64>().ok().filter(|number| number.is_finite());
        Ok(Self { name, number: number.ok_or("it must be a number, or a name, = and a number")? })
    }
}

impl Reading {
    /// Whether any flag is given that applies only to data files. `--keep` and `--error` also apply to a JSON job.
    pub fn concerns_files(&self) -> bool {
        *self != Self { keep: self.keep, error: self.error, ..Self::default() }
    }

    /// The sparsifier that the flags ask for, if any.
    pub fn sparsify_request(&self) -> Option<SparsifyRequest> {
        self.keep.or(self.error).map(|_| SparsifyRequest { keep: self.keep, error: self.error })
    }

    pub(super) fn as_first_release(&self) -> bool {
        self.rules == Rules::FirstRelease
    }

    pub(super) fn required_layout(&self) -> Result<Layout, InputError> {
        let cause = "is missing: it says what the file's rows and columns mean";
        self.layout.ok_or_else(|| InputError::new(Code::MissingField, cause).at("layout"))
    }

    /// Whether a flag is given that applies only to delimited text, which rules out the other graph formats.
    pub(super) fn describes_cells(&self) -> bool {
        let has_columns = !self.columns.is_empty() || !self.layer.is_empty() || self.must_keep.is_some();
        has_columns || self.header.is_some() || self.skip.is_some() || self.delimiter.is_some()
    }

    /// Whether the text is a list of edges, in which lines of counts and units above the edges are looked for.
    pub(super) fn guesses_at_edges(&self) -> bool {
        self.layout == Some(Layout::Edges) && !self.as_first_release()
    }

    /// Whether a flag is given that applies only to the layout `table`.
    pub(super) fn describes_a_table(&self) -> bool {
        let lists = [&self.categorical, &self.tags, &self.stratify, &self.ignore, &self.missing, &self.merge_spellings];
        lists.iter().any(|list| !list.is_empty())
            || !self.weigh.is_empty()
            || self.size_by.is_some()
            || self.group_copies
    }

    /// The split that the flags ask for, without what depends on the file, such as groups. `None` if they ask for none.
    pub(super) fn split_request(&self) -> Result<Option<SplitRequest>, InputError> {
        let invalid =
            |error| InputError::new(Code::InvalidOption, format!("is not a split in JSON: {error}")).at("split");
        let given: Option<SplitRequest> =
            self.split.as_deref().map(serde_json::from_str).transpose().map_err(invalid)?;
        let has_shares = !self.shares.is_empty();
        let is_asked = given.is_some()
            || self.parts.is_some()
            || has_shares
            || self.exact_sizes
            || self.connected.is_some()
            || self.weigh_rows
            || self.size_tolerance.is_some();
        let names: Vec<String> = self.shares.iter().filter_map(|share| share.name.clone()).collect();
        if !names.is_empty() && names.len() < self.shares.len() {
            return Err(InputError::new(Code::InvalidOption, "must name every part or none, as in train=80,test=20")
                .at("shares"));
        }
        let given = given.unwrap_or_default();
        Ok(is_asked.then(|| SplitRequest {
            parts: self.parts.or(given.parts),
            shares: has_shares.then(|| self.shares.iter().map(|share| share.number).collect()).or(given.shares),
            names: Some(names).filter(|names| !names.is_empty()).or(given.names),
            exact_sizes: self.exact_sizes.then_some(true).or(given.exact_sizes),
            size_tolerance: self.size_tolerance.or(given.size_tolerance),
            weigh_rows: self.weigh_rows.then_some(true).or(given.weigh_rows),
            connected: self.connected.clone().map(PartName::Name).or(given.connected),
            ..given
        }))
    }

    /// Sets the size tolerance that `signwalk split` uses by default, unless one is given. A result does not record its
    /// tolerance, so a check needs this.
    pub fn with_usual_tolerance(mut self) -> Result<Self, InputError> {
        if let Some(given) = self.split_request()?
            && given.exact_sizes.unwrap_or(self.layout == Some(Layout::Table))
        {
            self.size_tolerance = given.size_tolerance.or(Some(SizeTolerance::Auto));
        }
        Ok(self)
    }

    /// Fills in the defaults of `signwalk split`: two parts of a table, exact sizes, and every category in every part.
    pub fn for_splitting(mut self) -> Result<Self, InputError> {
        let given = self.split_request()?.unwrap_or_default();
        let layout = *self.layout.get_or_insert(Layout::Table);
        if given.parts.is_none() && given.shares.is_none() {
            self.parts = Some(2);
        }
        self.exact_sizes |= given.exact_sizes.is_none();
        self.weigh_rows |= layout == Layout::Labels && given.weigh_rows.is_none();
        self.size_tolerance = given.size_tolerance.or(Some(SizeTolerance::Auto));
        Ok(self)
    }
}
