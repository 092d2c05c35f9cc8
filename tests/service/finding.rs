//! Metadata, and listing, cancelling and deleting by filters.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::jobs::{self, TINY};
use crate::machines::databases;
use crate::uploading::{post_form, solved, upload};

fn names(server: &Server, query: &str) -> String {
    let page = server.get(&format!("/v1/jobs?{query}")).ok();
    page["jobs"].as_array().unwrap().iter().rev().map(|job| job["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn jobs_are_found_by_each_filter_and_say_what_they_ask() {
    for database in databases() {
        let server = Server::with(&[("WORKERS", "0"), ("DATABASE", &database)]);
        let signs = server.submit(&jobs::with(TINY, json!({"name": "signs", "metadata": {"team": "a b", "run": "1"}})));
        server.submit(&jobs::with(&jobs::example("graph"), json!({"name": "tree", "metadata": {"team": "a b"}})));
        let edges = include_bytes!("../../examples/roads.csv");
        upload(&server, edges, &[("layout", "edges"), ("keep", "12"), ("name", "sparse"), ("metadata.run", "1")]);
        let people = include_bytes!("../../examples/people.csv");
        upload(&server, people, &[("layout", "table"), ("name", "People"), ("metadata", r#"{"team": "c=d"}"#)]);
        upload(&server, b"1,0\n0,1\n", &[("layout", "vectors"), ("parts", "2"), ("name", "split")]);
        let first = server.cancel(&signs).ok();
        assert_eq!(first["metadata"], json!({"team": "a b", "run": "1"}));
        let created = first["created_at"].as_str().unwrap();

        for (query, expected) in [
            ("metadata.team=a+b", "signs tree"),
            ("metadata.team=a%20b&metadata.run=1", "signs"),
            ("metadata=team=c=d", "People"),
            ("metadata.team=a", ""),
            ("name=tree", "tree"),
            ("search=P", "sparse People split"),
            ("kind=graph", "tree sparse"),
            ("question=split", "People split"),
            ("question=sparsifier", "sparse"),
            ("question=split&table=false", "split"),
            ("table=true", "People"),
            ("status=cancelled,failed", "signs"),
            ("status=queued&status=cancelled&status=queued&metadata.run=1", "signs sparse"),
            (&format!("created_after={created}&question=signs"), "signs"),
            (&format!("created_before={created}"), ""),
            ("created_after=2000-01-01&created_before=2999-01-01T00:00:00+01:00&kind=graph", "tree sparse"),
        ] {
            assert_eq!(names(&server, query), expected, "{query}");
        }
        let cursor = server.get("/v1/jobs?metadata.run=1&limit=1").ok()["next_cursor"].take();
        assert_eq!(names(&server, &format!("metadata.run=1&cursor={}", cursor.as_str().unwrap())), "signs");
    }
}

#[test]
fn a_finished_table_has_the_worst_smd_of_its_balanced_columns() {
    let server = Server::start();
    let fields = [("layout", "table"), ("weigh", "income=0"), ("options", r#"{"effort": "fast"}"#)];
    let job = solved(&server, upload(&server, include_bytes!("../../examples/people.csv"), &fields));
    let columns = server.result(&job)["balance"]["columns"].take();
    let balanced = columns.as_array().unwrap().iter().filter(|column| column["name"] != "income");
    assert_eq!(
        server.get(&job).ok()["worst_smd"].as_f64(),
        balanced.filter_map(|column| column["smd"].as_f64()).reduce(f64::max)
    );
    assert_eq!(server.wait(&server.submit(TINY))["worst_smd"], Value::Null);
}

#[test]
fn one_call_cancels_or_deletes_what_matches_and_needs_a_filter() {
    let server = Server::with(&[("SHORT_JOB_S", "0")]);
    let tagged = |job: &str, name: &str, batch: &str| {
        server.submit(&jobs::with(job, json!({"name": name, "metadata": {"batch": batch}})))
    };
    let running = tagged(&jobs::long(), "running", "1");
    server.poll_until(&running, |job| job["status"] == "running");
    tagged(TINY, "queued", "1");
    let kept = tagged(TINY, "kept", "2");
    for query in ["", "?", "?search=", "?status=", "?limit=5", "?status=queued&limit=5", "?metadata.=1", "?batch=1"] {
        server.post(&format!("/v1/jobs/cancel{query}"), "").problem(400, "invalid_query");
        server.delete(&format!("/v1/jobs{query}")).problem(400, "invalid_query");
    }
    server.post("/v1/jobs/cancel?kind=matrices", r#"{"metadata": {"batch": "1"}}"#).problem(400, "invalid_query");
    assert_eq!(server.post("/v1/jobs/cancel?metadata.batch=1", "").ok(), json!({"cancelled": 2}));
    assert_eq!(
        (&server.wait(&running)["status"], &server.wait(&kept)["status"]),
        (&json!("cancelled"), &json!("succeeded"))
    );
    assert_eq!(server.delete("/v1/jobs?status=cancelled").ok(), json!({"deleted": 2}));
    assert_eq!(names(&server, ""), "kept");
}

#[test]
fn bad_metadata_priorities_and_filters_are_refused_with_their_place() {
    let server = Server::idle();
    let many: Value = (0..33).map(|key| (key.to_string(), "")).collect();
    for (fields, code, place) in [
        (json!({"metadata": many}), "too_large", "metadata"),
        (json!({"metadata": {"a": "é".repeat(257)}}), "too_large", "metadata.a"),
        (json!({"metadata": {"a": 1}}), "wrong_type", "metadata.a"),
        (json!({"metadata": {"a": "\0"}}), "wrong_type", "metadata.a"),
        (json!({"metadata": {"a b": ""}}), "invalid_option", "metadata"),
        (json!({"priority": 101}), "invalid_option", "priority"),
        (json!({"priority": 0.5}), "invalid_option", "priority"),
    ] {
        let reply = server.post("/v1/jobs", &jobs::with(TINY, fields));
        reply.problem(422, code);
        assert_eq!(reply.json()["place"], place);
    }
    for (field, code) in [
        (("priority", "high"), "invalid_option"),
        (("metadata", "a=b"), "wrong_type"),
        (("metadata.a", "2"), "conflicting_fields"),
    ] {
        upload(&server, b"1,0\n0,1\n", &[("layout", "vectors"), ("metadata.a", "1"), field]).problem(422, code);
    }
    for query in ["question=table", "table=1", "created_after=monday", "name=a&name=b", "metadata=a", "metadata.a=%00"]
    {
        let detail = server.get(&format!("/v1/jobs?{query}")).problem(400, "invalid_query");
        assert!(detail.contains(query.split('=').next().unwrap()), "{detail}");
    }
}

#[test]
fn an_idempotency_key_covers_an_uploads_metadata_and_priority() {
    let server = Server::idle();
    let send = |more: &[(&str, &str)]| {
        post_form(
            &server,
            "/v1/jobs",
            b"1,0\n0,1\n",
            &[&[("layout", "vectors")], more].concat(),
            &[("idempotency-key", "k")],
        )
    };
    let first = send(&[("metadata.a", "1")]);
    assert_eq!(send(&[("metadata", r#"{"a": "1"}"#)]).header("location"), first.header("location"));
    for other in [&[("metadata.a", "2")][..], &[("metadata.a", "1"), ("priority", "1")], &[]] {
        send(other).problem(422, "idempotency_key_reused");
    }
}
