//! Every refusal is a problem document.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::harness::Server;
use crate::jobs::TINY;

#[test]
fn a_bad_job_is_refused_with_its_place_and_is_not_queued() {
    let server = Server::idle();
    let indefinite = json!({"problem": {"kind": "matrices", "matrices": [[[1, 0], [0, 1]], [[1, 0], [0, -1]]]}});
    let reply = server.post("/v1/jobs", &indefinite.to_string());
    assert!(reply.problem(422, "not_psd").contains("matrices[1]"));
    assert_eq!(reply.json()["place"], "problem.matrices[1]");

    server.post("/v1/jobs", &TINY.replace("name", "nmae")).problem(422, "unknown_field");
    server.post("/v1/jobs", &TINY[..TINY.len() - 1]).problem(400, "invalid_json");
    server.post("/v1/jobs", "").problem(400, "invalid_json");
    server.send("POST", "/v1/jobs", &[("content-encoding", "br")], TINY).problem(415, "unsupported_encoding");
    assert_eq!(server.get("/v1/jobs").ok()["jobs"], json!([]));
}

#[test]
fn unknown_routes_methods_and_ids_are_named() {
    let server = Server::idle();
    assert!(server.get("/v2/jobs").problem(404, "route_not_found").contains("/v2/jobs"));
    assert!(server.get("/v1/jobs/seven").problem(404, "job_not_found").contains("seven"));
    server.get("/v1/jobs/%FF").problem(404, "job_not_found");

    let reply = server.send("PUT", "/v1/jobs", &[], "");
    assert!(reply.problem(405, "method_not_allowed").contains("PUT"));
    assert!(reply.header("allow").contains("POST"));
}

#[test]
fn a_bad_query_string_names_its_parameter() {
    let server = Server::idle();
    let job = server.submit(TINY);
    let epochs = format!("{job}/epochs");
    let cases = [
        ("/v1/jobs", &["status=done", "limit=0", "limit=501", "limit=x", "cursor=x", "page=2"][..]),
        (&job, &["wait=-1", "wait=NaN", "wait=inf", "wait=soon", "wiat=1"]),
        (&epochs, &["from=-1"]),
    ];
    for (path, queries) in cases {
        for query in queries {
            let detail = server.get(&format!("{path}?{query}")).problem(400, "invalid_query");
            assert!(detail.contains(query.split('=').next().unwrap()), "{query}: {detail}");
        }
    }
    server.post("/v1/jobs?seed=1", TINY).problem(400, "invalid_query");
}

#[test]
fn a_body_over_the_limit_is_refused_whether_or_not_its_length_is_declared() {
    const LIMIT: usize = 1 << 20;
    let server = Server::with(&[("WORKERS", "0"), ("MAX_BODY_MB", "1")]);
    server.submit(&(TINY.to_owned() + &" ".repeat(LIMIT - TINY.len())));

    let declared = format!("Content-Length: {}\r\n\r\n", LIMIT + 1);
    let chunked = format!("Transfer-Encoding: chunked\r\n\r\n{:x}\r\n{}", LIMIT + 1, " ".repeat(LIMIT + 1));
    for rest in [declared, chunked] {
        let mut stream = TcpStream::connect(&server.address).unwrap();
        write!(stream, "POST /v1/jobs HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{rest}", server.address).unwrap();
        let mut reply = String::new();
        stream.read_to_string(&mut reply).unwrap();
        assert!(reply.starts_with("HTTP/1.1 413") && reply.contains("body_too_large"), "{reply}");
    }
}
