//! A problem with its name and options: what a client submits.

use serde::de::MapAccess;

use crate::problem::json::{Field, Fields, ProblemFields, read_document};
use crate::problem::{Code, InputError};
use crate::{Options, Problem};

const MAX_NAME_CHARACTERS: usize = 1000;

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
        let JobFields { name, problem, options } = read_document(json)?;
        let options = options.unwrap_or_default();
        options.check()?;
        check_name(name.as_deref().unwrap_or_default()).map_err(|error| error.at("name"))?;
        let problem = problem.ok_or_else(|| InputError::new(Code::MissingField, "is missing"));
        let problem = problem.and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
        crate::sdp::check_size(&problem, &options)?;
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

#[derive(Default)]
struct JobFields {
    name: Option<String>,
    problem: Option<ProblemFields>,
    options: Option<Options>,
}

impl Fields for JobFields {
    const NAMES: &[&str] = &["name", "problem", "options"];

    fn read<'de, A: MapAccess<'de>>(&mut self, name: &'static str, field: Field<'_, A>) -> Result<(), A::Error> {
        match name {
            "name" => self.name = field.value(Code::WrongType)?,
            "problem" => self.problem = Some(field.object()?),
            _ => self.options = field.value(Code::InvalidOption)?,
        }
        Ok(())
    }
}
