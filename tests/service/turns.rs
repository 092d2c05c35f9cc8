//! Turns between owners, and what logs and metrics say of owners.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::Server;
use crate::jobs::{self, TINY};
use crate::machines::databases;

const KEYS: (&str, &str) = ("API_KEYS", r#"[{key = "optics-secret", owner = "optics"}, "plain-secret"]"#);
const OPTICS: [(&str, &str); 1] = [("authorization", "Bearer optics-secret")];
const PLAIN: [(&str, &str); 1] = [("authorization", "Bearer plain-secret")];

#[test]
fn one_teams_single_job_does_not_wait_behind_anothers_thirty() {
    for database in databases() {
        let settings = [KEYS, ("DATABASE", &database), ("SHORT_JOB_S", "0"), ("WORKERS", "0")];
        let server = Server::with(&settings);
        let submit = |key, job: &str| server.send("POST", "/v1/jobs", key, job).json();
        let many: Vec<Value> = (0..30).map(|_| submit(&OPTICS, TINY)).collect();
        assert!(many.iter().zip(1..).all(|(job, place)| job["queue_position"] == place));
        let (urgent, single) = (submit(&OPTICS, &jobs::with(TINY, json!({"priority": 1}))), submit(&PLAIN, TINY));
        assert_eq!((&urgent["queue_position"], &single["queue_position"]), (&json!(1), &json!(2)));
        let metrics = server.send("GET", "/metrics", &PLAIN, ()).text;
        assert!(metrics.contains("signwalk_owner_queued_jobs{owner=\"optics\"} 31\n"), "{metrics}");

        let server = server.crash_and_restart(&settings[..3]);
        let last = many[29]["id"].as_str().unwrap();
        server.send("GET", &format!("/v1/jobs/{last}?wait=120"), &OPTICS, ()).ok();
        let log = server.log_up_to(last);
        let started: Vec<&String> = log.iter().filter(|line| line.ends_with("started")).collect();
        for (line, job) in started.iter().zip([&urgent, &single].into_iter().chain(&many)) {
            assert!(line.contains(job["id"].as_str().unwrap()), "{line}");
            assert_eq!(line.contains("optics"), job["id"] != single["id"], "{line}");
        }
        assert!(started.len() >= 31);

        let digest: String = Sha256::digest("plain-secret").iter().map(|byte| format!("{byte:02x}")).collect();
        let shown = log.concat() + &metrics;
        assert!(!shown.contains("-secret") && !shown.contains(&digest[..12]));
    }
}

#[test]
fn a_filter_never_reaches_another_owners_jobs() {
    let server = Server::with(&[KEYS, ("WORKERS", "0")]);
    server.send("POST", "/v1/jobs", &OPTICS, jobs::with(TINY, json!({"metadata": {"a": "1"}})));
    assert_eq!(server.send("GET", "/v1/jobs?metadata.a=1", &PLAIN, ()).ok()["jobs"], json!([]));
    assert_eq!(server.send("POST", "/v1/jobs/cancel?metadata.a=1", &PLAIN, "").ok()["cancelled"], 0);
    assert_eq!(server.send("DELETE", "/v1/jobs?name=tiny", &PLAIN, ()).ok()["deleted"], 0);
    assert_eq!(server.send("DELETE", "/v1/jobs?status=queued", &OPTICS, ()).ok()["deleted"], 1);
}
