//! `/metrics`, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::sync::{Mutex, PoisonError};

use axum::extract::State;
use axum::http::{Method, header};
use axum::response::IntoResponse;

use super::error::ApiError;
use super::{Service, Shared};
use crate::store::Status;

const BUCKETS: [f64; 10] = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 10.0, 60.0, f64::INFINITY];

const STATUSES: [(Status, &str); 5] = [
    (Status::Queued, "queued"),
    (Status::Running, "running"),
    (Status::Succeeded, "succeeded"),
    (Status::Failed, "failed"),
    (Status::Cancelled, "cancelled"),
];

/// The requests that this process has answered, by the labels of their method and route.
#[derive(Default)]
pub(super) struct Metrics(Mutex<BTreeMap<String, Requests>>);

#[derive(Clone, Default)]
struct Requests {
    by_status: BTreeMap<u16, u64>,
    /// How many took no longer than each of [`BUCKETS`].
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

impl Metrics {
    pub fn record(&self, method: &Method, route: &str, status: u16, seconds: f64) {
        // Clients can make up methods, and each would be a new series.
        let known = matches!(*method, Method::GET | Method::HEAD | Method::POST | Method::DELETE | Method::OPTIONS);
        let labels = format!("method=\"{}\",route=\"{route}\"", if known { method.as_str() } else { "other" });
        let mut routes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let requests = routes.entry(labels).or_default();
        *requests.by_status.entry(status).or_default() += 1;
        requests.seconds += seconds;
        for (count, bound) in requests.within.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= bound);
        }
    }

    fn write(&self, out: &mut String) -> fmt::Result {
        let routes = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let name = declare(out, "signwalk_http_requests_total", "counter", "Requests answered.")?;
        for (labels, requests) in &routes {
            for (status, count) in &requests.by_status {
                writeln!(out, "{name}{{{labels},status=\"{status}\"}} {count}")?;
            }
        }
        let name = declare(out, "signwalk_http_request_duration_seconds", "histogram", "Time until a reply began.")?;
        for (labels, requests) in &routes {
            for (count, bound) in requests.within.iter().zip(BUCKETS) {
                let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".to_owned() };
                writeln!(out, "{name}_bucket{{{labels},le=\"{bound}\"}} {count}")?;
            }
            writeln!(out, "{name}_sum{{{labels}}} {}", requests.seconds)?;
            writeln!(out, "{name}_count{{{labels}}} {}", requests.by_status.values().sum::<u64>())?;
        }
        Ok(())
    }
}

/// Metrics for Prometheus
///
/// The counts of jobs cover the whole database, whichever key asks.
#[utoipa::path(get, path = "/metrics", tag = "service", responses(
    (status = 200, description = "Prometheus's text format", body = String, content_type = "text/plain"),
))]
pub(super) async fn metrics(State(service): Shared) -> Result<impl IntoResponse, ApiError> {
    // A scrape matters most when the database is away, so it does not fail with it.
    let counts = super::health::promptly(service.store.counts()).await.ok();
    let text = exposition(&service, counts.as_deref()).map_err(ApiError::internal)?;
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

fn exposition(service: &Service, counts: Option<&[(Status, u64)]>) -> Result<String, fmt::Error> {
    let (mut out, config) = (String::new(), &service.config);
    let name = declare(&mut out, "signwalk_build_info", "gauge", "The version that is running.")?;
    writeln!(out, "{name}{{version=\"{}\"}} 1", env!("CARGO_PKG_VERSION"))?;

    let uploads = u64::from(config.upload_memory_mb()) - service.capacity.large_bodies.free() as u64;
    for (name, help, value) in [
        ("signwalk_database_up", "Whether the database answered this scrape.", u64::from(counts.is_some())),
        ("signwalk_workers", "Workers in this process.", config.workers.into()),
        ("signwalk_queue_limit", "The setting max_queued.", config.max_queued.get()),
        ("signwalk_upload_reserved_bytes", "Memory set aside for large request bodies.", uploads << 20),
    ] {
        declare(&mut out, name, "gauge", help)?;
        writeln!(out, "{name} {value}")?;
    }
    if let Some(counts) = counts {
        let name = declare(&mut out, "signwalk_jobs", "gauge", "Jobs in the database.")?;
        for (status, word) in STATUSES {
            let count = counts.iter().find(|(counted, _)| *counted == status).map_or(0, |&(_, count)| count);
            writeln!(out, "{name}{{status=\"{word}\"}} {count}")?;
        }
    }
    service.metrics.write(&mut out)?;
    Ok(out)
}

fn declare<'a>(out: &mut String, name: &'a str, kind: &str, help: &str) -> Result<&'a str, fmt::Error> {
    writeln!(out, "# HELP {name} {help}\n# TYPE {name} {kind}").map(|()| name)
}
