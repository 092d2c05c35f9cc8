//! Leases, checkpoints, and the choice of the next job.

use futures_util::future::join_all;
use signwalk_solver::Estimate;

use super::*;
use crate::service::store::documents::PART_BYTES;
use crate::service::store::{Failure, LeaseState, PendingCheckpoint, Report};

fn with_checkpoint(serial: u32, bytes: &[u8]) -> Report {
    Report { checkpoint: Some(PendingCheckpoint::new(serial, bytes.to_vec())), ..Report::default() }
}

#[tokio::test]
async fn a_live_lease_keeps_its_job() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        assert_eq!(claim(store).await.unwrap().id, id);
        assert!(store.reclaim_expired(store.now().await.unwrap(), 3).await.unwrap().is_empty());
        assert!(claim(store).await.is_none());
    })
    .await;
}

#[tokio::test]
async fn claims_made_at_once_take_each_job_once() {
    on_each_database(async |store| {
        let mut queued = join_all((0..20).map(|_| async { queue(store, new_job()).await.to_string() })).await;
        let claims = join_all((0..30).map(|_| claim(store))).await;
        let mut claimed: Vec<_> = claims.iter().flatten().map(|claim| claim.id.to_string()).collect();
        queued.sort();
        claimed.sort();
        assert_eq!(claimed, queued);
    })
    .await;
}

#[tokio::test]
async fn a_stalled_worker_cannot_overwrite_its_successor() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        let stalled = claim(store).await.unwrap();
        assert_eq!(store.reclaim_expired(FAR_FUTURE, 3).await.unwrap(), [id]);
        let successor = claim(store).await.unwrap();
        store.heartbeat(successor, &mut with_checkpoint(1, b"fresh")).await.unwrap();

        let (report, failure) = (Report::default(), Outcome::Failed(Failure::new("numerical", "stale\0")));
        assert_eq!(store.heartbeat(stalled, &mut with_checkpoint(2, b"stale")).await.unwrap(), LeaseState::Lost);
        assert_eq!(store.finish(stalled, &report, &failure).await.unwrap(), LeaseState::Lost);
        store.rewind(stalled, None).await.unwrap();
        store.hand_back(stalled).await.unwrap();
        assert_eq!(status(store, id).await, Status::Running);
        assert_eq!(store.checkpoint(id).await.unwrap(), b"fresh");

        assert_eq!(store.finish(successor, &report, &failure).await.unwrap(), LeaseState::Held);
        assert_eq!(status(store, id).await, Status::Failed);
    })
    .await;
}

#[tokio::test]
async fn only_lost_leases_count_towards_failing_a_job() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        for expected in [Status::Queued, Status::Failed] {
            store.hand_back(claim(store).await.unwrap()).await.unwrap();
            claim(store).await.unwrap();
            store.reclaim_expired(FAR_FUTURE, 2).await.unwrap();
            assert_eq!(status(store, id).await, expected);
        }
    })
    .await;
}

#[tokio::test]
async fn a_checkpoint_replaces_the_last_only_once_it_is_whole_and_goes_when_the_job_ends() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        let claim = claim(store).await.unwrap();
        let large: Vec<u8> = (0..2 * PART_BYTES + 5).map(|index| (index % 251) as u8).collect();
        store.heartbeat(claim, &mut with_checkpoint(1, b"first")).await.unwrap();
        store.heartbeat(claim, &mut with_checkpoint(2, &large)).await.unwrap();

        let mut report = with_checkpoint(3, &large);
        while report.checkpoint.is_some() {
            assert_eq!(store.checkpoint(id).await.unwrap(), b"first");
            store.heartbeat(claim, &mut report).await.unwrap();
        }
        assert!(store.checkpoint(id).await.unwrap() == large);
        assert_eq!(rows(store, "checkpoint_parts").await, 3);
        store.finish(claim, &report, &answer()).await.unwrap();
        assert_eq!(rows(store, "checkpoint_parts").await, 0);
    })
    .await;
}

#[tokio::test]
async fn a_rewind_keeps_just_the_epochs_that_the_checkpoint_counts() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        let claim = claim(store).await.unwrap();
        store.heartbeat(claim, &mut with_checkpoint(1, b"state")).await.unwrap();
        for ordinal in 0..5_i64 {
            let insert = store.query("INSERT INTO epochs VALUES ($1, $2, '{}')").bind(id.to_string()).bind(ordinal);
            insert.execute(&store.writer).await.unwrap();
        }
        store.rewind(claim, Some(3)).await.unwrap();
        assert_eq!((rows(store, "epochs").await, store.checkpoint(id).await.unwrap().len()), (3, 5));
        store.rewind(claim, None).await.unwrap();
        assert_eq!((rows(store, "epochs").await, store.checkpoint(id).await.unwrap().len()), (0, 0));
    })
    .await;
}

#[tokio::test]
async fn the_oldest_job_is_waited_for_and_only_a_short_one_passes_it() {
    on_each_database(async |store| {
        let mut ids = Vec::new();
        for (bytes, seconds) in [(500, 1.0), (80, 100.0), (10, 100.0), (10, 5.0), (60, 1.0), (10, 2.0)] {
            let mut job = new_job();
            job.estimate = Estimate { bytes, seconds };
            ids.push(queue(store, job).await);
        }
        let next = async |order, free_bytes| {
            let claim = store.claim(LEASE, order, Resources { total_bytes: 100, free_bytes, ..AMPLE }).await.unwrap();
            claim.and_then(|(claim, _)| ids.iter().position(|&id| id == claim.id))
        };
        assert_eq!(next(Order::Oldest, 50).await, None);
        for expected in [Some(5), Some(3), None] {
            assert_eq!(next(Order::Shortest { max_seconds: 10.0 }, 50).await, expected);
        }
        assert_eq!(next(Order::Oldest, 100).await, Some(1));
    })
    .await;
}

#[tokio::test]
async fn a_best_answer_outlives_its_attempt_but_not_its_job_and_needs_the_lease() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        let first = claim(store).await.unwrap();
        for json in ["1", "2"] {
            store.store_best_answer(first, json.into()).await.unwrap();
        }
        store.hand_back(first).await.unwrap();
        let second = claim(store).await.unwrap();
        store.store_best_answer(first, "3".into()).await.unwrap();
        assert_eq!(store.best_answer(id).await.unwrap().as_deref(), Some("2"));
        store.finish(second, &Report::default(), &answer()).await.unwrap();
        assert_eq!(rows(store, "best_answers").await, 0);
    })
    .await;
}
