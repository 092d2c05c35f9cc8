//! Whose job comes next, and what `queue_position` says of that.

use signwalk_solver::Estimate;

use super::*;
use crate::service::store::Report;

async fn queue_for(store: &Store, owner: &str, priority: i64, bytes: u64) -> JobId {
    let mut job = new_job();
    job.owner = owner.into();
    job.priority = priority;
    job.estimate = Estimate { bytes, seconds: 1.0 };
    queue(store, job).await
}

/// Ends a claimed job as if it had run for so many seconds.
async fn finish_after(store: &Store, claim: Claim, seconds: i64) {
    let backdate = store.query("UPDATE jobs SET claimed_at = claimed_at - $2 WHERE id = $1");
    backdate.bind(claim.id.to_string()).bind(1000 * seconds).execute(&store.writer).await.unwrap();
    store.finish(claim, &Report::default(), &answer()).await.unwrap();
}

async fn position(store: &Store, id: JobId) -> i64 {
    store.job(id).await.unwrap().unwrap().queue_position.unwrap()
}

#[tokio::test]
async fn owners_get_equal_time_and_not_equally_many_jobs() {
    on_each_database(async |store| {
        for owner in ["slow", "quick"] {
            for _ in 0..9 {
                queue_for(store, owner, 0, 1).await;
            }
        }
        let mut turns = String::new();
        for _ in 0..10 {
            let (claim, owner) = store.claim(LEASE, Order::Oldest, AMPLE).await.unwrap().unwrap();
            finish_after(store, claim, if owner == "slow" { 370 } else { 100 }).await;
            turns += &owner[..1];
        }
        assert_eq!(turns, "sqqqqsqqqq");
    })
    .await;
}

#[tokio::test]
async fn a_running_job_counts_against_its_owner_in_both_kinds_of_slot() {
    on_each_database(async |store| {
        for owner in ["a", "a", "a", "b", "b"] {
            queue_for(store, owner, 0, 1).await;
        }
        let mut turns = String::new();
        for order in [Order::Oldest, Order::Shortest { max_seconds: 10.0 }, Order::Oldest, Order::Oldest] {
            turns += &store.claim(LEASE, order, AMPLE).await.unwrap().unwrap().1;
        }
        assert_eq!(turns, "abab");
    })
    .await;
}

#[tokio::test]
async fn positions_foretell_the_order_by_priority_and_turn() {
    on_each_database(async |store| {
        let mut ids = Vec::new();
        for (owner, priority) in [("a", 0), ("a", -5), ("a", 100), ("a", 0), ("b", -100), ("c", 0), ("c", 1)] {
            ids.push(queue_for(store, owner, priority, 1).await);
        }
        let expected = [2, 4, 6, 0, 5, 3, 1].map(|index| ids[index]);
        for (&id, place) in expected.iter().zip(1..) {
            assert_eq!(position(store, id).await, place);
        }
        for id in expected {
            assert_eq!(claim(store).await.unwrap().id, id);
        }
        assert_eq!(rows(store, "queue_blocks").await, 0);
    })
    .await;
}

#[tokio::test]
async fn a_large_job_holds_the_memory_that_frees_up_once_it_is_its_owners_turn() {
    on_each_database(async |store| {
        for _ in 0..3 {
            queue_for(store, "small", 0, 10).await;
        }
        let large = queue_for(store, "large", 0, 95).await;
        let next = async |free_bytes| {
            let resources = Resources { total_bytes: 100, free_bytes, ..AMPLE };
            store.claim(LEASE, Order::Oldest, resources).await.unwrap().map(|(claim, _)| claim)
        };
        let first = next(100).await.unwrap();
        assert!(next(90).await.is_none());
        finish_after(store, first, 1).await;
        assert_eq!(next(100).await.unwrap().id, large);
    })
    .await;
}

#[tokio::test]
async fn an_owner_whose_jobs_fit_no_budget_here_holds_up_nobody() {
    on_each_database(async |store| {
        queue_for(store, "huge", 0, 500).await;
        let small = queue_for(store, "small", 0, 10).await;
        let claimed = store.claim(LEASE, Order::Oldest, Resources { total_bytes: 100, ..AMPLE }).await.unwrap();
        assert_eq!(claimed.unwrap().0.id, small);
    })
    .await;
}

#[tokio::test]
async fn used_time_halves_in_ten_minutes_however_often_the_decay_is_asked_for() {
    on_each_database(async |store| {
        queue_for(store, "a", 0, 1).await;
        finish_after(store, claim(store).await.unwrap(), 1000).await;
        let (now, before) = (store.now().await.unwrap(), store.owner_loads().await.unwrap()[0].seconds);
        for step in 0..30 {
            store.decay_usage(now + step * 20_000).await.unwrap();
        }
        let after = store.owner_loads().await.unwrap()[0].seconds;
        assert!(before >= 1000.0 && (after / before - 0.5).abs() < 1e-9, "{before} became {after}");
    })
    .await;
}
