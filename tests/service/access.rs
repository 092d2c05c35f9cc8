//! API keys, the guards of a service without them, and CORS.

use serde_json::json;
use tempfile::TempDir;

use crate::harness::{Server, signwalk};
use crate::jobs::TINY;

const FIRST: (&str, &str) = ("authorization", "Bearer first-secret");
const SECOND: (&str, &str) = ("authorization", "bearer second-secret");
const LAB: (&str, &str) = ("origin", "https://lab.example");
const FOREIGN: (&str, &str) = ("origin", "https://other.example");

fn with_keys() -> Server {
    Server::with(&[("WORKERS", "0"), ("API_KEYS", "first-secret, second-secret"), ("LOG", "debug")])
}

#[test]
fn every_route_but_the_public_ones_needs_a_key_and_no_key_is_logged() {
    let server = with_keys();
    let description = server.get("/openapi.json").ok();
    for (path, operations) in description["paths"].as_object().unwrap() {
        for method in operations.as_object().unwrap().keys() {
            let reply = server.send(&method.to_uppercase(), &path.replace("{id}", "1"), &[], ());
            if ["/healthz", "/readyz"].contains(&path.as_str()) {
                reply.ok();
            } else {
                reply.problem(401, "unauthorized");
                assert_eq!(reply.header("www-authenticate"), "Bearer");
            }
        }
    }
    assert_eq!(server.get("/docs").status, 200);
    for wrong in ["Bearer first-secre", "Bearer first-secret2", "Basic first-secret", "first-secret", "Bearer"] {
        server.send("GET", "/v1/jobs", &[("authorization", wrong)], ()).problem(401, "unauthorized");
    }
    server.get("/v1/jobs?key=first-secret").problem(401, "unauthorized");
    assert_eq!(server.send("POST", "/v1/jobs", &[FIRST], TINY).status, 202);
    assert!(!server.log_up_to("job queued").concat().contains("first-secre"));
}

#[test]
fn a_key_sees_its_own_jobs_only() {
    let server = with_keys();
    let submit = |key| server.send("POST", "/v1/jobs", &[key, ("idempotency-key", "shared")], TINY);
    let (first, second) = (submit(FIRST), submit(SECOND));
    let job = first.header("location");
    for route in ["", "?wait=1", "/epochs", "/events", "/result", "/certificate", "/input"] {
        server.send("GET", &format!("{job}{route}"), &[SECOND], ()).problem(404, "job_not_found");
    }
    server.send("POST", &format!("{job}/cancel"), &[SECOND], "").problem(404, "job_not_found");
    server.send("DELETE", job, &[SECOND], ()).problem(404, "job_not_found");
    for (key, reply) in [(FIRST, &first), (SECOND, &second)] {
        assert_eq!(server.send("GET", "/v1/jobs?status=queued", &[key], ()).ok()["jobs"], json!([reply.json()]));
    }
}

#[test]
fn keys_with_one_owner_share_its_jobs() {
    let server = Server::idle();
    let job = server.submit(TINY);
    let server = server.crash_and_restart(&[("API_KEYS", "[{key = 'first-secret', owner = ''}, 'second-secret']")]);
    server.send("GET", &job, &[FIRST], ()).ok();
    server.send("GET", &job, &[SECOND], ()).problem(404, "job_not_found");
}

#[test]
fn a_mistake_in_the_keys_is_named_without_quoting_them() {
    let home = TempDir::new().unwrap();
    for (keys, expected) in [
        ("'s3cret'", "must be a list"),
        ("['s3cret", "line 2"),
        ("['s3cret', 's3cret']", "key 2 repeats"),
        ("['s3cret', '']", "key 2 must be"),
        ("[{s3cret = 'lab'}]", "key 1 must be"),
    ] {
        std::fs::write(home.path().join("lab.toml"), format!("listen = '127.0.0.1:0'\napi_keys = {keys}")).unwrap();
        let output = signwalk().args(["serve", "--config", "lab.toml"]).current_dir(home.path()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(expected) && !message.contains("s3cret"), "{message}");
    }
}

#[test]
fn without_keys_the_service_will_not_listen_beyond_loopback() {
    let home = TempDir::new().unwrap();
    // The database cannot be opened, so the process ends even if the refusal is missing.
    let arguments = ["serve", "--listen", "0.0.0.0:0", "--database", "no/such/folder.db"];
    let output = signwalk().args(arguments).current_dir(home.path()).output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("allow_open_access"));
}

#[test]
fn without_keys_a_foreign_page_can_neither_submit_nor_read() {
    let server = Server::with(&[("WORKERS", "0"), ("ALLOWED_HOSTS", "solver.example")]);
    for (header, code) in [
        (FOREIGN, "forbidden_origin"),
        (("origin", "null"), "forbidden_origin"),
        (("origin", "http://127.0.0.1:1"), "forbidden_origin"),
        (("host", "other.example"), "forbidden_host"),
        (("host", "localhost.other.example:8080"), "forbidden_host"),
    ] {
        server.send("POST", "/v1/jobs", &[header], TINY).problem(403, code);
        server.send("GET", "/v1/jobs", &[header], ()).problem(403, code);
    }
    for host in [&server.address, "localhost:8080", "[::1]:8080", "solver.example"] {
        let own = [("host", host), ("origin", &format!("http://{host}"))];
        assert_eq!(server.send("GET", "/v1/jobs", &own, ()).ok()["jobs"], json!([]));
    }
}

#[test]
fn a_listed_origin_is_admitted_with_or_without_keys() {
    for keys in ["", "first-secret"] {
        let server = Server::with(&[("WORKERS", "0"), ("API_KEYS", keys), ("CORS_ORIGINS", "https://Lab.example/")]);
        let preflight = |origin| {
            let asks = [("access-control-request-method", "POST"), ("access-control-request-headers", "authorization")];
            server.send("OPTIONS", "/v1/jobs", &[origin, asks[0], asks[1]], ())
        };
        let allowed = preflight(LAB);
        assert_eq!((allowed.status, allowed.header("access-control-allow-origin")), (200, LAB.1));
        assert_eq!(allowed.header("access-control-allow-headers"), "authorization");
        assert!(!preflight(FOREIGN).headers.contains_key("access-control-allow-origin"));

        let reply = server.send("POST", "/v1/jobs", &[LAB, FIRST], TINY);
        assert_eq!((reply.status, reply.header("access-control-allow-origin")), (202, LAB.1));
        assert!(reply.header("access-control-expose-headers").contains("location"));
    }
}
