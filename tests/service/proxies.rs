//! What the service does for a proxy in front of it. The dashboard's tests run behind a real one.

use crate::harness::Server;
use crate::jobs::TINY;

#[test]
fn paths_in_replies_start_with_the_base_path_however_it_is_spelt() {
    for spelling in ["/lab/signwalk", "lab/signwalk/"] {
        let server = Server::with(&[("WORKERS", "0"), ("BASE_PATH", spelling)]);
        let job = server.submit(TINY);
        assert_eq!(server.get(job.strip_prefix("/lab/signwalk").unwrap()).ok()["status"], "queued");
        assert!(server.get("/nothing").problem(404, "route_not_found").contains(" /lab/signwalk/docs"));
    }
}

#[test]
fn a_refusal_of_a_proxys_headers_names_the_setting_that_admits_them() {
    let origin = ("origin", "https://lab.example:8443");
    for (host, code, named, setting) in [
        ("lab.example:8443", "forbidden_host", "allowed_hosts", ("ALLOWED_HOSTS", "lab.example")),
        ("127.0.0.1:8080", "forbidden_origin", "cors_origins", ("CORS_ORIGINS", origin.1)),
    ] {
        let post = |server: Server| server.send("POST", "/v1/jobs", &[("host", host), origin], TINY);
        assert!(post(Server::idle()).problem(403, code).contains(named));
        assert_eq!(post(Server::with(&[("WORKERS", "0"), setting])).status, 202);
    }
}
