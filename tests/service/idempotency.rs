//! Submissions that are sent again.

use serde::Deserialize;

use crate::harness::{Reply, Server};
use crate::jobs::TINY;
use crate::released::{FIRST_UPLOADS, Release, SECOND};

fn submit(server: &Server, key: &str, job: &str) -> Reply {
    server.send("POST", "/v1/jobs", &[("idempotency-key", key)], job)
}

#[test]
fn the_same_key_and_body_give_the_same_job_even_when_the_queue_is_full() {
    let server = Server::with(&[("WORKERS", "0"), ("MAX_QUEUED", "1")]);
    let (first, again) = (submit(&server, "one", TINY), submit(&server, "one", TINY));
    assert_eq!((first.status, first.header("idempotency-replayed")), (202, "false"));
    assert_eq!((again.status, again.header("idempotency-replayed")), (202, "true"));
    assert_eq!(first.header("location"), again.header("location"));

    submit(&server, "one", &TINY.replace("tiny", "other")).problem(422, "idempotency_key_reused");
    submit(&server, "two", TINY).problem(429, "queue_full");
    submit(&server, &"k".repeat(256), TINY).problem(400, "invalid_header");
}

#[test]
fn requests_that_race_with_one_key_make_one_job() {
    let server = Server::idle();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!(submit(&server, "one", TINY).status, 202));
        }
    });
    assert_eq!(server.get("/v1/jobs").ok()["jobs"].as_array().unwrap().len(), 1);
}

/// An upload with its key. A release's `uploads.json` lists those that it was sent, each with the job that it made.
#[derive(Clone, Deserialize)]
struct Form {
    key: String,
    id: String,
    files: Vec<String>,
    #[serde(skip)]
    contents: Vec<Vec<u8>>,
    fields: Vec<(String, String)>,
}

impl Form {
    fn all(release: Release) -> Vec<Self> {
        let mut forms: Vec<Self> = serde_json::from_value(release.document("uploads.json")).unwrap();
        for form in &mut forms {
            form.contents = form.files.iter().map(|name| std::fs::read(release.file(name)).unwrap()).collect();
        }
        forms
    }

    fn of(release: Release, key: &str) -> Self {
        Self::all(release).into_iter().find(|form| form.key == key).unwrap()
    }

    /// An empty `value` takes the field away.
    fn with(&self, name: &str, value: &str) -> Self {
        let mut form = self.clone();
        form.fields.retain(|field| field.0 != name);
        form.fields.push((name.to_owned(), value.to_owned()));
        form
    }

    /// With the lines of its last file changed. Each byte stands for one character.
    fn with_lines(&self, change: impl FnOnce(&mut Vec<String>)) -> Self {
        let mut form = self.clone();
        let bytes = form.contents.last_mut().unwrap();
        let text: String = bytes.iter().copied().map(char::from).collect();
        let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
        change(&mut lines);
        *bytes = lines.join("\n").chars().map(|letter| letter as u8).collect();
        form
    }

    fn send_with(&self, server: &Server, boundary: &str) -> Reply {
        let mut body = Vec::new();
        let mut add = |disposition: String, content: &[u8]| {
            body.extend(format!("--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n").bytes());
            body.extend([content, b"\r\n"].concat());
        };
        for (name, value) in &self.fields {
            add(format!("name={name:?}"), value.as_bytes());
        }
        for (name, content) in self.files.iter().zip(&self.contents) {
            add(format!("name=\"file\"; filename={name:?}"), content);
        }
        body.extend(format!("--{boundary}--\r\n").bytes());
        let content_type = format!("multipart/form-data; boundary={boundary}");
        server.send("POST", "/v1/jobs", &[("content-type", &content_type), ("idempotency-key", &self.key)], &body[..])
    }

    fn send(&self, server: &Server) -> Reply {
        self.send_with(server, "cut")
    }

    #[track_caller]
    fn assert_replayed(&self, server: &Server) {
        let reply = self.send(server);
        assert_eq!(reply.status, 202, "{}: {}", self.key, reply.text);
        assert_eq!(reply.header("idempotency-replayed"), "true");
        assert_eq!(reply.json()["id"], self.id);
    }

    #[track_caller]
    fn assert_refused(&self, server: &Server) {
        let reply = self.send(server);
        assert_eq!(reply.status, 422, "{}: {:?}", self.key, self.fields);
        reply.problem(422, "idempotency_key_reused");
    }
}

#[test]
fn an_upload_is_known_by_its_files_and_fields_and_not_by_their_wrapping() {
    let (server, mut form) = (Server::idle(), Form::of(SECOND, "table"));
    form.id = form.send_with(&server, "another-boundary").json()["id"].as_str().unwrap().to_owned();
    form.assert_replayed(&server);
    form.fields.reverse();
    form.with("options", r#"{ "effort": "fast" }"#).with("sheet", "").assert_replayed(&server);

    form.with("stratify", "sex").assert_refused(&server);
    form.with("name", "other").assert_refused(&server);
    form.with("options", "").assert_refused(&server);
    form.with_lines(|lines| lines.swap(1, 2)).assert_refused(&server);
    form.files[0] = "other.csv".to_owned();
    form.assert_refused(&server);
}

#[test]
fn the_uploads_that_a_release_stored_find_their_jobs() {
    for release in [FIRST_UPLOADS, SECOND] {
        let server = release.server("0");
        for form in Form::all(release) {
            form.assert_replayed(&server);
            form.with("name", "other").assert_refused(&server);
            form.with("options", r#"{"seed": 5}"#).assert_refused(&server);
        }
    }
}

#[test]
fn a_released_key_is_refused_with_other_cells_or_rows() {
    for release in [FIRST_UPLOADS, SECOND] {
        let server = release.server("0");
        for key in ["table", "titled", "colours", "edges", "directions"] {
            let changes: [fn(&mut Vec<String>); 5] = [
                |lines| lines.push(lines[5].clone()),
                |lines| lines.insert(5, lines[6].clone()),
                |lines| drop(lines.remove(5)),
                |lines| lines[4..10].rotate_left(1),
                |lines| lines[5].push('1'),
            ];
            for change in changes {
                Form::of(release, key).with_lines(change).assert_refused(&server);
            }
        }
        let table = Form::of(release, "table");
        table.with_lines(|lines| lines[0] = lines[0].replace("sex", "arm")).assert_refused(&server);
        table.with_lines(|lines| lines[3].insert(0, 'x')).assert_refused(&server);
        table.with_lines(|lines| lines.iter_mut().for_each(|line| *line += ",more")).assert_refused(&server);
        let edges = Form::of(release, "edges");
        edges
            .with_lines(|lines| lines[1..].iter_mut().for_each(|line| *line = line.replace('a', "z")))
            .assert_refused(&server);
        let mut adjacency = Form::of(release, "adjacency");
        adjacency.contents.reverse();
        adjacency.assert_refused(&server);
        let mut vectors = Form::of(release, "vectors");
        *vectors.contents[0].last_mut().unwrap() ^= 1;
        vectors.assert_refused(&server);
    }
    let (server, mut workbook) = (SECOND.server("0"), Form::of(SECOND, "workbook"));
    workbook.with("footer", "1").assert_refused(&server);
    workbook.contents = Form::of(SECOND, "cages").contents;
    workbook.assert_refused(&server);
}

#[test]
fn a_released_key_is_refused_with_other_fields() {
    let in_both = [
        ("table", "group", ""),
        ("table", "group", "site"),
        ("table", "columns", "age,site"),
        ("table", "columns", "age-sex"),
        ("table", "categorical", "age"),
        ("table", "stratify", "sex"),
        ("table", "weigh", "age=2"),
        ("table", "tags", "sex"),
        ("table", "size_by", "weight"),
        ("table", "size_tolerance", "5%"),
        ("table", "split", r#"{"fixed": [[0, 1]]}"#),
        ("table", "footer", "1"),
        ("titled", "shares", "1,2"),
        ("titled", "shares", "a=2,b=1"),
        ("bare", "columns", ""),
        ("bare", "columns", "1"),
        ("bare", "header", "yes"),
        ("colours", "parts", "2"),
        ("colours", "parts", ""),
        ("colours", "group", "colour"),
        ("directions", "whiten", ""),
        ("directions", "parts", "3"),
        ("directions", "columns", "x,y"),
        ("edges", "keep", "20"),
        ("edges", "repeats", "add"),
        ("vectors", "parts", "2"),
        ("vectors", "transpose", "true"),
    ];
    let in_second = [
        ("table", "stratify", ""),
        ("titled", "categorical", ""),
        ("weighed", "weigh", ""),
        ("weighed", "weigh", "age=2"),
        ("weighed", "size_by", "age"),
        ("weighed", "footer", ""),
        ("grouped", "group", "site"),
        ("workbook", "parts", "3"),
    ];
    for (release, more) in [(FIRST_UPLOADS, &[][..]), (SECOND, &in_second)] {
        let server = release.server("0");
        for (key, field, value) in in_both.iter().chain(more) {
            Form::of(release, key).with(field, value).assert_refused(&server);
        }
    }
}
