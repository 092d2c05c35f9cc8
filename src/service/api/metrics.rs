//! `/metrics`, in Prometheus's text format.

use axum::extract::State;
use axum::http::{Method, header};
use axum::response::IntoResponse;
use prometheus::{GaugeVec, HistogramOpts, HistogramVec, IntCounterVec, IntGauge, Opts, Registry, TextEncoder};

use super::error::ApiError;
use super::{Service, Shared};
use crate::service::config::name_of_owner;
use crate::service::store::{OwnerLoad, Status, Store, StoreError};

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

/// What a scrape reads from the database.
struct Counts {
    jobs: Vec<(Status, u64)>,
    owners: Vec<OwnerLoad>,
    /// How many deliveries are pending, and how many have failed.
    deliveries: [i64; 2],
}

impl Counts {
    async fn read(store: &Store) -> Result<Self, StoreError> {
        Ok(Self {
            jobs: store.counts().await?,
            owners: store.owner_loads().await?,
            deliveries: store.delivery_counts().await?,
        })
    }

    fn register(&self, registry: &Registry) -> prometheus::Result<()> {
        let gauges = |name: &str, help: &str, label: &str| {
            let gauges = GaugeVec::new(Opts::new(name, help), &[label])?;
            registry.register(Box::new(gauges.clone())).map(|()| gauges)
        };
        let jobs = gauges("signwalk_jobs", "Jobs in the database.", "status")?;
        for (status, word) in STATUSES {
            let count = self.jobs.iter().find(|(counted, _)| *counted == status).map_or(0, |&(_, count)| count);
            jobs.with_label_values(&[word]).set(count as f64);
        }
        let queued = gauges("signwalk_owner_queued_jobs", "An owner's queued jobs.", "owner")?;
        let seconds =
            gauges("signwalk_owner_recent_seconds", "The workers' time that an owner has lately had.", "owner")?;
        for load in &self.owners {
            // The owners with no name are counted together.
            let name = [name_of_owner(&load.owner).unwrap_or_default()];
            queued.with_label_values(&name).add(load.queued as f64);
            seconds.with_label_values(&name).add(load.seconds);
        }
        let deliveries = gauges("signwalk_webhook_deliveries", "Webhooks that have not been delivered.", "state")?;
        for (state, count) in ["pending", "failed"].into_iter().zip(self.deliveries) {
            deliveries.with_label_values(&[state]).set(count as f64);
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
    let counts = super::health::with_probe_timeout(Counts::read(&service.store)).await.ok();
    let text = exposition(&service, counts.as_ref()).map_err(ApiError::internal)?;
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

fn exposition(service: &Service, counts: Option<&Counts>) -> prometheus::Result<String> {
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
        counts.register(&registry)?;
    }
    TextEncoder::new().encode_to_string(&registry.gather())
}
