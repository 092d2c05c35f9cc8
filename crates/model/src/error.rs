//! Why input was refused.

use std::fmt;

/// The most characters of a file's name that a message shows.
const LONGEST_FILE_NAME: usize = 200;

/// Refused input: a stable code, the place, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    code: Code,
    /// The path to the faulty value. It is empty when the fault lies with the whole document.
    place: String,
    /// The rest of a sentence whose subject is the place.
    cause: String,
}

/// The kind of fault. [`InputError::code`] gives its stable name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// The text is not JSON.
    InvalidJson,
    /// A value has another type than its place needs.
    WrongType,
    /// An object has a field that it may not have.
    UnknownField,
    /// An object lacks a field that it needs.
    MissingField,
    /// Fields contradict each other, or one is given twice.
    ConflictingFields,
    /// The problem's `kind` is not one that exists.
    UnknownKind,
    /// An option is out of its range, or does not apply.
    InvalidOption,
    /// There is nothing to solve.
    Empty,
    /// A list does not have the length that it must.
    Ragged,
    /// A matrix is not square.
    NotSquare,
    /// A number is NaN or infinite.
    NotFinite,
    /// A matrix is not symmetric, or not Hermitian.
    NotHermitian,
    /// A matrix is not positive semidefinite.
    NotPsd,
    /// An index names something that does not exist.
    IndexOutOfRange,
    /// A weight is negative, or is otherwise not one that an edge can have.
    WeightNotPositive,
    /// A size is over its limit.
    TooLarge,
    /// The numbers are too large for double precision.
    Overflow,
    /// The numbers are too small for double precision.
    Underflow,
    /// A file cannot be read in its format.
    UnreadableFile,
    /// A file can be read in more than one way, and the user must say which.
    AmbiguousText,
    /// No split can meet all the constraints.
    ImpossibleSplit,
}

impl InputError {
    #[doc(hidden)]
    pub fn new(code: Code, cause: impl Into<String>) -> Self {
        Self { code, place: String::new(), cause: cause.into() }
    }

    /// Puts `outer`, a field or an index such as `[3]`, in front of the place.
    #[doc(hidden)]
    pub fn at(mut self, outer: impl fmt::Display) -> Self {
        self.place = joined(outer, &self.place);
        self
    }

    /// Puts a file's name in front of the place.
    #[doc(hidden)]
    pub fn in_file(mut self, name: &str) -> Self {
        let name = excerpt(name, LONGEST_FILE_NAME);
        self.place = if self.place.is_empty() { name } else { format!("{name}: {}", self.place) };
        self
    }

    /// A stable name for the cause, such as `not_psd`.
    pub fn code(&self) -> &'static str {
        match self.code {
            Code::InvalidJson => "invalid_json",
            Code::WrongType => "wrong_type",
            Code::UnknownField => "unknown_field",
            Code::MissingField => "missing_field",
            Code::ConflictingFields => "conflicting_fields",
            Code::UnknownKind => "unknown_kind",
            Code::InvalidOption => "invalid_option",
            Code::Empty => "empty",
            Code::Ragged => "ragged",
            Code::NotSquare => "not_square",
            Code::NotFinite => "not_finite",
            Code::NotHermitian => "not_hermitian",
            Code::NotPsd => "not_psd",
            Code::IndexOutOfRange => "index_out_of_range",
            Code::WeightNotPositive => "weight_not_positive",
            Code::TooLarge => "too_large",
            Code::Overflow => "overflow",
            Code::Underflow => "underflow",
            Code::UnreadableFile => "unreadable_file",
            Code::ImpossibleSplit => "impossible_split",
            Code::AmbiguousText => "ambiguous_text",
        }
    }

    /// The path to the faulty value, such as `problem.matrices[17]`; `None` for the document as a whole.
    pub fn place(&self) -> Option<&str> {
        (!self.place.is_empty()).then_some(&self.place)
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.place().unwrap_or("the input"), self.cause)
    }
}

impl std::error::Error for InputError {}

/// Returns the path to `inner` within `outer`. Either may be empty.
pub(super) fn joined(outer: impl fmt::Display, inner: &str) -> String {
    let outer = outer.to_string();
    let dot = if outer.is_empty() || inner.is_empty() || inner.starts_with('[') { "" } else { "." };
    format!("{outer}{dot}{inner}")
}

/// Cuts a text of the user's to so many `characters`, so that a message stays short whatever was sent.
pub fn excerpt(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Writes a count with its noun, such as "1 entry" or "3 entries".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Writes a list such as "a, b, c and 5 more", which describes at most `most` of the items.
pub fn listed(items: &[usize], most: usize, describe: impl Fn(usize) -> String) -> String {
    let shown = items.iter().take(most).map(|&item| describe(item)).collect::<Vec<_>>().join(", ");
    if items.len() > most { format!("{shown} and {} more", items.len() - most) } else { shown }
}
