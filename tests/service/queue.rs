//! What happens to jobs that no worker takes.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::jobs::TINY;

fn paths(page: &Value) -> Vec<String> {
    page["jobs"].as_array().unwrap().iter().map(|job| format!("/v1/jobs/{}", job["id"].as_str().unwrap())).collect()
}

#[test]
fn a_submitted_job_is_queued_and_described() {
    let server = Server::idle();
    let reply = server.post("/v1/jobs", TINY);
    let job = reply.json();
    assert_eq!(reply.status, 202);
    assert_eq!(reply.header("location"), format!("/v1/jobs/{}", job["id"].as_str().unwrap()));
    let expected = json!({"status": "queued", "name": "tiny", "kind": "matrices", "labels": 2, "queue_position": 1});
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&job[field], value, "{field}");
    }
    let age = humantime::parse_rfc3339(job["created_at"].as_str().unwrap()).unwrap().elapsed().unwrap_or_default();
    assert!(age.as_secs() < 3600);
    assert_eq!(server.get(reply.header("location")).ok(), job);
}

#[test]
fn any_content_type_will_do() {
    let server = Server::idle();
    assert_eq!(
        server.send("POST", "/v1/jobs", &[("content-type", "application/x-www-form-urlencoded")], TINY).status,
        202
    );
    assert_eq!(server.send("POST", "/v1/jobs", &[], TINY.as_bytes()).status, 202);
}

#[test]
fn warnings_about_the_input_come_with_the_202() {
    let looped = r#"{"problem": {"kind": "graph", "edges": [[0, 1], [0, 1], [1, 1]]}}"#;
    let job = Server::idle().post("/v1/jobs", looped).json();
    assert!(job["warnings"].to_string().contains("loop"), "{job}");
}

#[test]
fn a_large_input_comes_back_byte_for_byte_and_its_poll_stays_small() {
    let server = Server::idle();
    let sets: Vec<[usize; 2]> = (0..400_000).map(|set| [set % 1000, 1000 + set % 997]).collect();
    let body = format!(" {}\n", json!({"problem": {"kind": "incidence", "elements": 2000, "sets": sets}}));
    assert!(body.len() > 4_000_000);
    let job = server.submit(&body);
    assert!(server.get(&format!("{job}/input")).text == body);
    assert!(server.get(&job).text.len() < 1000);
}

#[test]
fn a_wait_that_runs_out_returns_the_job_as_it_is() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_WAIT_S", "1")]);
    let job = server.submit(TINY);
    for wait in ["0.05", "1e300"] {
        assert_eq!(server.get(&format!("{job}?wait={wait}")).ok()["status"], "queued");
    }
}

#[test]
fn a_queued_job_has_no_epochs_and_no_result() {
    let server = Server::idle();
    let job = server.submit(TINY);
    assert!(server.epochs(&job).is_empty());
    assert!(server.get(&format!("{job}/result")).problem(409, "no_result").contains("queued"));
    server.get(&format!("{job}/certificate")).problem(409, "no_result");
}

#[test]
fn cancelling_a_queued_job_keeps_it_and_moves_the_rest_up() {
    let server = Server::idle();
    let [first, second] = [(); 2].map(|()| server.submit(TINY));
    assert_eq!(server.get(&second).ok()["queue_position"], 2);

    let cancelled = server.cancel(&first).ok();
    assert_eq!(cancelled["status"], "cancelled");
    assert_eq!(server.cancel(&first).ok(), cancelled);
    assert_eq!(server.get(&format!("{first}/input")).text, TINY);
    assert!(server.get(&format!("{first}/result")).problem(409, "no_result").contains("cancelled"));
    assert_eq!(server.get(&second).ok()["queue_position"], 1);
}

#[test]
fn a_deleted_job_is_gone_from_every_route() {
    let server = Server::idle();
    let [deleted, kept] = [(); 2].map(|()| server.submit(TINY));
    assert_eq!(server.delete(&deleted).status, 204);
    for route in ["", "/epochs", "/result", "/certificate", "/input"] {
        server.get(&format!("{deleted}{route}")).problem(404, "job_not_found");
    }
    server.cancel(&deleted).problem(404, "job_not_found");
    server.delete(&deleted).problem(404, "job_not_found");
    assert_eq!(paths(&server.get("/v1/jobs").ok()), [kept]);
}

#[test]
fn pages_run_from_newest_to_oldest_while_jobs_come_and_go() {
    let server = Server::idle();
    let mut jobs = [(); 4].map(|()| server.submit(TINY));
    jobs.reverse();

    let first = server.get("/v1/jobs?limit=2").ok();
    assert_eq!(paths(&first), jobs[..2]);
    server.submit(TINY);
    server.delete(&jobs[1]);
    let second = server.get(&format!("/v1/jobs?limit=2&cursor={}", first["next_cursor"].as_str().unwrap())).ok();
    assert_eq!(paths(&second), jobs[2..]);
    assert!(second["next_cursor"].is_null());
}

#[test]
fn the_listing_filters_by_status() {
    let server = Server::idle();
    let [cancelled, queued] = [(); 2].map(|()| server.submit(TINY));
    server.cancel(&cancelled);
    assert_eq!(paths(&server.get("/v1/jobs?status=cancelled").ok()), [cancelled]);
    assert_eq!(paths(&server.get("/v1/jobs?status=queued").ok()), [queued]);
    assert!(paths(&server.get("/v1/jobs?status=running").ok()).is_empty());
}
