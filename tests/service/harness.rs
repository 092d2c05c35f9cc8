//! Starts `signwalk serve` and talks to it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};
use ureq::{Agent, AsSendBody};

/// The binary, with none of the caller's settings.
pub fn signwalk() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_signwalk"));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SIGNWALK_")) {
        command.env_remove(name);
    }
    command
}

/// A child that is killed when its test ends, however that happens.
pub struct Process(pub Child);

impl Process {
    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn exit_status(&mut self) -> ExitStatus {
        eventually("the process exits", || self.0.try_wait().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Retries `probe` until it gives a value. The deadline only keeps a broken build from hanging.
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(value) = probe() {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub struct Server {
    pub process: Process,
    pub address: String,
    /// The working directory, which holds the database.
    pub home: Arc<TempDir>,
    log: Arc<Mutex<Vec<String>>>,
    agent: Agent,
}

impl Server {
    /// One worker, on a new database.
    pub fn start() -> Self {
        Self::with(&[])
    }

    /// No workers, so jobs stay queued.
    pub fn idle() -> Self {
        Self::with(&[("WORKERS", "0")])
    }

    pub fn with(settings: &[(&str, &str)]) -> Self {
        Self::in_home(Arc::new(TempDir::new().unwrap()), settings)
    }

    pub fn in_home(home: Arc<TempDir>, settings: &[(&str, &str)]) -> Self {
        let mut command = signwalk();
        command.args(["serve", "--listen", "127.0.0.1:0"]);
        for (name, value) in [("WORKERS", "1"), ("THREADS_PER_JOB", "1")].iter().chain(settings) {
            command.env(format!("SIGNWALK_{name}"), value);
        }
        Self::spawn(&mut command, home)
    }

    pub fn spawn(command: &mut Command, home: Arc<TempDir>) -> Self {
        let mut process = Process(command.current_dir(home.path()).stderr(Stdio::piped()).spawn().unwrap());
        let (stderr, log) = (BufReader::new(process.0.stderr.take().unwrap()), Arc::new(Mutex::new(Vec::new())));
        let kept = log.clone();
        let mut lines = stderr.lines().map_while(Result::ok).inspect(move |line| {
            eprintln!("{line}");
            kept.lock().unwrap().push(line.clone());
        });
        let address = lines
            .find_map(|line| Some(line.split_once("listening on http://")?.1.split([' ', '"']).next()?.to_owned()))
            .expect("the server logs its address");
        std::thread::spawn(move || lines.for_each(drop));
        let agent = Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        Self { process, address, home, log, agent }
    }

    /// The lines logged so far, once one of them holds `text`.
    pub fn log_up_to(&self, text: &str) -> Vec<String> {
        let lines = || self.log.lock().unwrap().clone();
        eventually("the line is logged", || Some(lines()).filter(|lines| lines.iter().any(|line| line.contains(text))))
    }

    /// Kills the server with no warning, and starts another on its database.
    pub fn crash_and_restart(self, settings: &[(&str, &str)]) -> Self {
        drop(self.process);
        Self::in_home(self.home, settings)
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: impl AsSendBody) -> Reply {
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let (head, mut body) = self.agent.run(request.body(body).unwrap()).unwrap().into_parts();
        let text = body.with_config().limit(u64::MAX).read_to_string().unwrap();
        Reply { status: head.status.as_u16(), headers: head.headers, text }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], ())
    }

    pub fn post(&self, path: &str, body: &str) -> Reply {
        self.send("POST", path, &[("content-type", "application/json")], body)
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], ())
    }

    /// Queues a job and returns its path.
    pub fn submit(&self, job: &str) -> String {
        let reply = self.post("/v1/jobs", job);
        assert_eq!(reply.status, 202, "{}", reply.text);
        reply.header("location").to_owned()
    }

    pub fn cancel(&self, job: &str) -> Reply {
        self.post(&format!("{job}/cancel"), "")
    }

    /// One long poll.
    pub fn wait(&self, job: &str) -> Value {
        self.get(&format!("{job}?wait=120")).ok()
    }

    pub fn poll_until(&self, job: &str, condition: impl Fn(&Value) -> bool) -> Value {
        eventually("the job gets there", || {
            let state = self.get(job).ok();
            let reached = condition(&state);
            assert!(reached || state["finished_at"].is_null(), "the job ended first: {state}");
            reached.then_some(state)
        })
    }

    pub fn result(&self, job: &str) -> Value {
        self.get(&format!("{job}/result")).ok()
    }

    pub fn epochs(&self, job: &str) -> Vec<Value> {
        self.get(&format!("{job}/epochs")).ok()["epochs"].as_array().unwrap().clone()
    }
}

pub struct Reply {
    pub status: u16,
    pub text: String,
    pub headers: HeaderMap,
}

impl Reply {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap()
    }

    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!((self.status, self.header("content-type")), (200, "application/json"), "{}", self.text);
        self.json()
    }

    /// Checks that this is a problem document, and returns its `detail`.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> String {
        assert_eq!((self.status, self.header("content-type")), (status, "application/problem+json"), "{}", self.text);
        let problem = self.json();
        assert_eq!(problem["status"], status);
        assert_eq!(problem["code"], code);
        assert!(problem["title"].is_string());
        problem["detail"].as_str().unwrap().to_owned()
    }
}
