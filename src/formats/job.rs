//! A problem with its name and options: what a client submits.

use super::Packed;
use crate::model::Options;
use crate::model::Problem;
use crate::model::json::{ProblemFields, fields, read_document};
use crate::model::{Code, InputError};
use crate::solver::check_size;

const MAX_NAME_CHARACTERS: usize = 1000;

/// How a job's bytes are to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    #[default]
    Json,
    Packed,
}

impl Form {
    /// About how many times larger the same job is as JSON.
    pub fn growth(self) -> u64 {
        if self == Self::Packed { 5 } else { 1 }
    }
}

/// A job that has passed validation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The user's own name for it.
    pub name: Option<String>,
    /// What is to be solved.
    pub problem: Problem,
    /// How.
    pub options: Options,
}

impl Job {
    /// Reads and validates a job. An error's place starts at the job, as in `problem.matrices[17]`.
    ///
    /// ```
    /// let job = signwalk::Job::from_json(br#"{"problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}}"#)?;
    /// assert_eq!(job.problem.labels(), 2);
    /// # Ok::<(), signwalk::InputError>(())
    /// ```
    pub fn from_json(json: &[u8]) -> Result<Self, InputError> {
        Self::validated(read_document(json)?)
    }

    pub(crate) fn from_packed(bytes: &[u8]) -> Result<Self, InputError> {
        let packed = Packed::open(bytes)?;
        let mut submission: Submission = read_document(&packed.json)?;
        if let Some((problem, numbers)) = submission.problem.as_mut().zip(packed.numbers()) {
            problem.insert(numbers, packed.is_square);
        }
        Self::validated(submission)
    }

    pub(crate) fn read(bytes: &[u8], form: Form) -> Result<Self, InputError> {
        match form {
            Form::Json => Self::from_json(bytes),
            Form::Packed => Self::from_packed(bytes),
        }
    }

    fn validated(Submission { name, problem, options, .. }: Submission) -> Result<Self, InputError> {
        let options = options.unwrap_or_default();
        options.check()?;
        check_name(name.as_deref().unwrap_or_default()).map_err(|error| error.at("name"))?;
        let problem = problem.ok_or_else(|| InputError::new(Code::MissingField, "is missing"));
        let problem = problem.and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
        check_size(&problem, &options)?;
        Ok(Self { name, problem, options })
    }
}

/// A name is repeated in every status and listing, and PostgreSQL cannot store a NUL.
fn check_name(name: &str) -> Result<(), InputError> {
    if name.chars().nth(MAX_NAME_CHARACTERS).is_some() {
        return Err(InputError::new(Code::TooLarge, format!("is longer than {MAX_NAME_CHARACTERS} characters")));
    }
    if name.contains('\0') {
        return Err(InputError::new(Code::WrongType, "must be text, but holds a NUL character"));
    }
    Ok(())
}

fields! {
    /// A job, as it is submitted.
    #[schema(examples(json!({"name": "pair", "problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}})))]
    pub(crate) struct Submission {
        /// Your own name for it.
        #[schema(max_length = 1000)]
        name: String = value(Code::WrongType),
        #[schema(value_type = ProblemFields)]
        problem: ProblemFields = object(),
        options: Options = value(Code::InvalidOption),
    }
}
