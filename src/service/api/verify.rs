//! Checking a result against its problem.

use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use signwalk_certificate::{Solution, verify_until};
use signwalk_model::json::{ProblemFields, fields, read_document};
use signwalk_model::{Code, InputError, Problem};
use signwalk_solver::Estimate;
use utoipa::ToSchema;

use super::Shared;
use super::capacity::SizeLimits;
use super::error::ApiError;
use super::limiter::{Limiter, reading_seconds};
use super::upload::Upload;
use crate::service::overrun;

/// A problem that needs no more memory than this is verified among the small ones. Raising it lets them use more memory
/// together.
const SMALL_BYTES: u64 = 128 << 20;
/// An exhaustive search that takes longer than this starts again among the large verifications. Raising it lets one
/// hold up the small ones longer.
const SMALL_SEARCH: Duration = Duration::from_secs(2);

fields! {
    /// A result, and the problem that it claims to answer.
    pub(super) struct Verification {
        #[schema(value_type = ProblemFields)]
        problem: ProblemFields = object(),
        #[schema(value_type = Solution)]
        result: Solution = value(Code::WrongType),
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct Verdict {
    /// Whether every claim of the result holds.
    valid: bool,
    /// A stable name for the first claim that does not.
    code: Option<&'static str>,
    /// Why it does not.
    reason: Option<String>,
}

/// Check a result
///
/// Recomputes every claim of a result from the problem alone.
#[utoipa::path(post, path = "/v1/verify", tag = "verification", request_body = Verification, responses(
    (status = 200, description = "The verdict", body = Verdict),
    (status = 422, description = "The body is not a valid problem and a result, or is `too_large`"),
))]
pub(super) async fn verify(State(service): Shared, upload: Upload) -> Result<Json<Verdict>, ApiError> {
    let (capacity, upload) = (&service.capacity, Arc::new(upload));
    // A short body can still be a large problem. It is then read again, so that only its text waits in memory.
    if !upload.is_large()
        && let Some(verdict) = verify_in(&capacity.small_verifications, &upload, capacity.sizes, true).await?
    {
        return Ok(Json(verdict));
    }
    let verdict = verify_in(&capacity.large_verifications, &upload, capacity.sizes, false).await?;
    verdict.map(Json).ok_or_else(|| ApiError::internal("a verification stopped for no reason"))
}

/// Verifies the upload under a permit of `limiter`. Returns `None` if `only_small` is set and the case is not small.
async fn verify_in(
    limiter: &Limiter,
    upload: &Arc<Upload>,
    sizes: SizeLimits,
    only_small: bool,
) -> Result<Option<Verdict>, ApiError> {
    let (permit, upload) = (limiter.acquire().await?, upload.clone());
    let case = permit.run(reading_seconds(upload.bytes.len()), move || Case::read(&upload, sizes)).await??;
    if only_small && case.estimate.bytes > SMALL_BYTES {
        return Ok(None);
    }
    // This is dropped with the request when the client goes, or when the verification is given up.
    let request = Arc::new(());
    let (waiting, until) = (Arc::downgrade(&request), only_small.then(|| Instant::now() + SMALL_SEARCH));
    permit.run(case.estimate.seconds, move || case.check(&waiting, until)).await?
}

struct Case {
    problem: Problem,
    result: Solution,
    estimate: Estimate,
}

impl Case {
    fn read(upload: &Upload, sizes: SizeLimits) -> Result<Self, InputError> {
        let Verification { problem, result, .. } = read_document(&upload.bytes)?;
        let missing = || InputError::new(Code::MissingField, "is missing");
        let result = result.ok_or_else(|| missing().at("result"))?;
        let problem =
            problem.ok_or_else(missing).and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
        let estimate = Estimate::of_verifying(&problem, &result);
        sizes.admit(&problem, estimate)?;
        Ok(Self { problem, result, estimate })
    }

    /// Returns `None` if the check was stopped, because the request is no longer `waiting` or `until` has passed.
    fn check(self, waiting: &Weak<()>, until: Option<Instant>) -> Result<Option<Verdict>, ApiError> {
        let stop = || waiting.strong_count() == 0 || until.is_some_and(|until| Instant::now() > until);
        let threads = overrun::threads("verifier", 0).map_err(ApiError::internal)?;
        Ok(match threads.install(|| verify_until(&self.problem, &self.result, &stop)) {
            Ok(()) => Some(Verdict { valid: true, code: None, reason: None }),
            Err(rejection) if rejection.code() == "wrong_lower_bound" && stop() => None,
            Err(rejection) => {
                Some(Verdict { valid: false, code: Some(rejection.code()), reason: Some(rejection.to_string()) })
            }
        })
    }
}
