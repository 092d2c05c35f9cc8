import pickle
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import numpy as np
import pytest
from conftest import SETS

from signwalk import Client, InputError, Job, JobError, ServiceError, Unreachable


@contextmanager
def proxy(url, faults):
    """Passes submissions on, and spoils the first replies: each fault is a status, or None to hang up."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            reply = httpx.post(url + self.path, content=body, headers=dict(self.headers), trust_env=False)
            status, content = (faults.pop(0), b"<html>") if faults else (reply.status_code, reply.content)
            if status:
                self.send_response(status)
                self.send_header("Retry-After", "1")
                self.end_headers()
                self.wfile.write(content)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_a_job_is_waited_for_verified_and_deleted(client, capsys):
    job = client.submit.solve(SETS, name="café")
    assert job.wait(progress=True).discrepancy == 1
    assert "succeeded 100%" in capsys.readouterr().err
    assert (job.status(), job.info()["name"], job.cancel()) == ("succeeded", "café", False)
    job.verify()
    job.delete()
    with pytest.raises(ServiceError) as caught:
        job.status()
    assert (caught.value.code, caught.value.status) == ("job_not_found", 404)


def test_a_running_job_gives_its_best_answer_and_goes_on(client):
    vectors = np.random.default_rng(0).standard_normal((1500, 60))
    job = client.submit.sign(vectors, effort="thorough")
    while (best := job.best()) is None:
        assert job.status() in ("queued", "running")
        time.sleep(0.05)
    assert not best.certified and job.status() == "running" and "not yet certified" in repr(best)
    assert best.value == pytest.approx(np.linalg.norm((vectors.T * best.signs) @ vectors, 2), rel=0.05)
    job.cancel()
    answer, last = job.wait(), job.best()
    assert last.certified and last.value == answer.discrepancy and (last.signs == answer.signs).all()


def test_a_queued_job_outlasts_a_timeout_and_can_be_cancelled(idle_url, capsys):
    job = Client(idle_url).submit.solve(SETS)
    with pytest.raises(TimeoutError, match="still queued"):
        job.wait(0.1, progress=True)
    assert "queued, number 1" in capsys.readouterr().err
    assert job.epochs() == [] and job.best() is None
    assert job.cancel()
    with pytest.raises(JobError, match="cancelled before"):
        job.wait()


def test_a_job_cancelled_while_running_gives_its_best_answer(client, rng):
    vectors = rng.normal(size=(2000, 30))
    job = client.submit.solve({"kind": "matrices", "vectors": vectors}, effort="thorough")
    while (job.info()["progress"] or {}).get("best_value") is None:
        time.sleep(0.05)
    assert job.cancel()
    answer = job.wait()
    assert answer.stopped_by == "cancel"
    assert answer.discrepancy == pytest.approx(np.linalg.norm(vectors.T * answer.signs @ vectors, 2))


def test_an_interrupt_cancels_a_job_that_has_no_handle(idle_url, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Job, "wait", interrupt)
    client = Client(idle_url)
    with pytest.raises(KeyboardInterrupt):
        client.solve(SETS)
    assert [job.status() for job in client.jobs()] == ["cancelled"]


@pytest.mark.parametrize("submit", [lambda to: to.solve(SETS), lambda to: to.sign(np.eye(2))], ids=["json", "upload"])
def test_lost_replies_make_one_job(idle_url, submit):
    faults, started = [None, 503], time.monotonic()
    with proxy(idle_url, faults) as address:
        job = submit(Client(address).submit)
    assert not faults and time.monotonic() - started >= 1
    assert [each.id for each in Client(idle_url).jobs()] == [job.id]


def test_a_key_of_ones_own_finds_the_job_again(idle_url):
    first, second = (Client(idle_url).submit.solve(SETS, idempotency_key="run 7") for _ in range(2))
    assert first.id == second.id
    with pytest.raises(InputError, match="idempotency_key_reused"):
        Client(idle_url).submit.solve(SETS, seed=1, idempotency_key="run 7")


def test_a_full_queue_is_an_error_once_the_retries_are_spent(idle_url):
    client = Client(idle_url, retries=0)
    with pytest.raises(ServiceError) as caught:
        for _ in range(3):
            client.submit.solve(SETS)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.code, copy.status, str(copy)) == ("queue_full", 429, str(caught.value))


def test_failures_that_are_not_the_services_are_named(idle_url):
    with proxy(idle_url, [None, 502]) as address:
        with pytest.raises(Unreachable, match=address):
            Client(address, retries=0).solve(SETS)
        with pytest.raises(ServiceError, match="502.*unexpected_reply"):
            Client(address, retries=0).solve(SETS)


def test_the_key_is_sent_and_jobs_are_listed_across_pages(locked):
    address, key = locked
    with pytest.raises(ServiceError, match="unauthorized"):
        Client(address).solve(SETS)
    client = Client(address, api_key=key)
    ids = [client.submit.solve(SETS).id for _ in range(52)]
    assert [job.id for job in client.jobs("queued")] == ids[::-1]
    assert key not in repr(client)
