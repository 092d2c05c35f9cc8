//! Every way in which a job ends makes its delivery due, and one sender gets it.

use futures_util::future::join_all;

use super::*;
use crate::service::store::{Attempted, Busy, DueDelivery, Ending, Failure, NewWebhook, Report};

const DELIVERED: Attempted = Attempted { status: Some(200), error: None, retry_in: None };

async fn queue_hooked(store: &Store) -> JobId {
    let mut job = new_job();
    job.webhook = Some(NewWebhook { url: "url".into(), origin: "origin".into(), receiver: "receiver".into() });
    queue(store, job).await
}

async fn due(store: &Store) -> Vec<DueDelivery> {
    store.due_deliveries(Busy::default()).await.unwrap()
}

/// Delivers the one that is due, and returns how its job ended.
async fn deliver(store: &Store) -> (Ending, Option<String>) {
    let Ok([delivery]) = <[DueDelivery; 1]>::try_from(due(store).await) else { panic!("not just one is due") };
    assert!(store.claim_delivery(&delivery, LEASE).await.unwrap());
    store.record_attempt(&delivery, &DELIVERED).await.unwrap();
    (delivery.ending, delivery.error_code)
}

#[tokio::test]
async fn a_job_is_announced_however_it_ends_and_not_before() {
    on_each_database(async |store| {
        let failure = Outcome::Failed(Failure::new("numerical", ""));
        for (outcome, expected) in
            [(answer(), (Ending::Succeeded, None)), (failure, (Ending::Failed, Some("numerical".into())))]
        {
            queue_hooked(store).await;
            store.hand_back(claim(store).await.unwrap()).await.unwrap();
            let claim = claim(store).await.unwrap();
            assert!(due(store).await.is_empty());
            store.finish(claim, &Report::default(), &outcome).await.unwrap();
            assert_eq!(deliver(store).await, expected);
        }

        store.cancel(queue_hooked(store).await).await.unwrap();
        assert_eq!(deliver(store).await.0, Ending::Cancelled);

        queue_hooked(store).await;
        store.cancel_matching("", &with_status(Status::Queued)).await.unwrap();
        assert_eq!(deliver(store).await.0, Ending::Cancelled);

        queue_hooked(store).await;
        let running = claim(store).await.unwrap();
        store.cancel(running.id).await.unwrap();
        assert!(due(store).await.is_empty());
        store.hand_back(running).await.unwrap();
        assert_eq!(deliver(store).await.0, Ending::Cancelled);

        queue_hooked(store).await;
        claim(store).await.unwrap();
        store.reclaim_expired(FAR_FUTURE, 1).await.unwrap();
        assert_eq!(deliver(store).await, (Ending::Failed, Some("worker_lost".into())));

        store.delete(queue_hooked(store).await).await.unwrap();
        assert_eq!(deliver(store).await.0, Ending::Deleted);
    })
    .await;
}

#[tokio::test]
async fn a_pending_delivery_outlives_its_job_and_then_leaves_nothing() {
    on_each_database(async |store| {
        let delivered = queue_hooked(store).await;
        store.cancel(delivered).await.unwrap();
        deliver(store).await;
        let pending = queue_hooked(store).await;
        store.cancel(pending).await.unwrap();
        assert_eq!(store.delete_ended(FAR_FUTURE).await.unwrap(), 2);
        assert_eq!(store.delivery_counts().await.unwrap(), [1, 0]);
        assert_eq!(deliver(store).await.0, Ending::Cancelled);
        assert_eq!(rows(store, "webhooks").await, 0);
    })
    .await;
}

#[tokio::test]
async fn one_sender_gets_a_delivery_and_one_that_lost_it_can_record_nothing() {
    on_each_database(async |store| {
        let id = queue_hooked(store).await;
        store.cancel(id).await.unwrap();
        for busy in [
            Busy { origins: vec!["origin".into()], ..Busy::default() },
            Busy { receivers: vec!["receiver".into()], ..Busy::default() },
        ] {
            assert!(store.due_deliveries(busy).await.unwrap().is_empty());
        }
        let stalled = due(store).await.remove(0);
        let claims = join_all((0..8).map(|_| store.claim_delivery(&stalled, Duration::ZERO))).await;
        assert_eq!(claims.into_iter().filter(|claimed| *claimed.as_ref().unwrap()).count(), 1);

        // Its lease was nothing, so it is due again.
        let successor = due(store).await.remove(0);
        assert!(store.claim_delivery(&successor, LEASE).await.unwrap() && due(store).await.is_empty());
        let given_up = Attempted { status: None, error: Some("timeout"), retry_in: None };
        store.record_attempt(&stalled, &given_up).await.unwrap();
        assert_eq!(store.delivery_counts().await.unwrap(), [1, 0]);
        store.record_attempt(&successor, &given_up).await.unwrap();
        assert_eq!(store.delivery_counts().await.unwrap(), [0, 1]);
    })
    .await;
}
