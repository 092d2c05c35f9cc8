//! Webhooks, against receivers on loopback.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::connecting::certified;
use crate::harness::{Server, eventually, signwalk};
use crate::jobs::{self, TINY};
use crate::machines::{WorkerProcess, databases};
use crate::receiver::Receiver;
use crate::uploading::upload;

const SECRET: &str = "whsec_c2VydmljZS1zZXJ2aWNlLXNlcnZpY2Utc2VydmljZS0=";
const OTHER_SECRET: &str = "whsec_b3B0aWNzLW9wdGljcy1vcHRpY3Mtb3B0aWNzLW9wdGk=";
const ON: [(&str, &str); 2] = [("WEBHOOK_HOSTS", "127.0.0.1"), ("WEBHOOK_SECRET", SECRET)];

fn server_with(settings: &[(&str, &str)]) -> Server {
    Server::with(&[&ON, settings].concat())
}

fn hooked(url: &str) -> String {
    jobs::with(TINY, json!({"webhook": url}))
}

/// The job's delivery, once so many requests have had an outcome.
fn delivery_after(server: &Server, job: &str, attempts: i64) -> Value {
    let delivery = || Some(server.get(job).ok()["webhook"].take());
    eventually("the request ends", || delivery().filter(|delivery| delivery["attempts"].as_i64() >= Some(attempts)))
}

#[test]
fn an_ended_job_is_announced_with_a_signature_and_can_be_announced_again() {
    for database in databases() {
        let (receiver, server) = (Receiver::accepting(), server_with(&[("DATABASE", &database)]));
        let job = server.submit(&jobs::with(&hooked(&receiver.url("/in?token=7")), json!({"metadata": {"run": "é"}})));
        let (request, state) = (receiver.wait_for(1).remove(0), server.wait(&job));
        assert!(request.is_signed_with(SECRET) && !request.is_signed_with(OTHER_SECRET));
        assert_eq!(
            (request.path.as_str(), request.headers["content-type"].as_bytes()),
            ("/in?token=7", &b"application/json"[..])
        );
        let paths = json!({"job": job, "result": format!("{job}/result"), "certificate": format!("{job}/certificate")});
        let data = json!({
            "id": state["id"], "name": "tiny", "status": "succeeded", "value": state["value"], "measure": "discrepancy",
            "error_code": null, "metadata": {"run": "é"}, "paths": paths,
        });
        assert_eq!(request.event(), json!({"type": "job.succeeded", "timestamp": state["finished_at"], "data": data}));
        let delivery = delivery_after(&server, &job, 1);
        assert_eq!((&delivery["state"], &delivery["last_status"]), (&json!("delivered"), &json!(204)));
        assert_eq!(delivery["id"], request.headers["webhook-id"].to_str().unwrap());

        assert_eq!(server.post(&format!("{job}/webhook"), "").status, 202);
        let again = receiver.wait_for(2).remove(1);
        assert!(again.is_signed_with(SECRET));
        assert_eq!((&again.headers["webhook-id"], &again.body), (&request.headers["webhook-id"], &request.body));
    }
}

#[test]
fn an_upload_that_is_cancelled_and_a_job_that_is_deleted_are_announced_with_no_result() {
    let (receiver, server) = (Receiver::accepting(), server_with(&[("WORKERS", "0")]));
    let reply = upload(&server, b"1,0\n0,1\n", &[("layout", "vectors"), ("webhook", &receiver.url("/"))]);
    assert_eq!(reply.json()["webhook"]["state"], "waiting");
    server.post(&format!("{}/webhook", reply.header("location")), "").problem(409, "job_not_ended");
    server.post(&format!("{}/webhook", server.submit(TINY)), "").problem(409, "no_webhook");
    server.cancel(reply.header("location")).ok();
    receiver.wait_for(1);
    server.delete(&server.submit(&hooked(&receiver.url("/"))));
    for (request, expected) in receiver.wait_for(2).iter().zip(["job.cancelled", "job.deleted"]) {
        let Value::Object(event) = request.event() else { panic!() };
        assert_eq!((&event["type"], &event["data"]["status"]), (&json!(expected), &json!("cancelled")));
        assert!(event["data"]["paths"]["result"].is_null() && event["data"]["value"].is_null());
    }
}

#[test]
fn a_failure_is_retried_no_redirect_is_followed_and_gone_ends_it() {
    let receiver = Receiver::start(None, |path, earlier| match (path, earlier) {
        ("/flaky?token=hunter2", 0) => Some("500 Oops"),
        ("/moved", _) => Some("307 Moved\r\nLocation: /elsewhere\r\nRetry-After: 5000"),
        ("/gone", _) => Some("410 Gone"),
        _ => Some("200 OK"),
    });
    let server = server_with(&[("LOG", "debug")]);
    let [flaky, moved, gone] =
        ["/flaky?token=hunter2", "/moved", "/gone"].map(|path| server.submit(&hooked(&receiver.url(path))));
    for (job, attempts, expected) in [
        (&flaky, 2, json!(["delivered", 200, null, 2])),
        (&moved, 1, json!(["pending", 307, "status", 1])),
        (&gone, 1, json!(["failed", 410, "status", 1])),
    ] {
        let delivery = delivery_after(&server, job, attempts);
        assert_eq!(json!(["state", "last_status", "last_error", "attempts"].map(|field| &delivery[field])), expected);
        assert_eq!(delivery["next_attempt_at"].is_string(), delivery["state"] == "pending");
    }
    assert!(receiver.requests().iter().all(|request| request.path != "/elsewhere"));
    let metrics = server.get("/metrics").text;
    for state in ["pending", "failed"] {
        assert!(metrics.contains(&format!("signwalk_webhook_deliveries{{state=\"{state}\"}} 1\n")), "{metrics}");
    }
    let (log, replies) = (server.log_up_to("job announced").concat(), server.get("/v1/jobs").text + &metrics);
    for hidden in ["private", &SECRET[6..20]] {
        assert!(!log.contains(hidden) && !replies.contains(hidden), "{hidden}");
    }
    assert!(!log.contains("hunter2"));
}

#[test]
fn a_receiver_that_never_answers_holds_up_neither_the_jobs_nor_another_receiver() {
    let receiver = Receiver::start(None, |path, _| (path != "/silent").then_some("200 OK"));
    let server = server_with(&[]);
    let held: Vec<String> = (0..30).map(|_| server.submit(&hooked(&receiver.url("/silent")))).collect();
    assert!(held.iter().all(|job| server.wait(job)["status"] == "succeeded"));
    let other = server.submit(&hooked(&receiver.url("/prompt")));
    assert_eq!(delivery_after(&server, &other, 1)["state"], "delivered");
    // It came before most of those that were due earlier.
    assert!(receiver.requests().iter().position(|request| request.path == "/prompt").unwrap() < 15);
}

#[test]
fn a_delivery_survives_a_kill_and_is_made_by_a_server_that_did_not_solve_the_job() {
    for database in databases() {
        let receiver = Receiver::start(None, |_, earlier| Some(if earlier < 6 { "503 Later" } else { "200 OK" }));
        let settings = [ON[0], ON[1], ("WORKERS", "0"), ("DATABASE", &database)];
        let server = Server::with(&settings);
        let _worker = WorkerProcess::start(server.home.path(), &[("DATABASE", &database)]);
        let jobs: Vec<String> = (0..6).map(|_| server.submit(&hooked(&receiver.url("/")))).collect();
        for job in &jobs {
            delivery_after(&server, job, 1);
        }
        let server = server.crash_and_restart(&settings);
        let _second = Server::in_home(server.home.clone(), &settings);
        for job in &jobs {
            eventually("it is delivered", || (server.get(job).ok()["webhook"]["state"] == "delivered").then_some(()));
        }
        let requests = receiver.requests();
        let ids: BTreeSet<&[u8]> = requests.iter().map(|request| request.headers["webhook-id"].as_bytes()).collect();
        assert!(ids.len() == 6 && requests.iter().all(|request| request.is_signed_with(SECRET)));
    }
}

#[test]
fn only_listed_hosts_are_called_and_by_default_none() {
    let receiver = Receiver::accepting();
    let job = hooked(&receiver.url("/?token=hunter2"));
    for (settings, named) in [
        (&[][..], "webhook_hosts"),
        (&[("WEBHOOK_HOSTS", "127.0.0.1:1"), ON[1]], "webhook_hosts"),
        (&ON[..1], "webhook_secret"),
    ] {
        let server = Server::with(settings);
        let detail = server.post("/v1/jobs", &job).problem(422, "webhook_not_allowed");
        assert!(detail.contains(named) && !detail.contains("hunter2"), "{detail}");
        assert_eq!(server.get("/v1/jobs").ok()["jobs"], json!([]));
    }

    let server = server_with(&[("WORKERS", "0")]);
    for url in
        ["", "127.0.0.1/a", "ftp://127.0.0.1/", "http://me:hunter2@127.0.0.1/", &receiver.url(&"/a".repeat(1000))]
    {
        assert!(!server.post("/v1/jobs", &hooked(url)).problem(422, "invalid_option").contains("hunter2"));
    }
    // A host that is taken off the list is no longer called for the jobs that were admitted.
    let job = server.submit(&job);
    let server = server.crash_and_restart(&[("WEBHOOK_HOSTS", "127.0.0.1:1"), ON[1]]);
    assert_eq!(delivery_after(&server, &job, 1)["last_error"], "not_allowed");
    assert!(receiver.requests().is_empty());
}

#[test]
fn https_needs_a_trusted_certificate_for_the_hosts_own_name() {
    let folder = tempfile::tempdir().unwrap();
    for (name, is_trusted, error) in
        [("127.0.0.1", true, None), ("127.0.0.1", false, Some("tls")), ("other.test", true, Some("tls"))]
    {
        let ((authority, tls), file) = (certified(name), folder.path().join("authority.pem"));
        std::fs::write(&file, authority).unwrap();
        let receiver = Receiver::start(Some(tls), |_, _| Some("200 OK"));
        let server = server_with(&[("WEBHOOK_CA_FILE", if is_trusted { file.to_str().unwrap() } else { "" })]);
        let job = server.submit(&hooked(&format!("https://127.0.0.1:{}/", receiver.port)));
        assert_eq!(delivery_after(&server, &job, 1)["last_error"].as_str(), error, "{name}");
        assert_eq!(receiver.requests().len(), usize::from(error.is_none()));
    }
}

#[test]
fn an_owners_own_secret_replaces_the_services_and_several_secrets_all_sign() {
    let keys = format!(
        r#"["plain", {{key = "own", owner = "optics", webhook_secret = "{OTHER_SECRET}"}},
            {{key = "both", webhook_secret = "{SECRET} {OTHER_SECRET}"}}]"#
    );
    let (receiver, server) = (Receiver::accepting(), server_with(&[("API_KEYS", &keys)]));
    for (at, (key, expected)) in
        [("plain", [true, false]), ("own", [false, true]), ("both", [true, true])].into_iter().enumerate()
    {
        server.send("POST", "/v1/jobs", &[("authorization", &format!("Bearer {key}"))], hooked(&receiver.url("/")));
        let request = receiver.wait_for(at + 1).remove(at);
        assert_eq!([SECRET, OTHER_SECRET].map(|secret| request.is_signed_with(secret)), expected, "{key}");
    }
}

#[test]
fn a_wrong_secret_stops_the_start_and_is_not_quoted() {
    let home = tempfile::tempdir().unwrap();
    for (name, value) in [
        ("SIGNWALK_WEBHOOK_SECRET", "whsec_hunter22"),
        ("SIGNWALK_API_KEYS", r#"[{key = "k", webhook_secret = "hunter22"}]"#),
    ] {
        let output =
            signwalk().args(["serve", "--listen", "127.0.0.1:0"]).env(name, value).current_dir(&home).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success() && said.contains(name) && said.contains("whsec_") && !said.contains("hunter2"),
            "{said}"
        );
    }
}
