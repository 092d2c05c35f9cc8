//! A problem with its name and options: what a client submits.

use std::collections::BTreeMap;

use signwalk_model::json::{ProblemFields, fields, read_document};
use signwalk_model::{Code, InputError, Options, Problem};

use crate::check_size;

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
    /// What the job asks of a service, which checks it. A solve makes no use of it.
    #[doc(hidden)]
    pub handling: Handling,
}

/// How a service is to queue a job, file it and announce its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Handling {
    /// The user's own keys and values, by which the job can be found again.
    pub metadata: Metadata,
    /// Orders one owner's jobs: a higher one goes first.
    pub priority: i64,
    /// The URL that is called when the job ends.
    pub webhook: Option<String>,
}

type Metadata = BTreeMap<String, String>;

impl Job {
    /// Reads and validates a job. An error's place starts at the job, as in `problem.matrices[17]`.
    ///
    /// ```
    /// let job = signwalk_solver::Job::from_json(br#"{"problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}}"#)?;
    /// assert_eq!(job.problem.items(), 2);
    /// # Ok::<(), signwalk_solver::InputError>(())
    /// ```
    pub fn from_json(json: &[u8]) -> Result<Self, InputError> {
        read_document::<Submission>(json)?.validate()
    }
}

impl Submission {
    /// The problem's fields, so that a reader can put in the numbers that it holds apart.
    pub fn problem_mut(&mut self) -> Option<&mut ProblemFields> {
        self.problem.as_mut()
    }

    /// The job, if it passes validation.
    pub fn validate(self) -> Result<Job, InputError> {
        let Self { name, problem, options, metadata, priority, webhook, .. } = self;
        let options = options.unwrap_or_default();
        options.check()?;
        check_name(name.as_deref().unwrap_or_default()).map_err(|error| error.at("name"))?;
        let problem = problem.ok_or_else(|| InputError::new(Code::MissingField, "is missing"));
        let problem = problem.and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
        check_size(&problem, &options)?;
        let handling = Handling { metadata: metadata.unwrap_or_default(), priority: priority.unwrap_or(0), webhook };
        Ok(Job { name, problem, options, handling })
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
    pub struct Submission {
        /// Your own name for it.
        #[schema(max_length = 1000)]
        name: String = value(Code::WrongType),
        #[schema(value_type = ProblemFields)]
        problem: ProblemFields = object(),
        options: Options = value(Code::InvalidOption),
        /// Your own keys and values, which come back with the job and can filter the list. There may be 32. A key has
        /// up to 64 letters, digits and `_.:/-`, and a value up to 256 characters.
        #[schema(value_type = Option<BTreeMap<String, String>>)]
        metadata: Metadata = value(Code::WrongType),
        /// Orders your own jobs in the queue: a higher one goes first. The default is 0.
        #[schema(minimum = -100, maximum = 100)]
        priority: i64 = value(Code::InvalidOption),
        /// A URL that is called when the job ends. Its host must be among the setting `webhook_hosts`.
        #[schema(max_length = 2000)]
        webhook: String = value(Code::WrongType),
    }
}
