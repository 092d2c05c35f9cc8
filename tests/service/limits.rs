//! Requests that are too large, too deep, too slow or too many.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::harness::{Server, eventually};
use crate::jobs::{self, TINY};

const MIB: usize = 1 << 20;
const GZIP: (&str, &str) = ("content-encoding", "gzip");

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn padded(length: usize) -> String {
    TINY.to_owned() + &" ".repeat(length - TINY.len())
}

fn begin_upload(server: &Server, length: usize) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    write!(stream, "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n").unwrap();
    write!(stream, "Content-Length: {length}\r\n\r\n").unwrap();
    stream
}

fn reply(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn a_gzip_body_is_limited_by_its_size_after_decompression() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_BODY_MB", "1")]);
    let send = |body: &[u8]| server.send("POST", "/v1/jobs", &[GZIP], body);
    let largest = padded(MIB);
    let members = [gzip(&largest[..10]), gzip(&largest[10..])].concat();
    assert!(server.get(&format!("{}/input", send(&members).header("location"))).text == largest);
    send(&gzip(&padded(MIB + 1))).problem(413, "body_too_large");

    let whole = gzip(TINY);
    for broken in
        [&whole[..whole.len() - 1], &whole[..20], &[&whole[..], b"and some more text"].concat(), TINY.as_bytes(), &[]]
    {
        send(broken).problem(400, "invalid_gzip");
    }
    assert!(server.send("POST", "/v1/jobs", &[], &whole).problem(415, "unsupported_encoding").contains("gzip"));
}

#[test]
fn a_client_that_sends_all_of_a_refused_body_still_gets_the_reason() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_BODY_MB", "1")]);
    server.post("/v1/jobs", &padded(30 * MIB)).problem(413, "body_too_large");
}

#[test]
fn deep_nesting_is_refused_wherever_it_is() {
    let (server, deep) = (Server::idle(), "[".repeat(100_000));
    for (path, start) in [
        ("/v1/jobs", r#"{"problem": {"vectors": "#),
        ("/v1/jobs", r#"{"options": {"constants": "#),
        ("/v1/verify", r#"{"result": {"remark": "#),
        ("/v1/verify", r#"{"result": {"certificate": {"witness": {"vectors": "#),
    ] {
        let reply = server.post(path, &format!("{start}{deep}"));
        assert!([400, 422].contains(&reply.status), "{start}: {}", reply.text);
    }
    server.submit(TINY);
}

#[test]
fn a_problem_beyond_a_limit_is_refused_at_once_with_the_name_of_the_setting() {
    let limits = [("WORKERS", "0"), ("MAX_ORDER", "20000"), ("MAX_LABELS", "500000"), ("MEMORY_BUDGET_MB", "100")];
    let server = Server::with(&limits);
    let sets = |elements: u32| json!({"problem": {"kind": "incidence", "elements": elements, "sets": []}}).to_string();
    for (job, setting) in [
        (jobs::vectors(1, 10_001, json!({})), "max_order"),
        (sets(500_001), "max_labels"),
        (sets(500_000), "memory_budget_mb"),
    ] {
        assert!(server.post("/v1/jobs", &job).problem(422, "too_large").contains(setting));
    }
    server.submit(&sets(100));
}

#[test]
fn a_full_queue_refuses_jobs_until_one_is_cancelled() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_QUEUED", "2")]);
    let [first, _] = [(); 2].map(|()| server.submit(TINY));
    let refusal = server.post("/v1/jobs", TINY);
    refusal.problem(429, "queue_full");
    assert!(refusal.header("retry-after").parse::<u32>().unwrap() > 0);
    server.cancel(&first).ok();
    server.submit(TINY);
}

#[test]
fn a_request_that_stalls_is_ended() {
    let server = Server::with(&[("WORKERS", "0"), ("READ_TIMEOUT_S", "1")]);
    let silent = TcpStream::connect(&server.address).unwrap();
    let mut in_headers = TcpStream::connect(&server.address).unwrap();
    write!(in_headers, "POST /v1/jobs HTTP/1.1\r\nHo").unwrap();
    let in_body = reply(begin_upload(&server, 100));
    assert!(in_body.starts_with("HTTP/1.1 408") && in_body.contains("read_timeout_s"), "{in_body}");
    assert_eq!([reply(silent), reply(in_headers)], ["", ""]);
}

#[test]
fn a_body_that_trickles_is_ended() {
    let server = Server::with(&[("WORKERS", "0"), ("BODY_TIMEOUT_S", "1")]);
    let stream = begin_upload(&server, 100_000);
    let mut writer = stream.try_clone().unwrap();
    std::thread::spawn(move || {
        while writer.write_all(b" ").is_ok() {
            std::thread::sleep(Duration::from_millis(100));
        }
    });
    assert!(reply(stream).contains("body_timeout_s"));
}

#[test]
fn large_bodies_wait_for_room_and_small_ones_pass_them() {
    let server =
        Server::with(&[("WORKERS", "0"), ("MAX_BODY_MB", "1"), ("UPLOAD_MEMORY_MB", "1"), ("MAX_BUSY_S", "0")]);
    let has_reserved = |bytes: usize| {
        let line = format!("signwalk_upload_reserved_bytes {bytes}\n");
        eventually("the room changes hands", || server.get("/metrics").text.contains(&line).then_some(()));
    };
    let unfinished = begin_upload(&server, MIB);
    has_reserved(MIB);
    server.post("/v1/jobs", &padded(MIB)).problem(503, "busy");
    server.send("POST", "/v1/jobs", &[GZIP], &gzip(&padded(MIB))).problem(503, "busy");
    server.submit(TINY);

    drop(unfinished);
    has_reserved(0);
    server.submit(&padded(MIB));
}

#[test]
fn a_large_verification_gets_its_verdict() {
    let server = Server::start();
    let job = server.submit(TINY);
    server.wait(&job);
    let (result, own) = (server.result(&job), json!({"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}));
    let long = json!({"problem": own, "result": result}).to_string() + &" ".repeat(MIB);
    assert_eq!(server.post("/v1/verify", &long).ok()["valid"], true);
    let wide = json!({"problem": {"kind": "incidence", "elements": 300_000, "sets": []}, "result": result});
    assert_eq!(server.post("/v1/verify", &wide.to_string()).ok()["code"], "other_input");
}

#[test]
fn one_key_cannot_fill_the_queue() {
    let server = Server::with(&[("WORKERS", "0"), ("API_KEYS", "one,two"), ("MAX_QUEUED", "4")]);
    let submit = |key: &str| server.send("POST", "/v1/jobs", &[("authorization", &format!("Bearer {key}"))], TINY);
    assert_eq!([submit("one").status, submit("one").status], [202, 202]);
    assert!(submit("one").problem(429, "queue_full").contains("max_queued_per_key"));
    assert_eq!(submit("two").status, 202);
}

#[test]
fn a_client_that_stops_reading_loses_its_connection() {
    let server = Server::with(&[("WORKERS", "0"), ("WRITE_TIMEOUT_S", "1"), ("LOG", "info,signwalk::api=debug")]);
    let size = 40 << 20;
    let job = server.submit(&format!("{TINY}{}", " ".repeat(size)));
    let mut stream = TcpStream::connect(&server.address).unwrap();
    write!(stream, "GET {job}/input HTTP/1.1\r\nhost: localhost\r\n\r\n").unwrap();
    server.log_up_to("a connection ended early");
    let mut received = Vec::new();
    let _ = stream.read_to_end(&mut received);
    assert!(received.len() < size);
}
