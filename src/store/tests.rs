//! The orders of events that cannot be brought about over HTTP.

use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::Row;
use tempfile::TempDir;

use super::{Failure, JobId, NewJob, Outcome, Report, Standing, Status, Store};
use crate::Job;

const INPUT: &[u8] = br#"{"problem": {"kind": "matrices", "vectors": [[1]]}}"#;
const LEASE: Duration = Duration::from_secs(600);
const FAR_FUTURE: i64 = i64::MAX;

async fn store_with_a_job() -> (Store, JobId, TempDir) {
    let home = TempDir::new().unwrap();
    let store = Store::open(home.path().join("jobs.db").to_str().unwrap()).await.unwrap();
    let job = store.submit(NewJob::describe(&Job::from_json(INPUT).unwrap(), INPUT), INPUT).await.unwrap();
    (store, job.id, home)
}

async fn status(store: &Store, id: JobId) -> Status {
    store.job(id).await.unwrap().unwrap().status
}

async fn rows(store: &Store, table: &str) -> i64 {
    store.query(&format!("SELECT COUNT(*) FROM {table}")).fetch_one(&store.readers).await.unwrap().get(0)
}

fn answer() -> Outcome {
    Outcome::Answered { status: Status::Succeeded, value: 1.0, json: "{}".into() }
}

#[tokio::test]
async fn a_live_lease_keeps_its_job() {
    let (store, id, _home) = store_with_a_job().await;
    assert_eq!(store.claim(LEASE).await.unwrap().unwrap().id, id);
    assert!(store.reclaim_expired(store.now().await.unwrap(), 3).await.unwrap().is_empty());
    assert!(store.claim(LEASE).await.unwrap().is_none());
}

#[tokio::test]
async fn a_stalled_worker_cannot_overwrite_its_successor() {
    let (store, id, _home) = store_with_a_job().await;
    let stalled = store.claim(LEASE).await.unwrap().unwrap();
    assert_eq!(store.reclaim_expired(FAR_FUTURE, 3).await.unwrap(), [id]);
    let successor = store.claim(LEASE).await.unwrap().unwrap();

    let (report, failure) = (Report::default(), Outcome::Failed(Failure::new("numerical", "stale")));
    assert_eq!(store.heartbeat(stalled, &report).await.unwrap(), Standing::Lost);
    assert_eq!(store.finish(stalled, &report, &failure).await.unwrap(), Standing::Lost);
    store.hand_back(stalled).await.unwrap();
    assert_eq!(status(&store, id).await, Status::Running);

    assert_eq!(store.finish(successor, &report, &answer()).await.unwrap(), Standing::Held);
    assert_eq!(status(&store, id).await, Status::Succeeded);
}

#[tokio::test]
async fn only_lost_leases_count_towards_failing_a_job() {
    let (store, id, _home) = store_with_a_job().await;
    for expected in [Status::Queued, Status::Failed] {
        store.hand_back(store.claim(LEASE).await.unwrap().unwrap()).await.unwrap();
        store.claim(LEASE).await.unwrap().unwrap();
        store.reclaim_expired(FAR_FUTURE, 2).await.unwrap();
        assert_eq!(status(&store, id).await, expected);
    }
}

#[tokio::test]
async fn a_half_stored_input_expires_and_a_whole_one_does_not() {
    let (store, id, _home) = store_with_a_job().await;
    let uncommitted = store.insert_input(JobId::generate(), &vec![b' '; 3 << 20]).await.unwrap();
    uncommitted.rollback().await.unwrap();

    store.delete_expired_inputs(store.now().await.unwrap()).await.unwrap();
    assert!(rows(&store, "input_parts").await > 1);
    store.delete_expired_inputs(FAR_FUTURE).await.unwrap();
    assert_eq!(rows(&store, "input_parts").await, 1);
    assert_eq!(store.input(id).try_concat().await.unwrap(), INPUT);
}

#[tokio::test]
async fn a_delete_leaves_no_row_behind() {
    let (store, id, _home) = store_with_a_job().await;
    store.finish(store.claim(LEASE).await.unwrap().unwrap(), &Report::default(), &answer()).await.unwrap();
    assert!(store.delete(id).await.unwrap());
    for table in ["jobs", "inputs", "input_parts", "results"] {
        assert_eq!(rows(&store, table).await, 0, "{table}");
    }
}
