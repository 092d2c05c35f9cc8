//! What a job asks of the service beside its solving: its metadata, its priority and its webhook.

use std::ops::RangeInclusive;

use signwalk_model::{Code, InputError, excerpt};
use signwalk_solver::Handling;

use super::error::ApiError;
use super::webhooks;
use crate::service::config::Config;
use crate::service::store::{Metadata, NewJob};

/// The limits on metadata, which is repeated in every poll and every webhook.
const MAX_PAIRS: usize = 32;
const MAX_KEY_CHARACTERS: usize = 64;
const MAX_VALUE_CHARACTERS: usize = 256;

const PRIORITIES: RangeInclusive<i64> = -100..=100;

/// Checks the handling that was asked for, and gives it to the job.
pub(super) fn apply(handling: Handling, job: &mut NewJob, config: &Config) -> Result<(), ApiError> {
    let Handling { metadata, priority, webhook } = handling;
    check_metadata(&metadata)?;
    if !PRIORITIES.contains(&priority) {
        return Err(wrong_priority(&priority.to_string()).into());
    }
    job.webhook = webhook.map(|url| webhooks::admit(&url, &job.owner, config)).transpose()?;
    job.metadata = metadata;
    job.priority = priority;
    Ok(())
}

fn wrong_priority(given: &str) -> InputError {
    let (lowest, highest) = PRIORITIES.into_inner();
    let cause = format!("must be a whole number from {lowest} to {highest}, not {}", excerpt(given, 40));
    InputError::new(Code::InvalidOption, cause).at("priority")
}

pub(super) fn check_metadata(metadata: &Metadata) -> Result<(), InputError> {
    let refuse = |code: Code, cause: String| Err(InputError::new(code, cause).at("metadata"));
    if metadata.len() > MAX_PAIRS {
        return refuse(Code::TooLarge, format!("has {} keys, and the limit is {MAX_PAIRS}", metadata.len()));
    }
    for (key, value) in metadata {
        let is_plain = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.:/-".contains(&byte));
        if !is_plain || !(1..=MAX_KEY_CHARACTERS).contains(&key.len()) {
            let key = excerpt(key, MAX_KEY_CHARACTERS);
            let cause =
                format!("has the key {key:?}, but a key is 1 to {MAX_KEY_CHARACTERS} letters, digits and _.:/-");
            return refuse(Code::InvalidOption, cause);
        }
        let fault = match value.chars().nth(MAX_VALUE_CHARACTERS) {
            Some(_) => InputError::new(Code::TooLarge, format!("is longer than {MAX_VALUE_CHARACTERS} characters")),
            None if value.contains('\0') => InputError::new(Code::WrongType, "must be text, but holds a NUL character"),
            None => continue,
        };
        return Err(fault.at(key).at("metadata"));
    }
    Ok(())
}

/// Takes an upload's field into `handling`, and returns whether it is one of those that belong there.
pub(super) fn read_field(handling: &mut Handling, name: &str, text: &str) -> Result<bool, InputError> {
    let pairs: Metadata = match (name, name.strip_prefix("metadata.")) {
        ("priority", _) => {
            handling.priority = text.trim().parse().map_err(|_| wrong_priority(text))?;
            return Ok(true);
        }
        ("webhook", _) if handling.webhook.is_some() => return Err(given_twice().at(name)),
        ("webhook", _) => {
            handling.webhook = Some(text.to_owned());
            return Ok(true);
        }
        ("metadata", _) => serde_json::from_str(text).map_err(|error| {
            let cause = format!("is not a JSON object of strings: {}", excerpt(&error.to_string(), 200));
            InputError::new(Code::WrongType, cause).at(name)
        })?,
        (_, Some(key)) => [(key.to_owned(), text.to_owned())].into(),
        _ => return Ok(false),
    };
    for (key, value) in pairs {
        if handling.metadata.contains_key(&key) {
            return Err(given_twice().at(excerpt(&key, MAX_KEY_CHARACTERS)).at("metadata"));
        }
        handling.metadata.insert(key, value);
    }
    Ok(true)
}

fn given_twice() -> InputError {
    InputError::new(Code::ConflictingFields, "is given twice")
}
