"""A submission's metadata, priority and webhook, with a server and without."""

import gzip
import json
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
from conftest import SETS
from loopback import Handler, listening

import signwalk
from signwalk import Client, InputError

ROADS = Path(__file__).parents[3] / "examples/roads.csv"
EDGES = [(0, 1), (1, 2), (2, 0)]
WAYS = {
    "array": lambda to, **given: to.sign(np.eye(2), **given),
    "factors": lambda to, **given: to.sign(factors=[np.eye(2), np.eye(2)], **given),
    "incidence": lambda to, **given: to.color(np.eye(2), **given),
    "graph": lambda to, **given: to.thin_tree(EDGES, **given),
    "graph file": lambda to, **given: to.thin_tree(ROADS, repeats="add", **given),
    "sparsifier": lambda to, **given: to.sparsify(EDGES, keep=2, **given),
    "labels": lambda to, **given: to.split(labels=[0, 0, 1, 1], parts=2, **given),
    "table": lambda to, **given: to.split(pd.DataFrame({"age": [1.5, 2.5, 1.5, 2.5]}), parts=2, **given),
}
METADATA = {"run": "7", "site/a.b": 'café, "x" & y=z', "empty": ""}


def test_every_way_of_submitting_takes_them(idle, receiver):
    for way, submit in (WAYS | {"json": lambda to, **given: to.solve(SETS, **given)}).items():
        job = submit(idle.submit, metadata=MappingProxyType(METADATA), priority=np.int64(-3), webhook=receiver.url)
        found = idle.job(job.id)
        assert job.metadata() == found.metadata() == METADATA, way
        assert (found.info()["priority"], found.delivery().url) == (-3, receiver.url), way


def test_a_higher_priority_is_ahead_in_the_queue(idle):
    jobs = [idle.submit.solve(SETS, priority=priority) for priority in (-1, None, 5)]
    assert [job.info()["queue_position"] for job in jobs] == [3, 2, 1]


@pytest.mark.parametrize("way", ["array", "graph"])
def test_the_order_of_metadata_does_not_count_in_a_repeat(idle, way):
    first = WAYS[way](idle.submit, metadata={"a": "1", "b": "2"}, idempotency_key="k")
    assert WAYS[way](idle.submit, metadata={"b": "2", "a": "1"}, idempotency_key="k").id == first.id
    with pytest.raises(InputError, match="idempotency_key_reused"):
        WAYS[way](idle.submit, metadata={"a": "1", "b": "3"}, idempotency_key="k")


@pytest.mark.parametrize("way", ["array", "graph"])
@pytest.mark.parametrize(
    ("keyword", "value"),
    [("metadata", {"run": 7}), ("metadata", "run"), ("metadata", {"a b": "c"}), ("priority", 101), ("priority", 0.5)],
)
def test_a_bad_value_is_refused_by_name(client, way, keyword, value):
    with pytest.raises(InputError, match=keyword):
        WAYS[way](client.submit, **{keyword: value})


def test_a_server_that_knows_none_of_them_is_sent_none():
    bodies = []

    class Older(Handler):
        def do_POST(self):
            bodies.append(self.body())
            self.do_GET()

        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b'{"id": "1", "status": "queued"}')

    with listening(Older) as address:
        for way in ("graph", "array"):
            job = WAYS[way](Client(address).submit, metadata=None, priority=None, webhook=None)
            assert (job.metadata(), job.delivery()) == ({}, None)
    assert list(json.loads(gzip.decompress(bodies[0]))) == ["name", "problem", "options"]
    assert not any(field in bodies[1] for field in (b"metadata", b"priority", b"webhook"))


@pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
@pytest.mark.parametrize("way", WAYS)
def test_with_no_server_a_webhook_is_refused_and_the_rest_is_ignored(program, receiver, way):
    answer = WAYS[way](signwalk, metadata=METADATA, priority=5, webhook=None)
    assert answer.upper_bound == WAYS[way](signwalk).upper_bound
    with pytest.raises(InputError, match="webhook needs a server"):
        WAYS[way](signwalk, webhook=receiver.url)
