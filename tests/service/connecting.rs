//! Opening a database: its address, its TLS, its settings, and its tables.

use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use rustls::ServerConfig;
use rustls::pki_types::PrivateKeyDer;
use sha2::{Digest, Sha384};
use tempfile::TempDir;

use crate::harness::{Server, signwalk};
use crate::jobs::TINY;
use crate::line::Line;
use crate::machines::{databases, execute, postgres, postgres_server};

/// What the service says when it will not start on this database. It leaves no file behind.
fn refusal(database: &str) -> String {
    let home = TempDir::new().unwrap();
    let mut command = signwalk();
    command.args(["serve", "--listen", "127.0.0.1:0", "--database", database]).current_dir(home.path());
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), home.path().read_dir().unwrap().count()), (Some(1), 0));
    String::from_utf8(output.stderr).unwrap()
}

fn assert_solves(database: &str) -> Server {
    let server = Server::with(&[("DATABASE", database)]);
    assert_eq!(server.wait(&server.submit(TINY))["status"], "succeeded");
    server
}

#[test]
fn an_address_that_cannot_be_used_is_refused_with_its_cause_and_without_its_password() {
    for (address, cause) in [
        ("host=127.0.0.1 password=hunter2 dbname=jobs", "keyword=value"),
        ("connect_timeout=5 password = 'hunter2'", "keyword=value"),
        ("postgres://u:hunter2@127.0.0.1:1,127.0.0.1:2/jobs", "several hosts"),
        ("postgres:///jobs?host=127.0.0.1,127.0.0.2&password=hunter2", "several hosts"),
        ("postgres:u:hunter2@127.0.0.1/jobs", "must be"),
        ("postgres://u:hunter2@127.0.0.1:99999/jobs", "port"),
    ] {
        let said = refusal(address);
        assert!(said.contains(cause) && !said.contains("hunter2"), "{said}");
    }
}

#[test]
fn processes_that_start_together_make_the_tables_once() {
    for _ in 0..3 {
        for database in databases() {
            let home = Arc::new(TempDir::new().unwrap());
            let start = || Server::in_home(home.clone(), &[("DATABASE", &database)]);
            let servers = std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(start)).map(|thread| thread.join()));
            let [first, .., last] = servers.map(Result::unwrap);
            assert_eq!(last.wait(&first.submit(TINY))["status"], "succeeded");
        }
    }
}

#[test]
fn a_database_made_by_a_build_with_windows_line_ends_opens() {
    let server = assert_solves("signwalk.db");
    let sql = include_str!("../../migrations/sqlite/0001_jobs.sql").replace("\r\n", "\n").replace('\n', "\r\n");
    let checksum: String = Sha384::digest(sql).iter().map(|byte| format!("{byte:02x}")).collect();
    let url = format!("sqlite:{}", server.home.path().join("signwalk.db").display());
    execute(&url, &format!("UPDATE _sqlx_migrations SET checksum = x'{checksum}' WHERE version = 1"));
    assert_eq!(server.crash_and_restart(&[]).get("/v1/jobs").ok()["jobs"].as_array().unwrap().len(), 1);
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn cancels_that_collide_succeed_whatever_isolation_the_server_has_by_default() {
    let database = postgres();
    let database = format!("{database}&options[default_transaction_isolation]=serializable");
    let server = Server::with(&[("DATABASE", &database), ("WORKERS", "0")]);
    let jobs: Vec<String> = (0..10).map(|_| server.submit(TINY)).collect();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| jobs.iter().for_each(|job| assert_eq!(server.cancel(job).status, 200)));
        }
    });
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn a_new_database_that_is_not_utf8_is_refused() {
    let url = postgres_server();
    let name = format!("test_{}", uuid::Uuid::now_v7().simple());
    execute(&url, &format!("CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"));
    let said = refusal(&format!("{url}{}dbname={name}", if url.contains('?') { '&' } else { '?' }));
    execute(&url, &format!("DROP DATABASE {name} WITH (FORCE)"));
    assert!(said.contains("LATIN1") && said.contains("UTF8"), "{said}");
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn connections_start_with_no_parameter_that_pgbouncer_refuses_and_no_secret_is_logged() {
    let database = postgres();
    let (line, database) = Line::default().to(&database);
    let log = assert_solves(&format!("{database}&sslpassword=hunter2")).log_up_to("sslpassword");
    assert!(!log.concat().contains("hunter2"));
    // `options` carries this test's schema.
    let allowed = ["", "user", "database", "client_encoding", "DateStyle", "TimeZone", "options"];
    let sent = line.parameters.lock().unwrap();
    assert!(!sent.is_empty() && sent.iter().all(|name| allowed.contains(&name.as_str())), "{sent:?}");
}

/// A new authority's certificate in PEM, and a server for `name` that it vouches for.
#[allow(deprecated, reason = "ring has no post-quantum ciphers, but is what the product is built with")]
pub fn certified(name: &str) -> (String, Arc<ServerConfig>) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new([name.to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
    let key = PrivateKeyDer::Pkcs8(key.serialize_der().into());
    let server = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let server = server
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.into()], key);
    (authority.pem(), Arc::new(server.unwrap()))
}

#[test]
#[ignore = "needs PostgreSQL: see CONTRIBUTING.md"]
fn each_sslmode_checks_what_it_does_in_libpq() {
    let (database, folder) = (postgres(), TempDir::new().unwrap());
    let [(right, right_root), (misnamed, misnamed_root)] = ["127.0.0.1", "elsewhere.invalid"].map(|name| {
        let ((authority, tls), file) = (certified(name), folder.path().join(name));
        std::fs::write(&file, authority).unwrap();
        (Line { tls: Some(tls), ..Line::default() }.to(&database).1, format!("sslrootcert={}", file.display()))
    });
    for accepted in [
        right.clone(),
        format!("{right}&sslmode=allow"),
        format!("{misnamed}&sslmode=require"),
        format!("{misnamed}&sslmode=verify-ca&{misnamed_root}"),
        format!("{right}&sslmode=verify-full&{right_root}"),
    ] {
        assert_solves(&accepted);
    }
    for (refused, cause) in [
        (format!("{misnamed}&sslmode=verify-full&{misnamed_root}"), "not valid for name"),
        (format!("{right}&sslmode=verify-full"), "certificate"),
        (format!("{right}&sslrootcert=system"), "certificate"),
        (format!("{right}&sslmode=require&{misnamed_root}"), "certificate"),
        (format!("{}&sslmode=require", Line::default().to(&database).1), "does not support TLS"),
    ] {
        let said = refusal(&refused);
        assert!(said.contains(cause), "{said}");
    }
}
