//! Listing, cancelling and deleting the jobs that match a filter.

use axum::body::HttpBody;
use axum::extract::{RawQuery, Request, State};
use axum::{Extension, Json};
use serde::Serialize;
use tracing::info;
use utoipa::{IntoParams, ToSchema};

use super::Shared;
use super::access::Owner;
use super::error::{ApiError, Code};
use super::filter::{self, FilterParams, invalid};
use crate::service::config::name_of_owner;
use crate::service::store::{Filter, JobRecord};

/// How many jobs a page lists if the request has no `limit`.
const DEFAULT_PAGE_SIZE: u32 = 50;
/// The largest `limit` that a request may have.
const MAX_PAGE_SIZE: u32 = 500;

#[derive(Default, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct PageParams {
    /// The most jobs on a page.
    #[param(minimum = 1, maximum = 500, default = 50)]
    limit: Option<u32>,
    /// The previous page's `next_cursor`.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
}

impl PageParams {
    /// Takes a parameter, and returns whether it is one of these.
    fn read(&mut self, name: &str, value: &str) -> Result<bool, ApiError> {
        let wrong = |error| invalid(format!("{name}: {error}"));
        match name {
            "limit" => filter::set(&mut self.limit, name, value.parse().map_err(wrong)?)?,
            "cursor" => filter::set(&mut self.cursor, name, value.parse().map_err(wrong)?)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct Page {
    jobs: Vec<JobRecord>,
    /// `null` on the last page.
    next_cursor: Option<String>,
}

/// List jobs
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(FilterParams, PageParams), responses(
    (status = 200, description = "The caller's jobs that match every filter, newest first", body = Page),
))]
pub(super) async fn list(
    State(service): Shared,
    Extension(Owner(owner)): Extension<Owner>,
    RawQuery(query): RawQuery,
) -> Result<Json<Page>, ApiError> {
    let mut page = PageParams::default();
    let filter = filter::read(query.as_deref(), |name, value| page.read(name, value))?;
    let limit = page.limit.unwrap_or(DEFAULT_PAGE_SIZE);
    if !(1..=MAX_PAGE_SIZE).contains(&limit) {
        return Err(ApiError::new(Code::InvalidQuery, format!("limit must be from 1 to {MAX_PAGE_SIZE}, not {limit}")));
    }
    // One job more than the page holds shows whether another page follows.
    let mut jobs = service.store.list(&owner, &filter, page.cursor.unwrap_or(i64::MAX), limit + 1).await?;
    let more = jobs.len() > limit as usize;
    jobs.truncate(limit as usize);
    let next_cursor = jobs.last().filter(|_| more).map(|job| job.seq.to_string());
    Ok(Json(Page { jobs, next_cursor }))
}

#[derive(Serialize, ToSchema)]
pub(super) struct Cancelled {
    /// How many jobs were cancelled or asked to stop.
    cancelled: u64,
}

/// Cancel the jobs that match
///
/// At least one filter is needed. Jobs that have ended are left as they are. Safe to repeat.
#[utoipa::path(post, path = "/v1/jobs/cancel", tag = "jobs", params(FilterParams), responses(
    (status = 200, description = "The queued jobs are cancelled, and the running ones are stopping", body = Cancelled),
))]
pub(super) async fn cancel_matching(
    State(service): Shared,
    Extension(Owner(owner)): Extension<Owner>,
    request: Request,
) -> Result<Json<Cancelled>, ApiError> {
    let cancelled = service.store.cancel_matching(&owner, &required_filter(request)?).await?;
    info!(owner = name_of_owner(&owner), jobs = cancelled, "jobs cancelled");
    Ok(Json(Cancelled { cancelled }))
}

#[derive(Serialize, ToSchema)]
pub(super) struct Deleted {
    /// How many jobs were deleted.
    deleted: u64,
}

/// Delete the jobs that match
///
/// At least one filter is needed. Safe to repeat.
#[utoipa::path(delete, path = "/v1/jobs", tag = "jobs", params(FilterParams), responses(
    (status = 200, description = "They are gone", body = Deleted),
))]
pub(super) async fn delete_matching(
    State(service): Shared,
    Extension(Owner(owner)): Extension<Owner>,
    request: Request,
) -> Result<Json<Deleted>, ApiError> {
    let deleted = service.store.delete_matching(&owner, &required_filter(request)?).await?;
    info!(owner = name_of_owner(&owner), jobs = deleted, "jobs deleted");
    Ok(Json(Deleted { deleted }))
}

fn required_filter(request: Request) -> Result<Filter, ApiError> {
    // Filters in a body would be passed over, and more jobs taken than were meant.
    if request.body().size_hint().exact() != Some(0) {
        return Err(ApiError::new(
            Code::InvalidQuery,
            "this request takes no body; its filters go in the query string",
        ));
    }
    let filter = filter::read(request.uri().query(), |_, _| Ok(false))?;
    if filter.is_empty() {
        return Err(invalid("it has no filter, and would take every job; give one, such as status=queued"));
    }
    Ok(filter)
}
