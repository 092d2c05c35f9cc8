//! What a result has to say of its proof, and of a table's balance.

use signwalk_model::{Question, Remark, counted, excerpt, listed};

/// How many weightings or parts a sentence names.
const NAMED: usize = 5;
/// A longer name of a column or a category is cut short.
const NAME_CHARACTERS: usize = 60;

/// `at` has the weightings or parts whose values are only upper bounds. `is_overall` says that the largest is one too.
pub(crate) fn unconfirmed_value(question: &Question, at: &[usize], is_overall: bool) -> Remark {
    let are_parts = match question {
        Question::Split(_) | Question::EdgeSplit(_) => true,
        Question::Signs | Question::Tree | Question::Sparsifier(_) => false,
    };
    let noun = if are_parts { "part" } else { "weighting" };
    let place = if is_overall {
        String::new()
    } else {
        format!(" in {}", listed(at, NAMED, |index| format!("{noun} {index}")))
    };
    let message = format!(
        "double precision cannot confirm the {}{place}, so a proved upper bound is stated for it; the true value may \
         be lower",
        question.measure()
    );
    let (remark, at) = (Remark::warning("unconfirmed_value", message), at.iter().copied());
    if are_parts { remark.with_parts(at) } else { remark.with_weightings(at) }
}

pub(crate) fn loose_bound(width: f64) -> Remark {
    let message = format!(
        "the input's conditioning forces a looser bound than usual: the answer's value is known only to within \
         {width:.1e}; the upper bound still holds"
    );
    Remark::warning("loose_bound", message)
}

pub(crate) fn randomised_proof(has_time_limit: bool) -> Remark {
    let message = format!(
        "the graph has no sparse factor that fits{}, so the upper bound rests on a test with random vectors, which \
         passes a false bound with a probability under 1e-12",
        if has_time_limit { " the time limit" } else { "" },
    );
    let remark = Remark::warning("randomised_proof", message);
    if has_time_limit { remark.with_option("time_limit_s") } else { remark }
}

pub(crate) fn unconfirmed_without_bridges() -> Remark {
    let message = "double precision cannot confirm the thinness apart from the bridges, so it is not stated";
    Remark::warning("unconfirmed_without_bridges", message)
}

pub(crate) fn singular_sum() -> Remark {
    let message = "the sum is singular or nearly so: it was whitened on the certificate's `coordinates`, and the \
                   others were taken for combinations of these";
    Remark::warning("singular_sum", message)
}

/// A number of the things that a split moves whole.
#[derive(Clone, Copy)]
pub(crate) enum Units<'a> {
    Rows(usize),
    /// With the columns that make the groups, if those are known.
    Groups(usize, Option<&'a str>),
}

impl Units<'_> {
    /// Such as "3 rows" or "3 groups by patient".
    fn counted(self) -> String {
        match self {
            Self::Rows(count) => counted(count, "row", "rows"),
            Self::Groups(count, Some(column)) => format!("{} by {column}", counted(count, "group", "groups")),
            Self::Groups(count, None) => counted(count, "group", "groups"),
        }
    }
}

/// Why a column or a stratum is uneven.
pub(crate) enum Unevenness<'a> {
    /// With its distance from the mean, in standard deviations.
    Outlier(f64),
    /// With the fewest in a part.
    WholeGroups(Units<'a>),
    RareCategories,
    /// With the fewest in a part.
    SmallPart(Units<'a>),
    SizesOrFixedRows,
    OtherColumns,
}

impl Unevenness<'_> {
    fn clause(self) -> String {
        match self {
            Self::Outlier(distance) => format!("one row is {distance:.1} SD from the mean"),
            Self::WholeGroups(fewest) => format!("groups stay whole, and a part has as few as {}", fewest.counted()),
            Self::RareCategories => "its rare categories were given a row in every part".into(),
            Self::SmallPart(fewest) => format!("a part has only {}", fewest.counted()),
            Self::SizesOrFixedRows => "the sizes or fixed rows allow no better".into(),
            Self::OtherColumns => "it was the best that was found for all columns together".into(),
        }
    }
}

/// Why some part lacks a category. `holders` are those that have it.
pub(crate) enum Absence<'a> {
    TooRare { holders: Units<'a>, parts: usize },
    SmallPart { rows: usize, categories: usize },
    Strata,
    Sizes { holders: Units<'a> },
}

impl Absence<'_> {
    fn clause(self) -> String {
        match self {
            Self::TooRare { holders, parts } => {
                let verb = if matches!(holders, Units::Rows(1) | Units::Groups(1, _)) { "has" } else { "have" };
                format!("{} {verb} it, and there are {parts} parts", holders.counted())
            }
            Self::SmallPart { rows, categories } => {
                format!("a part has {} for {categories} categories", counted(rows, "row", "rows"))
            }
            Self::Strata => "the strata come first, and no way was found to keep to both".into(),
            Self::Sizes { holders } => {
                format!("{} have it, but no way was found to give each part one within the sizes", holders.counted())
            }
        }
    }
}

pub(crate) fn uneven_stratum(columns: &[String], rows_off: f64, why: Unevenness) -> Remark {
    let message = format!("a stratum is {rows_off:.1} rows from its share: {}", why.clause());
    Remark::warning("uneven_stratum", message).with_columns(columns).with_option("stratify")
}

pub(crate) fn absent_category(column: &str, category: &str, count_by_part: &[usize], why: Absence) -> Remark {
    let reached = count_by_part.iter().filter(|&&count| count > 0).count();
    let [name, category] = [column, category].map(|name| excerpt(name, NAME_CHARACTERS));
    let message = format!("{name} {category:?} is in only {reached} of the parts: {}", why.clause());
    let lacking = (0..count_by_part.len()).filter(|&part| count_by_part[part] == 0);
    Remark::warning("absent_category", message).with_columns([column]).with_parts(lacking)
}

pub(crate) fn more_absent_categories(column: &str, count: usize) -> Remark {
    let (name, rest) = (excerpt(column, NAME_CHARACTERS), counted(count, "more category", "more categories"));
    let message = format!("{name} has {rest} that some part lacks; the balance has their counts");
    Remark::warning("more_absent_categories", message).with_columns([column])
}

pub(crate) fn more_columns_with_absences(columns: Vec<&str>) -> Remark {
    Remark::warning("more_absent_categories", other_columns("lack a category in some part", columns.len()))
        .with_columns(columns)
}

/// The bare fact, for parts that the search did not make and so cannot account for.
pub fn uneven_column(column: &str, smd: f64) -> Remark {
    let message = format!("{} is uneven, with an SMD of {smd:.2}", excerpt(column, NAME_CHARACTERS));
    Remark::warning("uneven_column", message).with_columns([column])
}

/// `has_rivals` says that other columns were balanced too.
pub(crate) fn uneven_column_because(column: &str, smd: f64, why: Unevenness, has_rivals: bool) -> Remark {
    let mut remark = uneven_column(column, smd);
    let advice = if has_rivals { ". A greater weight gives it more say" } else { "" };
    remark.message += &format!(": {}{advice}", why.clause());
    remark
}

pub(crate) fn more_uneven_columns(columns: Vec<&str>) -> Remark {
    Remark::warning("more_uneven_columns", other_columns("are uneven", columns.len())).with_columns(columns)
}

fn other_columns(fault: &str, count: usize) -> String {
    format!("other columns {fault} too, {count} in all; the balance has their figures")
}
