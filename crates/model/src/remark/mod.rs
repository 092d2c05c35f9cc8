//! What is worth knowing about an input, a run or an answer. `docs/remarks.md` lists the codes.
//!
//! This is only the type. Each layer makes its own sentences, in a module named `remarks`, with a function for each.

mod details;
mod text;

pub use details::RemarkDetails;
pub(crate) use details::given_remarks;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

/// The most entries in each of a subject's lists.
const MAX_LISTED: usize = 12;

/// Something about the input, the run or the answer that the user should know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Remark {
    /// A stable name, such as `self_loops`. Later releases add more.
    pub code: String,
    /// Whether it calls for attention. A level that this release does not know is read as a warning.
    #[serde(deserialize_with = "any_level")]
    pub level: RemarkLevel,
    /// What it is about. It is left out of the JSON if it names nothing.
    #[serde(default, skip_serializing_if = "Subject::is_empty")]
    pub subject: Subject,
    /// The sentence, for people. Its wording may change.
    pub message: String,
}

/// Whether a remark calls for attention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RemarkLevel {
    /// It only says how the input was used.
    Note,
    /// Any other remark.
    Warning,
}

/// What a remark is about. A list has at most the first 12, and what does not apply is left out of the JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Subject {
    /// A file's name; of several, the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Rows of that file, numbered from 1 as its lines are.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<usize>,
    /// Columns, or attributes of a graph's edges, by name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// Parts of a split, from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<usize>,
    /// Indices into `edges`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<usize>,
    /// Indices into `weightings`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub weightings: Vec<usize>,
    /// The option that it concerns or that settles it, named as a field of an upload or a job, such as `header`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub option: Option<String>,
}

impl Subject {
    /// Whether it names nothing, as for a remark on the problem as a whole.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

// For the layers' catalogues. These may change in any release.
#[doc(hidden)]
impl Remark {
    pub fn note(code: &str, message: impl Into<String>) -> Self {
        Self { level: RemarkLevel::Note, ..Self::warning(code, message) }
    }

    pub fn warning(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), level: RemarkLevel::Warning, subject: Subject::default(), message: message.into() }
    }

    pub fn with_file(mut self, name: &str) -> Self {
        self.subject.file = Some(name.into());
        self
    }

    pub fn with_rows(mut self, rows: impl IntoIterator<Item = usize>) -> Self {
        self.subject.rows = first_few(rows);
        self
    }

    pub fn with_columns(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.subject.columns = first_few(names.into_iter().map(Into::into));
        self
    }

    pub fn with_parts(mut self, parts: impl IntoIterator<Item = usize>) -> Self {
        self.subject.parts = first_few(parts);
        self
    }

    pub fn with_edges(mut self, edges: impl IntoIterator<Item = usize>) -> Self {
        self.subject.edges = first_few(edges);
        self
    }

    pub fn with_weightings(mut self, weightings: impl IntoIterator<Item = usize>) -> Self {
        self.subject.weightings = first_few(weightings);
        self
    }

    pub fn with_option(mut self, name: &str) -> Self {
        self.subject.option = Some(name.into());
        self
    }

    /// The sentences alone, as the fields that hold only text have them.
    pub fn messages(remarks: &[Self]) -> Vec<String> {
        remarks.iter().map(|remark| remark.message.clone()).collect()
    }
}

fn first_few<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().take(MAX_LISTED).collect()
}

fn any_level<'de, D: Deserializer<'de>>(deserializer: D) -> Result<RemarkLevel, D::Error> {
    Ok(if String::deserialize(deserializer)? == "note" { RemarkLevel::Note } else { RemarkLevel::Warning })
}
