//! Where settings come from, and what happens to bad ones.

use std::sync::Arc;

use tempfile::TempDir;

use crate::harness::{Server, signwalk};

#[test]
fn flags_override_variables_which_override_the_file() {
    let (variable, flag) = (Some("sqlite://variable.db"), Some("flag with spaces.db"));
    for (variable, flag, expected) in
        [(None, None, "file.db"), (variable, None, "variable.db"), (variable, flag, "flag with spaces.db")]
    {
        let home = Arc::new(TempDir::new().unwrap());
        let settings = "listen = '127.0.0.1:0'\ndatabase = 'sqlite://file.db'";
        std::fs::write(home.path().join("lab.toml"), settings).unwrap();
        let mut command = signwalk();
        command.args(["serve", "--config", "lab.toml"]).args(flag.iter().flat_map(|flag| ["--database", flag]));
        command.envs(variable.map(|value| ("SIGNWALK_DATABASE", value)));
        let server = Server::spawn(&mut command, home);
        assert!(server.home.path().join(expected).exists(), "{expected}");
    }
}

#[test]
fn the_database_may_have_an_absolute_path() {
    let elsewhere = TempDir::new().unwrap();
    let file = elsewhere.path().join("jobs.db");
    let _server = Server::with(&[("DATABASE", &format!("sqlite://{}", file.display()))]);
    assert!(file.exists());
}

#[test]
fn a_bad_setting_stops_the_start_and_is_named() {
    let home = TempDir::new().unwrap();
    std::fs::write(home.path().join("lab.toml"), "wrokers = 2").unwrap();
    for (variable, value, expected) in [
        ("SIGNWALK_CONFIG", "lab.toml", "lab.toml: unknown field `wrokers`"),
        ("SIGNWALK_CONFIG", "missing.toml", "missing.toml: "),
        ("SIGNWALK_WORKERS", "many", "SIGNWALK_WORKERS: "),
        ("SIGNWALK_LEASE_S", "0", "SIGNWALK_LEASE_S: "),
        ("SIGNWALK_DATABASE", "sqlite::memory:", "must be a file"),
        ("SIGNWALK_DATABASE", "sqlite://no/such/folder.db", "no/such/folder.db"),
    ] {
        let mut command = signwalk();
        command.args(["serve", "--listen", "127.0.0.1:0"]).env(variable, value).current_dir(home.path());
        let output = command.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(expected), "{variable}={value}: {message}");
    }
}
