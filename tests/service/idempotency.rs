//! Submissions that are sent again.

use crate::harness::{Reply, Server};
use crate::jobs::TINY;

fn submit(server: &Server, key: &str, job: &str) -> Reply {
    server.send("POST", "/v1/jobs", &[("idempotency-key", key)], job)
}

#[test]
fn the_same_key_and_body_give_the_same_job_even_when_the_queue_is_full() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_QUEUED", "1")]);
    let (first, again) = (submit(&server, "one", TINY), submit(&server, "one", TINY));
    assert_eq!((first.status, first.header("idempotency-replayed")), (202, "false"));
    assert_eq!((again.status, again.header("idempotency-replayed")), (202, "true"));
    assert_eq!(first.header("location"), again.header("location"));

    submit(&server, "one", &TINY.replace("tiny", "other")).problem(422, "idempotency_key_reused");
    submit(&server, "two", TINY).problem(429, "queue_full");
    submit(&server, &"k".repeat(256), TINY).problem(400, "invalid_header");
}

#[test]
fn requests_that_race_with_one_key_make_one_job() {
    let server = Server::idle();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!(submit(&server, "one", TINY).status, 202));
        }
    });
    assert_eq!(server.get("/v1/jobs").ok()["jobs"].as_array().unwrap().len(), 1);
}
