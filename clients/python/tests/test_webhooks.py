"""The service's webhooks, as a receiver on loopback gets them."""

import time

import httpx
import pytest
from conftest import SECRET, SETS, WEBHOOKS, serving
from loopback import proxying
from standardwebhooks import Webhook

from signwalk import Client, InputError, ServiceError, verify_webhook


def delivery_when(job, holds):
    deadline = time.monotonic() + 60
    while not holds(delivery := job.delivery()):
        assert time.monotonic() < deadline, delivery
        time.sleep(0.02)
    return delivery


def test_an_end_is_announced_with_a_signature_that_the_specifications_library_accepts(client, receiver):
    job = client.submit.solve(SETS, name="café", metadata={"run": "7 ±"}, webhook=receiver.url)
    body, headers = receiver.next()
    event = verify_webhook(body, headers, SECRET)
    assert Webhook(SECRET).verify(body, dict(headers)) == {
        "type": "job.succeeded",
        "timestamp": event.timestamp,
        "data": event.data,
    }
    path = f"/v1/jobs/{job.id}"
    assert event.data == {
        "id": job.id,
        "name": "café",
        "status": "succeeded",
        "value": 1,
        "measure": "discrepancy",
        "error_code": None,
        "metadata": {"run": "7 ±"},
        "paths": {"job": path, "result": f"{path}/result", "certificate": f"{path}/certificate"},
    }
    delivery = delivery_when(job, lambda delivery: delivery.state == "delivered")
    assert (delivery.url, delivery.id, delivery.attempts, delivery.last_status) == (receiver.url, event.id, 1, 204)
    assert delivery.last_attempt_at and not delivery.next_attempt_at and not delivery.last_error


def test_a_refused_delivery_is_shown_and_can_be_announced_again(client, receiver):
    receiver.status = 503
    job = client.submit.solve(SETS, webhook=receiver.url)
    first = verify_webhook(*receiver.next(), SECRET)
    delivery = delivery_when(job, lambda delivery: delivery.last_status == 503)
    assert delivery.state == "pending" and delivery.next_attempt_at
    receiver.status = 204
    job.announce()
    assert delivery_when(job, lambda delivery: delivery.state == "delivered").last_status == 204
    assert verify_webhook(*receiver.next(), SECRET) == first


def test_a_delivered_event_can_be_announced_again(client, receiver):
    job = client.submit.solve(SETS, webhook=receiver.url)
    first = verify_webhook(*receiver.next(), SECRET)
    delivery_when(job, lambda delivery: delivery.state == "delivered")
    job.announce()
    assert verify_webhook(*receiver.next(), SECRET) == first


def test_only_an_ended_job_with_a_webhook_can_be_announced(idle, receiver):
    waiting, plain = idle.submit.solve(SETS, webhook=receiver.url), idle.submit.solve(SETS)
    plain.cancel()
    assert (waiting.delivery().state, plain.delivery()) == ("waiting", None)
    for job, code in [(waiting, "job_not_ended"), (plain, "no_webhook")]:
        with pytest.raises(ServiceError, match=code):
            job.announce()


@pytest.mark.parametrize(("end", "type"), [(Client.cancel_jobs, "job.cancelled"), (Client.delete_jobs, "job.deleted")])
def test_jobs_that_are_ended_together_are_each_announced(idle, receiver, end, type):
    jobs = [idle.submit.solve(SETS, webhook=receiver.url) for _ in range(3)]
    assert end(idle, "queued") == 3
    events = [verify_webhook(*receiver.next(), SECRET) for _ in jobs]
    assert {event.data["id"] for event in events} == {job.id for job in jobs}
    assert len({event.id for event in events}) == 3
    for event in events:
        assert (event.type, event.data["status"], event.data["paths"]["result"]) == (type, "cancelled", None)


def test_a_server_with_no_webhook_hosts_refuses_a_webhook(idle_url, receiver):
    with pytest.raises(InputError, match="webhook_not_allowed"):
        Client(idle_url).submit.solve(SETS, webhook=receiver.url)


@pytest.mark.parametrize("slash", ["", "/"])
def test_everything_works_under_a_prefix(tmp_path, receiver, slash):
    with (
        serving(tmp_path, workers=1, base_path="/lab/signwalk", **WEBHOOKS) as url,
        proxying(url, "/lab/signwalk") as (address, _),
    ):
        client = Client(f"{address}/lab/signwalk{slash}")
        answer = client.color([[1, 1], [0, 1]], name="a", webhook=receiver.url)
        paths = verify_webhook(*receiver.next(), SECRET).data["paths"]
        assert httpx.get(address + paths["result"], trust_env=False).json() == answer.document
        [job] = client.jobs(name="a")
        job.verify()
        assert (client.cancel_jobs(name="a"), client.delete_jobs(name="a")) == (0, 1)
