//! Checking a result against its problem.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::Shared;
use super::capacity::SizeLimits;
use super::error::ApiError;
use super::upload::Upload;
use crate::certificate::Solution;
use crate::model::Options;
use crate::model::Problem;
use crate::model::json::{ProblemFields, fields, read_document};
use crate::model::{Code, InputError};

/// A problem that needs no more memory than this never waits for a larger one.
const SMALL_BYTES: u64 = 128 << 20;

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
    let sizes = capacity.sizes;
    if !upload.is_large() {
        // A short body can still be a large problem. It is then read again, so that only its text waits in memory.
        let upload = upload.clone();
        let if_small = move || Case::read(&upload, sizes).map(|case| (case.bytes <= SMALL_BYTES).then(|| case.judge()));
        if let Some(verdict) = capacity.small_verifications.run(if_small).await?? {
            return Ok(Json(verdict));
        }
    }
    Ok(Json(capacity.large_verifications.run(move || Case::read(&upload, sizes).map(Case::judge)).await??))
}

struct Case {
    problem: Problem,
    result: Solution,
    /// The memory that solving the problem takes, which stands in for that of verifying.
    bytes: u64,
}

impl Case {
    fn read(upload: &Upload, sizes: SizeLimits) -> Result<Self, InputError> {
        let Verification { problem, result, .. } = read_document(&upload.bytes)?;
        let missing = || InputError::new(Code::MissingField, "is missing");
        let result = result.ok_or_else(|| missing().at("result"))?;
        let problem =
            problem.ok_or_else(missing).and_then(ProblemFields::validate).map_err(|error| error.at("problem"))?;
        Ok(Self { bytes: sizes.admit(&problem, &Options::default())?, problem, result })
    }

    fn judge(self) -> Verdict {
        match crate::certificate::verify(&self.problem, &self.result) {
            Ok(()) => Verdict { valid: true, code: None, reason: None },
            Err(rejection) => {
                Verdict { valid: false, code: Some(rejection.code()), reason: Some(rejection.to_string()) }
            }
        }
    }
}
