//! The body of a webhook's request.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use crate::service::config::BasePath;
use crate::service::store::{DueDelivery, Ending, Status, rfc3339};

/// The announcement that a job has ended.
#[derive(Serialize, ToSchema)]
#[schema(as = WebhookEvent)]
pub(crate) struct Event {
    /// `job.succeeded`, `job.failed`, `job.cancelled`, or `job.deleted` for a job that was deleted before it ended.
    r#type: &'static str,
    /// When the job ended.
    #[schema(format = DateTime)]
    timestamp: String,
    data: EndedJob,
}

/// A job as it ended. Fields that do not apply are `null`.
#[derive(Serialize, ToSchema)]
struct EndedJob {
    #[schema(format = "uuid")]
    id: String,
    name: Option<String>,
    status: Status,
    /// The value of its result, if it has one.
    value: Option<f64>,
    /// What `value` is: `discrepancy`, `thinness`, `deviation` or `error`.
    measure: String,
    /// Why it failed.
    error_code: Option<String>,
    metadata: BTreeMap<String, String>,
    paths: JobPaths,
}

/// Where a job's documents are on the service. They start with the setting `base_path`.
#[derive(Serialize, ToSchema)]
struct JobPaths {
    job: String,
    result: Option<String>,
    certificate: Option<String>,
}

impl Event {
    pub(super) fn of(due: &DueDelivery, base_path: &BasePath) -> Self {
        let (r#type, status) = match due.ending {
            Ending::Succeeded => ("job.succeeded", Status::Succeeded),
            Ending::Failed => ("job.failed", Status::Failed),
            Ending::Cancelled => ("job.cancelled", Status::Cancelled),
            Ending::Deleted => ("job.deleted", Status::Cancelled),
        };
        let job = format!("{base_path}/v1/jobs/{}", due.id);
        let [result, certificate] = ["result", "certificate"].map(|name| due.value.map(|_| format!("{job}/{name}")));
        let data = EndedJob {
            id: due.id.to_string(),
            name: due.name.clone(),
            status,
            value: due.value,
            measure: due.measure.clone(),
            error_code: due.error_code.clone(),
            metadata: due.metadata.clone(),
            paths: JobPaths { job, result, certificate },
        };
        Self { r#type, timestamp: rfc3339(due.ended_at), data }
    }
}
