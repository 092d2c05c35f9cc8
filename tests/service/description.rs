//! What a generated client relies on: the OpenAPI document, and a route for each form of a result.

use serde_json::{Value, json};

use crate::harness::Server;
use crate::jobs::TINY;
use crate::uploading::{path, solved, upload};

const FORMS: [&str; 5] = ["csv", "tsv", "xlsx", "balance", "html"];

/// A reply's media type, content security policy and bytes, which need not be text.
fn download(server: &Server, route: &str, accept: &str) -> (String, String, Vec<u8>) {
    let agent: ureq::Agent = ureq::Agent::config_builder().proxy(None).build().into();
    let mut reply = agent.get(format!("http://{}{route}", server.address)).header("accept", accept).call().unwrap();
    let header = |name: &str| reply.headers()[name].to_str().unwrap().to_owned();
    (header("content-type"), header("content-security-policy"), reply.body_mut().read_to_vec().unwrap())
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn each_form_of_a_result_has_a_route_that_equals_its_format() {
    let (server, people) = (Server::start(), std::fs::read(path("people.csv")).unwrap());
    let fields = [("layout", "table"), ("parts", "2"), ("options", r#"{"effort": "fast"}"#)];
    let job = solved(&server, upload(&server, &people, &fields));
    let paths = server.get("/openapi.json").ok()["paths"].take();
    for form in FORMS {
        let reply = download(&server, &format!("{job}/result/{form}"), "*/*");
        assert!(reply == download(&server, &format!("{job}/result?format={form}"), "*/*"), "{form}");
        let described = &paths[format!("/v1/jobs/{{id}}/result/{form}")]["get"]["responses"]["200"]["content"];
        assert!(keys(described).contains(&reply.0.split(';').next().unwrap()), "{form}");
    }
    let (kind, _, bytes) = download(&server, &format!("{job}/result/xlsx"), "application/octet-stream");
    assert_eq!((kind.as_str(), &bytes[..2]), ("application/octet-stream", &b"PK"[..]));
    let result = &paths["/v1/jobs/{id}/result"]["get"];
    assert_eq!(keys(&result["responses"]["200"]["content"]), ["application/json"]);
    assert_eq!(result["parameters"].as_array().unwrap().len(), 1);
}

#[test]
fn a_form_that_a_job_lacks_is_refused() {
    let (idle, server) = (Server::idle(), Server::start());
    let (queued, signs) = (idle.submit(TINY), server.submit(TINY));
    server.wait(&signs);
    for form in FORMS {
        idle.get(&format!("{queued}/result/{form}")).problem(409, "no_result");
        idle.get(&format!("{signs}/result/{form}")).problem(404, "job_not_found");
        server.get(&format!("{signs}/result/{form}?format=json")).problem(400, "invalid_query");
    }
    for form in ["balance", "html"] {
        assert!(server.get(&format!("{signs}/result/{form}")).problem(400, "invalid_query").contains("table"));
    }
}

#[test]
fn the_description_and_its_page_carry_the_base_path() {
    let server = Server::idle();
    assert_eq!(server.get("/openapi.json").ok()["servers"], json!([{"url": "/"}]));
    assert!(!server.get("/docs").text.contains("under the prefix"));

    let server = Server::with(&[("WORKERS", "0"), ("BASE_PATH", "/tools/signwalk/")]);
    let (description, page) = (server.get("/openapi.json").ok(), server.get("/docs").text);
    assert_eq!(description["servers"], json!([{"url": "/tools/signwalk"}]));
    assert!(description["paths"]["/v1/jobs"].is_object());
    assert!(page.contains("under the prefix <code>/tools/signwalk</code>"));
    assert!(page.contains("POST /tools/signwalk/v1/jobs<"));
    assert!(page.contains("href=\"openapi.json\"") && !page.contains("href=\"/"));
}

#[test]
fn every_witness_has_a_name_that_its_type_leads_to() {
    let description = Server::idle().get("/openapi.json").ok();
    let witness = &description["components"]["schemas"]["Witness"];
    let mapping = witness["discriminator"]["mapping"].as_object().unwrap();
    assert_eq!(mapping["odd_cycle"], "#/components/schemas/OddCycleWitness");
    assert_eq!(mapping.len(), witness["oneOf"].as_array().unwrap().len());
    for (tag, target) in mapping {
        let schema = description.pointer(&target.as_str().unwrap()[1..]).unwrap();
        assert_eq!(schema["properties"]["type"]["enum"], json!([tag]));
    }
}

#[test]
fn a_submitted_job_links_to_every_operation_on_it() {
    let paths = Server::idle().get("/openapi.json").ok()["paths"].take();
    let links = &paths["/v1/jobs"]["post"]["responses"]["202"]["links"];
    let on_a_job = paths.as_object().unwrap().iter().filter(|(path, _)| path.starts_with("/v1/jobs/{id}"));
    for operation in on_a_job.flat_map(|(_, operations)| operations.as_object().unwrap().values()) {
        let link = &links[operation["operationId"].as_str().unwrap()];
        assert_eq!(link["operationId"], operation["operationId"]);
        assert_eq!(link["parameters"], json!({"id": "$response.body#/id"}));
    }
    assert!(links["poll"].is_object() && links["result_csv"].is_object());
}

#[test]
fn the_request_to_a_webhook_is_described() {
    let server = Server::idle();
    let description = server.get("/openapi.json").ok();
    let body = &description["webhooks"]["job_ended"]["post"]["requestBody"]["content"]["application/json"];
    let event = description.pointer(&body["schema"]["$ref"].as_str().unwrap()[1..]).unwrap();
    assert_eq!(keys(&event["properties"]), ["data", "timestamp", "type"]);
    assert!(server.get("/docs").text.contains("<code>webhook-signature</code>"));
}
