//! Server-sent events.

use std::io::{BufRead, BufReader};

use serde_json::Value;

use crate::harness::Server;
use crate::jobs::{self, TINY};

#[derive(Default)]
struct Event {
    name: String,
    id: Option<String>,
    data: Value,
}

/// The events as they arrive.
fn follow(server: &Server, job: &str, last_id: &str) -> impl Iterator<Item = Event> + use<> {
    let request = ureq::get(format!("http://{}{job}/events", server.address)).header("last-event-id", last_id);
    let reply = request.config().proxy(None).build().call().unwrap();
    assert_eq!(reply.headers()["content-type"], "text/event-stream");
    let mut event = Event::default();
    BufReader::new(reply.into_body().into_reader()).lines().filter_map(move |line| {
        match line.unwrap().split_once(": ") {
            Some(("event", name)) => event.name = name.to_owned(),
            Some(("id", id)) => event.id = Some(id.to_owned()),
            Some(("data", data)) => event.data = serde_json::from_str(data).unwrap(),
            _ => return Some(std::mem::take(&mut event)).filter(|event| !event.name.is_empty()),
        }
        None
    })
}

#[test]
fn a_stream_that_is_resumed_gives_every_epoch_once_and_then_ends() {
    let server = Server::start();
    let job = server.submit(&jobs::long());
    let mut epochs: Vec<Event> = follow(&server, &job, "").filter(|event| event.name == "epoch").take(2).collect();
    let resumed = follow(&server, &job, epochs[1].id.as_ref().unwrap());
    server.cancel(&job);
    let (later, others): (Vec<Event>, Vec<Event>) = resumed.partition(|event| event.name == "epoch");
    epochs.extend(later);
    assert_eq!(epochs.into_iter().map(|event| event.data).collect::<Vec<_>>(), server.epochs(&job));

    let end = others.last().unwrap();
    assert_eq!((end.name.as_str(), &end.data), ("end", &server.get(&job).ok()));
    let after = |id| server.send("GET", &format!("{job}/events"), &[("last-event-id", id)], ());
    assert_eq!(after(end.id.as_ref().unwrap()).status, 204);
    after("soon").problem(400, "invalid_header");
}

#[test]
fn a_stream_reports_moves_in_the_queue_and_a_deletion() {
    let server = Server::idle();
    let [first, second] = [(); 2].map(|()| server.submit(TINY));
    let mut events = follow(&server, &second, "");
    assert_eq!(events.next().unwrap().data["queue_position"], 2);
    server.cancel(&first);
    assert_eq!(events.next().unwrap().data["queue_position"], 1);
    server.delete(&second);
    assert_eq!(events.map(|event| event.name).collect::<Vec<_>>(), ["deleted"]);
}

#[cfg(unix)]
#[test]
fn a_shutdown_closes_a_stream_with_no_last_event() {
    let mut server = Server::idle();
    let mut events = follow(&server, &server.submit(TINY), "");
    assert_eq!(events.next().unwrap().name, "status");
    server.process.signal("TERM");
    assert_eq!(events.count(), 0);
    assert!(server.process.exit_status().success());
}
