//! Metrics, logs, request ids and the API's description.

use serde_json::Value;

use crate::harness::Server;
use crate::jobs::TINY;

#[test]
fn metrics_count_jobs_by_status_and_requests_by_route() {
    let server = Server::idle();
    let jobs = [(); 3].map(|()| server.submit(TINY));
    server.cancel(&jobs[0]);
    server.get("/nowhere");
    let metrics = server.get("/metrics").text;
    for expected in [
        "signwalk_database_up 1",
        r#"signwalk_jobs{status="queued"} 2"#,
        r#"signwalk_jobs{status="cancelled"} 1"#,
        r#"signwalk_jobs{status="failed"} 0"#,
        r#"signwalk_http_requests_total{method="POST",route="/v1/jobs/{id}/cancel",status="200"} 1"#,
        r#"signwalk_http_requests_total{method="GET",route="other",status="404"} 1"#,
        r#"signwalk_http_request_duration_seconds_bucket{method="POST",route="/v1/jobs",le="+Inf"} 3"#,
    ] {
        assert!(metrics.lines().any(|line| line == expected), "{expected} is not in\n{metrics}");
    }
}

#[test]
fn a_json_log_carries_the_id_of_each_request() {
    let server = Server::with(&[("WORKERS", "0"), ("LOG_FORMAT", "json")]);
    assert_ne!(server.get("/nowhere").header("x-request-id"), server.get("/nowhere").header("x-request-id"));
    assert_ne!(server.send("GET", "/healthz", &[("x-request-id", "a b")], ()).header("x-request-id"), "a b");

    let reply = server.send("POST", "/v1/jobs", &[("x-request-id", "trial-7")], TINY);
    assert_eq!(reply.header("x-request-id"), "trial-7");
    let log: Vec<Value> =
        server.log_up_to("job queued").iter().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = log.iter().find(|line| line["message"] == "job queued").unwrap();
    assert_eq!(line["span"]["request_id"], "trial-7");
    assert_eq!(line["id"], reply.json()["id"]);
}

#[test]
fn the_description_defines_every_schema_that_it_names_and_every_field_of_a_job() {
    let server = Server::idle();
    let (reply, page) = (server.get("/openapi.json"), server.get("/docs").text);
    let schemas = &reply.ok()["components"]["schemas"];
    for reference in reply.text.split("#/components/schemas/").skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(schemas[name].is_object() && page.contains(&format!("id=\"{name}\"")), "{name}");
    }
    let job = server.get(&server.submit(TINY)).ok();
    assert!(job.as_object().unwrap().keys().eq(schemas["Job"]["properties"].as_object().unwrap().keys()));
    assert!(page.contains("POST /v1/jobs/{id}/cancel") && !page.contains("://") && !page.contains("<script"));
}
