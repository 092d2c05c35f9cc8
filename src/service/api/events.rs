//! A job's progress as server-sent events.
//!
//! Everything sent is read from the database, so a stream can resume on another server or after a restart.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use signwalk_solver::Progress;

use super::error::{ApiError, Code, RETRY_AFTER_S};
use super::extract::{NoParams, OwnJob, Params};
use super::{Service, Shared};
use crate::service::store::{Changes, JobId, JobRecord, Status};

/// How often a stream polls the database, which is as often as a worker stores its progress. Raising it delays events.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// The id of a stream's last event.
const END: &str = "end";

/// Follow a job
///
/// Server-sent events: `epoch` for each closed epoch, with its index as the event's id; `status`, with the job, at the
/// start and whenever it changes; and last `end`, with the job, or `deleted`.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", tag = "jobs",
    params(("Last-Event-ID" = Option<String>, Header, nullable = false, pattern = "^([0-9]{1,9}|end)?$",
        description = "The id of the last event received; the stream goes on after it")),
    responses(
        (status = 200, description = "The stream; while the database is away, one with only `retry`", content(("text/event-stream"))),
        (status = 204, description = "`Last-Event-ID` is `end`, so there is no more to send"),
    ),
)]
pub(super) async fn events(
    State(service): Shared,
    _: Params<NoParams>,
    job: Result<OwnJob, ApiError>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    let job = match job {
        Ok(OwnJob(job)) => job,
        // An EventSource gives up for good on any status but 200, and comes back after a stream that just closes.
        Err(error) if error.is_outage() => {
            let retry_event = Event::default().retry(Duration::from_secs(RETRY_AFTER_S.into()));
            return Ok(Sse::new(stream::iter([Ok::<_, Infallible>(retry_event)])).into_response());
        }
        Err(error) => return Err(error),
    };
    let next_epoch = match headers.get("last-event-id").filter(|id| !id.is_empty()) {
        None => 0,
        // This status is what keeps a browser's EventSource from reconnecting for ever.
        Some(id) if id == END => return Ok(StatusCode::NO_CONTENT.into_response()),
        Some(id) => id.to_str().ok().and_then(|id| id.parse::<u32>().ok()?.checked_add(1)).ok_or_else(|| {
            ApiError::new(Code::InvalidHeader, format!("Last-Event-ID must be an epoch's index or {END}, not {id:?}"))
        })?,
    };
    let changes = service.store.changes();
    let subscription = Subscription { service, changes, id: job.id, next_epoch, shown: None, finished: false };
    let batches =
        stream::unfold(
            subscription,
            |mut subscription| async move { Some((subscription.next().await?, subscription)) },
        );
    let events = batches.flat_map(stream::iter).map(Ok::<_, Infallible>);
    // nginx would otherwise hold events back until its buffer is full.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())).into_response())
}

/// The fields of a job whose change causes a `status` event. The heartbeat's age is not among them.
type Shown = (Status, Option<Progress>, Option<i64>, bool);

/// The state of one client's stream.
struct Subscription {
    service: Arc<Service>,
    changes: Changes,
    id: JobId,
    next_epoch: u32,
    shown: Option<Shown>,
    finished: bool,
}

impl Subscription {
    /// Waits for the next batch of events. A shutdown or a database failure ends the stream with no last event, so that
    /// the client reconnects.
    async fn next(&mut self) -> Option<Vec<Event>> {
        if self.finished || self.service.shutdown.has_begun() {
            return None;
        }
        if self.shown.is_some() {
            self.changes.ending(self.id, POLL_INTERVAL).await;
        }
        self.read_events().await.ok()
    }

    async fn read_events(&mut self) -> Result<Vec<Event>, ApiError> {
        // The job is read before its epochs: if it has ended, they are all there.
        let Some(job) = self.service.store.job(self.id).await? else {
            self.finished = true;
            return Ok(vec![Event::default().event("deleted").id(END).data(format!(r#"{{"id":"{}"}}"#, self.id))]);
        };
        let mut events = Vec::new();
        for epoch in self.service.store.epochs(self.id, self.next_epoch).await? {
            events.push(Event::default().event("epoch").id(self.next_epoch.to_string()).data(epoch.get()));
            self.next_epoch += 1;
        }
        let state = Some((job.status, job.progress, job.queue_position, job.cancel_requested));
        if std::mem::replace(&mut self.shown, state) != state {
            events.push(job_event("status", &job)?);
        }
        if job.status.has_ended() {
            self.finished = true;
            events.push(job_event("end", &job)?.id(END));
        }
        Ok(events)
    }
}

fn job_event(name: &str, job: &JobRecord) -> Result<Event, ApiError> {
    Event::default().event(name).json_data(job).map_err(ApiError::internal)
}
