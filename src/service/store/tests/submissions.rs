//! Jobs coming and going.

use futures_util::TryStreamExt;
use futures_util::future::join_all;

use super::*;
use crate::service::store::Report;

async fn keyed(store: &Store, owner: &str, digest: &str, max_queued: u64) -> Submitted {
    let mut job = new_job();
    (job.owner, job.idempotency) = (owner.into(), Some(("key".into(), digest.into())));
    store.submit(job, INPUT, room_for(max_queued)).await.unwrap()
}

#[tokio::test]
async fn a_key_names_one_job_of_its_owner_even_when_the_queue_is_full() {
    on_each_database(async |store| {
        let answers = join_all((0..8).map(|_| keyed(store, "a", "body", 1))).await;
        assert_eq!(answers.iter().filter(|answer| matches!(answer, Submitted::Queued(_))).count(), 1);
        assert_eq!(answers.iter().filter(|answer| matches!(answer, Submitted::Repeated(_))).count(), 7);
        assert!(matches!(keyed(store, "a", "other", 1).await, Submitted::KeyConflict));
        assert!(matches!(keyed(store, "b", "other", 1).await, Submitted::QueueFull));
        assert!(matches!(keyed(store, "b", "other", 2).await, Submitted::Queued(job) if job.owner == "b"));
        assert_eq!(store.list("a", &Filter::default(), i64::MAX, 10).await.unwrap().len(), 1);
        assert_eq!(store.list("b", &with_status(Status::Queued), i64::MAX, 10).await.unwrap().len(), 1);
    })
    .await;
}

#[tokio::test]
async fn submissions_made_at_once_never_overfill_the_queue_and_the_refused_leave_nothing() {
    on_each_database(async |store| {
        let input = vec![b' '; (1 << 20) + 1];
        for answer in join_all((0..8).map(|_| store.submit(new_job(), &input, room_for(3)))).await {
            answer.unwrap();
        }
        assert_eq!((rows(store, "jobs").await, rows(store, "input_parts").await), (3, 6));
    })
    .await;
}

#[tokio::test]
async fn positions_and_counts_agree_with_counting() {
    on_each_database(async |store| {
        queue(store, new_job()).await;
        for statement in [
            "WITH RECURSIVE numbers (n) AS (SELECT 10000 UNION ALL SELECT n + 1 FROM numbers WHERE n < 12200)
             INSERT INTO inputs (job_id) SELECT '00000000-0000-0000-0000-0000000' || n FROM numbers",
            "INSERT INTO jobs (id, name, kind, labels, warnings, input_bytes, memory_estimate, work_estimate, created_at)
             SELECT job_id, 'null', 'graph', 1, '[]', 1, 1, 1, 1 FROM inputs WHERE job_id LIKE '00000000%'",
            "UPDATE jobs SET status = 'running' WHERE seq % 3 = 0 OR seq < 100",
            "UPDATE jobs SET status = 'queued' WHERE seq % 9 = 0",
            "DELETE FROM inputs WHERE job_id LIKE '%7'",
        ] {
            store.query(statement).execute(&store.writer).await.unwrap();
        }
        let queued = store.list("", &with_status(Status::Queued), i64::MAX, 9999).await.unwrap();
        assert!(queued.len() > 1024 && queued[0].seq > 2048);
        assert!(queued.iter().rev().zip(1..).all(|(job, position)| job.queue_position == Some(position)));
        for (status, count) in store.counts().await.unwrap() {
            assert_eq!(store.list("", &with_status(status), i64::MAX, 9999).await.unwrap().len() as u64, count);
        }
    })
    .await;
}

#[tokio::test]
async fn a_name_may_hold_any_character() {
    on_each_database(async |store| {
        let mut job = Job::from_json(INPUT).unwrap();
        job.name = Some("a\0é".into());
        let id = queue(store, NewJob::describe(&job, INPUT)).await;
        assert_eq!(store.job(id).await.unwrap().unwrap().name, job.name);
    })
    .await;
}

#[tokio::test]
async fn a_half_stored_input_expires_and_a_whole_one_does_not() {
    on_each_database(async |store| {
        let id = queue(store, new_job()).await;
        let uncommitted = store.insert_input(JobId::generate(), &vec![b' '; 3 << 20]).await.unwrap();
        uncommitted.rollback().await.unwrap();

        store.delete_expired_inputs(store.now().await.unwrap()).await.unwrap();
        assert!(rows(store, "input_parts").await > 1);
        store.delete_expired_inputs(FAR_FUTURE).await.unwrap();
        assert_eq!(rows(store, "input_parts").await, 1);
        assert_eq!(store.input(id).try_concat().await.unwrap(), INPUT);
    })
    .await;
}

#[tokio::test]
async fn retention_takes_ended_jobs_alone_and_a_delete_leaves_no_row_behind() {
    on_each_database(async |store| {
        queue(store, new_job()).await;
        let waiting = queue(store, new_job()).await;
        store.finish(claim(store).await.unwrap(), &Report::default(), &answer()).await.unwrap();
        assert_eq!(store.delete_ended(store.now().await.unwrap() - 3_600_000).await.unwrap(), 0);
        assert_eq!(store.delete_ended(FAR_FUTURE).await.unwrap(), 1);
        assert!(store.delete(waiting).await.unwrap());
        for table in ["jobs", "inputs", "input_parts", "results", "queue_blocks"] {
            assert_eq!(rows(store, table).await, 0, "{table}");
        }
        store.check_ready().await.unwrap();
    })
    .await;
}
