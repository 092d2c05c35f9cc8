//! Users' own files, over HTTP and on the command line.

use serde_json::{Value, json};

use crate::harness::{Reply, Server, signwalk};

pub fn upload(server: &Server, file: &[u8], fields: &[(&str, &str)]) -> Reply {
    upload_with(server, file, fields, &[])
}

fn upload_with(server: &Server, file: &[u8], fields: &[(&str, &str)], headers: &[(&str, &str)]) -> Reply {
    post_form(server, "/v1/jobs", file, fields, headers)
}

pub fn post_form(
    server: &Server,
    route: &str,
    file: &[u8],
    fields: &[(&str, &str)],
    headers: &[(&str, &str)],
) -> Reply {
    let part =
        |name: &str, more: &str| format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"{more}\r\n\r\n");
    let fields: String = fields.iter().map(|(name, value)| format!("{}{value}\r\n", part(name, ""))).collect();
    let body =
        [fields.as_bytes(), part("file", "; filename=\"data.csv\"").as_bytes(), file, b"\r\n--cut--\r\n"].concat();
    server.send("POST", route, &[&[("content-type", "multipart/form-data; boundary=cut")], headers].concat(), &body[..])
}

pub fn solved(server: &Server, reply: Reply) -> String {
    assert_eq!(reply.status, 202, "{}", reply.text);
    let job = reply.header("location").to_owned();
    assert_eq!(server.wait(&job)["status"], "succeeded");
    job
}

pub fn path(name: &str) -> String {
    format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_file_gets_the_answer_of_the_same_numbers_in_json_by_either_door() {
    let (server, text) = (Server::start(), std::fs::read_to_string(path("directions.csv")).unwrap());
    let vectors: Vec<Vec<f64>> =
        text.lines().skip(1).map(|line| line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect()).collect();
    let as_json = server.submit(
        &json!({"problem": {"kind": "matrices", "vectors": vectors, "whiten": true}, "options": {"effort": "fast"}})
            .to_string(),
    );
    server.wait(&as_json);
    let job = solved(
        &server,
        upload(
            &server,
            text.as_bytes(),
            &[("layout", "vectors"), ("whiten", "true"), ("options", r#"{"effort": "fast"}"#)],
        ),
    );
    let result = server.result(&job);
    assert_eq!(result["certificate"], server.result(&as_json)["certificate"]);

    let flags = ["--layout", "vectors", &path("directions.csv"), "--whiten"];
    let csv = signwalk().args(["solve", "--effort", "fast", "--format", "csv"]).args(flags).output().unwrap().stdout;
    let reply = server.get(&format!("{job}/result?format=csv"));
    assert!(
        reply.text.as_bytes() == csv
            && reply.text.starts_with(&format!("label,name,sign\n0,d01,{}\n", result["signs"][0]))
    );

    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, result.to_string()).unwrap();
    assert!(signwalk().arg("verify").args(flags).arg(saved.path()).output().unwrap().status.success());

    let picture = server.get(&format!("{job}/picture")).ok();
    let norm =
        picture["spectra"][0].as_array().unwrap().iter().map(|value| value.as_f64().unwrap().abs()).fold(0.0, f64::max);
    assert!(
        (norm - result["discrepancy"].as_f64().unwrap()).abs() < 1e-9
            && picture["random_value"].as_f64().unwrap() > norm
    );
}

#[test]
fn a_table_is_split_and_comes_back_with_its_balance() {
    let (server, file) = (Server::start(), std::fs::read(path("people.csv")).unwrap());
    let fields = [("layout", "table"), ("shares", "2,1"), ("group", "family"), ("options", r#"{"effort": "fast"}"#)];
    let job = solved(&server, upload(&server, &file, &fields));
    assert_eq!(server.result(&job)["sizes"], json!([80, 40]));
    assert!(
        server
            .get(&format!("{job}/result?format=csv"))
            .text
            .starts_with("id,family,age,height_cm,income,site,smoker,part\n")
    );
    assert!(server.get(&format!("{job}/result?format=balance")).text.contains("smoker, count (%)"));
    let input: Value = server.get(&format!("{job}/input")).ok();
    let verdict =
        server.post("/v1/verify", &json!({"problem": input["problem"], "result": server.result(&job)}).to_string());
    assert_eq!(verdict.ok()["valid"], true);
}

#[test]
fn an_upload_takes_the_flags_of_split_and_gets_its_answer() {
    let (server, file) = (Server::start(), std::fs::read(path("people.csv")).unwrap());
    let flags = [
        ("shares", "train=3,test=1"),
        ("group", "family"),
        ("stratify", "site,smoker"),
        ("weigh", "age=3"),
        ("size_tolerance", "5%"),
    ];
    let job = solved(&server, upload(&server, &file, &[&flags[..], &[("layout", "table")]].concat()));
    let (result, written) = (server.result(&job), server.home.path().join("parts.csv"));
    assert_eq!(result["part_names"], json!(["train", "test"]));
    assert_eq!(result["balance"]["strata"]["columns"], json!(["site", "smoker"]));
    assert_eq!(result["balance"]["columns"][0]["weight"], 3.0);

    let flags = flags.map(|(name, value)| format!("--{}={value}", name.replace('_', "-")));
    let output = signwalk().args(["split", &path("people.csv"), "-o"]).arg(&written).args(flags).output().unwrap();
    assert!(output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains("age, mean (SD)"));
    let csv = std::fs::read_to_string(written).unwrap();
    assert_eq!(csv, server.get(&format!("{job}/result?format=csv")).text);
    assert!((29..=31).contains(&csv.matches(",test\n").count()), "{csv}");
}

#[test]
fn the_pictures_random_split_keeps_the_groups_and_the_sizes() {
    // Each group cancels itself in the first row, and the second is the sizes. So every such split is perfect.
    let rows = [(0..40).map(|item| 1 - 2 * (item % 2)).collect(), vec![1; 40]];
    let split = json!({"parts": 2, "exact_sizes": true, "groups": (0..40).map(|item| item / 2).collect::<Vec<_>>()});
    let server = Server::start();
    let job = server.submit(&json!({"problem": {"kind": "incidence", "rows": rows, "split": split}}).to_string());
    server.wait(&job);
    assert_eq!(server.get(&format!("{job}/picture")).ok()["random_value"], 0.0);
}

#[test]
fn a_faulty_upload_is_refused_with_its_place() {
    let server = Server::idle();
    for (fields, code, message) in [
        (&[("layout", "vectors")][..], "not_finite", "data.csv at row 2, column 2 is empty"),
        (&[], "missing_field", "layout is missing"),
        (&[("layout", "vector")], "invalid_option", "the choices are vectors"),
        (&[("layout", "vectors"), ("whitten", "1")], "unknown_field", "whitten"),
        (&[("layout", "vectors"), ("options", "fast")], "invalid_option", "options is not JSON"),
    ] {
        let detail = upload(&server, b"1.5,2\n3,\n", fields).problem(422, code);
        assert!(detail.contains(message), "{detail}");
    }
}

#[test]
fn the_dashboard_is_built_in_and_loads_nothing_from_outside() {
    let server = Server::idle();
    let page = server.get("/");
    assert!(
        page.header("content-security-policy").starts_with("default-src 'self'")
            && page.text.contains("\"assets/app.js")
    );
    assert!(server.get("/assets/app.js").header("content-type").starts_with("text/javascript"));
}

fn single_precision(rows: usize, columns: usize) -> (Vec<u8>, Vec<f32>) {
    let numbers: Vec<f32> = (0..rows * columns).map(|at| (at as f32).sin()).collect();
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({rows}, {columns}), }}\n");
    let data: Vec<u8> = numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    ([b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data].concat(), numbers)
}

#[test]
fn an_array_is_stored_at_about_its_own_size_and_its_input_is_the_json_job() {
    let (file, numbers) = single_precision(40_000, 8);
    for database in crate::machines::databases() {
        let server = Server::with(&[("WORKERS", "0"), ("DATABASE", &database)]);
        let reply = upload(&server, &file, &[("layout", "vectors")]);
        assert!(reply.json()["input_bytes"].as_u64().unwrap() < file.len() as u64 + 200, "{}", reply.text);
        let input = server.get(&format!("{}/input", reply.header("location"))).ok();
        let rows: Vec<Vec<f64>> =
            numbers.chunks(8).map(|row| row.iter().map(|&number| number.into()).collect()).collect();
        assert!(input["problem"] == json!({"kind": "matrices", "vectors": rows}) && input["name"] == "data.csv");
    }
}

#[test]
fn a_sparsifier_is_asked_for_by_a_field_and_comes_as_csv_and_as_a_picture() {
    let server = Server::start();
    let edges: String = (0..8).flat_map(|v| (0..v).map(move |u| format!("v{u} v{v}\n"))).collect();
    let ask = |keep: &str| upload(&server, edges.as_bytes(), &[("layout", "edges"), ("keep", keep)]);
    assert!(ask("6").problem(422, "invalid_option").contains("at least 7"));
    let job = ask("0.5").header("location").to_owned();
    let (state, result) = (server.wait(&job), server.result(&job));
    assert_eq!(state["value"], result["error"]);
    let csv = server.get(&format!("{job}/result?format=csv")).text;
    assert_eq!((csv.lines().next(), csv.lines().count()), (Some("edge,source,target,multiplier"), 15));
    assert!(csv.lines().nth(1).unwrap().ends_with(&format!(",{}", result["multipliers"][0])));
    let picture = server.get(&format!("{job}/picture")).ok();
    assert!(picture["random_value"].as_f64() > result["error"].as_f64() && picture["sparsifier"]["kept"] == 14);
}

/// The first release stored an upload as its JSON job, so that is what its databases know the key by.
#[test]
fn a_repeated_upload_finds_its_job_in_either_stored_form() {
    let (server, file) = (Server::idle(), single_precision(5, 2).0);
    let send = |file: &[u8], key| upload_with(&server, file, &[("layout", "vectors")], &[("idempotency-key", key)]);
    let packed = send(&file, "new").header("location").to_owned();
    assert_eq!(send(&file, "new").header("location"), packed);
    send(&single_precision(6, 2).0, "new").problem(422, "idempotency_key_reused");
    let as_json =
        server.send("POST", "/v1/jobs", &[("idempotency-key", "old")], server.get(&format!("{packed}/input")).text);
    assert_eq!(send(&file, "old").header("location"), as_json.header("location"));
}
