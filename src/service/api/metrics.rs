//! `/metrics`, in Prometheus's text format.

use axum::extract::State;
use axum::http::{Method, header};
use axum::response::IntoResponse;
use prometheus::{HistogramOpts, HistogramVec, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry, TextEncoder};

use super::error::ApiError;
use super::{Service, Shared};
use crate::service::store::Status;

/// The upper bounds, in seconds, of the buckets of the histogram of request durations.
const BUCKETS: [f64; 9] = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1.0, 10.0, 60.0];

/// Each status, with its value for the Prometheus label `status`.
const STATUSES: [(Status, &str); 5] = [
    (Status::Queued, "queued"),
    (Status::Running, "running"),
    (Status::Succeeded, "succeeded"),
    (Status::Failed, "failed"),
    (Status::Cancelled, "cancelled"),
];

/// The requests that this process has answered.
pub(super) struct Metrics {
    requests: IntCounterVec,
    durations: HistogramVec,
}

impl Metrics {
    pub fn new() -> prometheus::Result<Self> {
        let requests = Opts::new("signwalk_http_requests_total", "Requests answered.");
        let durations = HistogramOpts::new("signwalk_http_request_duration_seconds", "Time until a reply began.");
        Ok(Self {
            requests: IntCounterVec::new(requests, &["method", "route", "status"])?,
            durations: HistogramVec::new(durations.buckets(BUCKETS.to_vec()), &["method", "route"])?,
        })
    }

    pub fn record(&self, method: &Method, route: &str, status: u16, seconds: f64) {
        // Clients can make up methods, and each would be a new series.
        let known = matches!(*method, Method::GET | Method::HEAD | Method::POST | Method::DELETE | Method::OPTIONS);
        let method = if known { method.as_str() } else { "other" };
        self.requests.with_label_values(&[method, route, &status.to_string()]).inc();
        self.durations.with_label_values(&[method, route]).observe(seconds);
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
    let counts = super::health::with_probe_timeout(service.store.counts()).await.ok();
    let text = exposition(&service, counts.as_deref()).map_err(ApiError::internal)?;
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

fn exposition(service: &Service, counts: Option<&[(Status, u64)]>) -> prometheus::Result<String> {
    let (registry, config) = (Registry::new(), &service.config);
    registry.register(Box::new(service.metrics.requests.clone()))?;
    registry.register(Box::new(service.metrics.durations.clone()))?;

    let build = Opts::new("signwalk_build_info", "The version that is running.");
    let uploads = u64::from(config.upload_memory_mb()) - service.capacity.large_bodies.free() as u64;
    for (gauge, value) in [
        (build.const_label("version", env!("CARGO_PKG_VERSION")), 1),
        (Opts::new("signwalk_database_up", "Whether the database answered this scrape."), u64::from(counts.is_some())),
        (Opts::new("signwalk_workers", "Workers in this process."), config.workers.into()),
        (
            Opts::new("signwalk_abandoned_computations", "Given up, and still running."),
            service.process_health.abandoned.count(),
        ),
        (Opts::new("signwalk_queue_limit", "The setting max_queued."), config.max_queued.get()),
        (Opts::new("signwalk_upload_reserved_bytes", "Memory set aside for large request bodies."), uploads << 20),
    ] {
        let gauge = IntGauge::with_opts(gauge)?;
        gauge.set(value as i64);
        registry.register(Box::new(gauge))?;
    }
    if let Some(counts) = counts {
        let jobs = IntGaugeVec::new(Opts::new("signwalk_jobs", "Jobs in the database."), &["status"])?;
        for (status, word) in STATUSES {
            let count = counts.iter().find(|(counted, _)| *counted == status).map_or(0, |&(_, count)| count);
            jobs.with_label_values(&[word]).set(count as i64);
        }
        registry.register(Box::new(jobs))?;
    }
    TextEncoder::new().encode_to_string(&registry.gather())
}
