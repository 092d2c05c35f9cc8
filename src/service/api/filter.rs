//! The query string that picks some of an owner's jobs.

use jiff::Timestamp;
use serde::de::DeserializeOwned;
use signwalk_model::{Kind, excerpt};
use utoipa::IntoParams;

use super::error::{ApiError, Code};
use super::handling::check_metadata;
use crate::service::store::{Filter, QuestionKind, Status};

/// The filters, as the description lists them.
#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
#[expect(dead_code, reason = "a query string with repeated and dotted names is read by `read`")]
pub(super) struct FilterParams {
    /// Only jobs with one of these statuses. Repeat it, or put commas between.
    status: Option<Vec<Status>>,
    /// `KEY=VALUE`: only jobs whose metadata has all of these. The parameter `metadata.KEY` with the value says the same.
    metadata: Option<Vec<String>>,
    /// Only jobs with exactly this name.
    name: Option<String>,
    /// Only jobs whose name holds this text, in upper or lower case.
    #[param(min_length = 1)]
    search: Option<String>,
    /// Only jobs of this kind.
    kind: Option<Kind>,
    /// Only jobs that ask for this.
    question: Option<QuestionKind>,
    /// Only tables, or only the others.
    table: Option<bool>,
    /// Only jobs that were created at this time or later. A date stands for its start in UTC.
    #[param(format = DateTime)]
    created_after: Option<String>,
    /// Only jobs that were created before this time.
    #[param(format = DateTime)]
    created_before: Option<String>,
}

pub(super) fn invalid(cause: impl std::fmt::Display) -> ApiError {
    ApiError::new(Code::InvalidQuery, format!("the query string is wrong: {cause}"))
}

/// Reads the filter. Any other parameter is handed to `other`, which returns whether it takes it.
pub(super) fn read(
    query: Option<&str>,
    mut other: impl FnMut(&str, &str) -> Result<bool, ApiError>,
) -> Result<Filter, ApiError> {
    let mut filter = Filter::default();
    for (name, value) in url::form_urlencoded::parse(query.unwrap_or_default().as_bytes()) {
        let (name, value) = (name.as_ref(), value.as_ref());
        match (name, name.strip_prefix("metadata.")) {
            ("status", _) => {
                for status in value.split(',') {
                    let status = word(name, status)?;
                    filter.statuses.extend((!filter.statuses.contains(&status)).then_some(status));
                }
            }
            ("metadata", _) => {
                let (key, value) = value.split_once('=').ok_or_else(|| invalid("metadata must be KEY=VALUE"))?;
                add_pair(&mut filter, key, value)?;
            }
            (_, Some(key)) => add_pair(&mut filter, key, value)?,
            ("name", _) => set(&mut filter.name, name, value.to_owned())?,
            // It would match every named job, and a script's unset variable must not delete those.
            ("search", _) if value.is_empty() => return Err(invalid("search is empty")),
            ("search", _) if value.len() > MAX_SEARCH_BYTES => return Err(invalid("search is longer than any name")),
            ("search", _) => set(&mut filter.search, name, value.to_owned())?,
            ("kind", _) => set(&mut filter.kind, name, word(name, value)?)?,
            ("question", _) => set(&mut filter.question, name, word(name, value)?)?,
            ("table", _) => {
                set(&mut filter.is_table, name, value.parse().map_err(|_| invalid("table must be true or false"))?)?;
            }
            ("created_after", _) => set(&mut filter.created_from, name, milliseconds(name, value)?)?,
            ("created_before", _) => set(&mut filter.created_before, name, milliseconds(name, value)?)?,
            _ if other(name, value)? => {}
            _ => return Err(invalid(format!("unknown field `{}`; /docs lists the filters", excerpt(name, 60)))),
        }
    }
    check_metadata(&filter.metadata).map_err(invalid)?;
    Ok(filter)
}

/// A name has at most 1,000 characters. SQLite refuses a pattern that is many times longer.
const MAX_SEARCH_BYTES: usize = 4000;

pub(super) fn set<T>(field: &mut Option<T>, name: &str, value: T) -> Result<(), ApiError> {
    field.replace(value).map_or(Ok(()), |_| Err(invalid(format!("{name} is given twice"))))
}

fn add_pair(filter: &mut Filter, key: &str, value: &str) -> Result<(), ApiError> {
    let earlier = filter.metadata.insert(key.to_owned(), value.to_owned());
    earlier.map_or(Ok(()), |_| Err(invalid(format!("metadata.{} is given twice", excerpt(key, 60)))))
}

/// One of an enum's names in JSON.
fn word<T: DeserializeOwned>(name: &str, value: &str) -> Result<T, ApiError> {
    serde_json::from_value(excerpt(value, 60).into()).map_err(|error| invalid(format!("{name}: {error}")))
}

/// The first whole millisecond from a time on.
fn milliseconds(name: &str, value: &str) -> Result<i64, ApiError> {
    let start_of_day = || format!("{value}T00:00:00Z").parse().ok();
    // The + of an offset arrives as a space unless it was escaped.
    let time = value.parse().ok().or_else(|| value.replace(' ', "+").parse().ok()).or_else(start_of_day);
    let time: Timestamp = time.ok_or_else(|| {
        invalid(format!("{name} must be a time such as 2026-03-01T09:00:00Z or a date, not {:?}", excerpt(value, 60)))
    })?;
    Ok(time.as_millisecond() + i64::from(time.subsec_nanosecond() % 1_000_000 > 0))
}
