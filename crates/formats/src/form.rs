//! The two forms in which a job is stored and sent: JSON, and packed.

use signwalk_model::InputError;
use signwalk_model::json::read_document;
use signwalk_solver::{Job, Submission};

use crate::Packed;

/// How a job's bytes are to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    /// The JSON document that a client sent.
    #[default]
    Json,
    /// The binary form that is made from uploaded files; see [`Packed`].
    Packed,
}

impl Form {
    /// About how many times larger the same job is as JSON.
    pub fn growth(self) -> u64 {
        if self == Self::Packed { 5 } else { 1 }
    }

    /// Reads and validates a job in this form.
    pub fn read(self, bytes: &[u8]) -> Result<Job, InputError> {
        if self == Self::Json {
            return Job::from_json(bytes);
        }
        let packed = Packed::open(bytes)?;
        let mut submission: Submission = read_document(&packed.json)?;
        if let Some((problem, numbers)) = submission.problem_mut().zip(packed.numbers()) {
            problem.insert(numbers, packed.is_square);
        }
        submission.validate()
    }
}
