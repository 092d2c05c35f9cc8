//! Why input was refused.

use std::fmt;

/// Refused input: a stable code, the place, and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    code: Code,
    /// Empty when the fault lies with the whole document.
    place: String,
    /// The rest of a sentence whose subject is the place.
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    InvalidJson,
    WrongType,
    UnknownField,
    MissingField,
    ConflictingFields,
    UnknownKind,
    InvalidOption,
    Empty,
    Ragged,
    NotSquare,
    NotFinite,
    NotHermitian,
    NotPsd,
    IndexOutOfRange,
    WeightNotPositive,
    TooLarge,
    Overflow,
    Underflow,
    UnreadableFile,
    AmbiguousText,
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
        let name = excerpt(name, 200);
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

/// The path to `inner` within `outer`; either may be empty.
pub(super) fn joined(outer: impl fmt::Display, inner: &str) -> String {
    let outer = outer.to_string();
    let dot = if outer.is_empty() || inner.is_empty() || inner.starts_with('[') { "" } else { "." };
    format!("{outer}{dot}{inner}")
}

/// The start of a text of the user's, so that a message stays short whatever was sent.
pub fn excerpt(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Such as "1 entry" or "3 entries".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Such as "a, b, c and 5 more", with at most `most` of the items.
pub fn listed(items: &[usize], most: usize, describe: impl Fn(usize) -> String) -> String {
    let shown = items.iter().take(most).map(|&item| describe(item)).collect::<Vec<_>>().join(", ");
    if items.len() > most { format!("{shown} and {} more", items.len() - most) } else { shown }
}
