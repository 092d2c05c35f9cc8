"""Listing, cancelling and deleting the jobs that pass filters."""

import itertools
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from conftest import SETS
from loopback import proxying

from signwalk import Client, InputError

ODD = "a&b=c, 100% +é"


@pytest.fixture
def stocked(idle):
    """Four jobs, of which the first is cancelled and the others are queued."""
    idle.submit.solve(SETS, name="sets", metadata={"run": "1", "site": ODD}).cancel()
    idle.submit.thin_tree([(0, 1), (1, 2)], name="Tree 1", metadata={"run": "1"})
    idle.submit.sparsify([(0, 1), (1, 2), (2, 0)], keep=2, name="no tree", metadata={"run": "2", "site": ODD})
    idle.submit.split(pd.DataFrame({"age": [1.5, 2.5, 3.5, 4.5]}), name="table")
    return idle


def names(client, *status, **filters):
    return [job.info()["name"] for job in client.jobs(*status, **filters)][::-1]


def test_each_filter_chooses_its_jobs(stocked):
    everything = ["sets", "Tree 1", "no tree", "table"]
    for filters, expected in [
        ({"status": "cancelled"}, ["sets"]),
        ({"status": ["failed", "queued"]}, everything[1:]),
        ({"status": iter(["cancelled", "queued"])}, everything),
        ({"metadata": {"run": "1"}}, ["sets", "Tree 1"]),
        ({"metadata": {"site": ODD}}, ["sets", "no tree"]),
        ({"metadata": {"run": "1", "site": ODD}}, ["sets"]),
        ({"metadata": {"run": "3"}}, []),
        ({"name": "Tree 1"}, ["Tree 1"]),
        ({"name": "Tree"}, []),
        ({"search": "TREE"}, ["Tree 1", "no tree"]),
        ({"search": "%"}, []),
        ({"kind": "graph"}, ["Tree 1", "no tree"]),
        ({"question": "sparsifier"}, ["no tree"]),
        ({"table": True}, ["table"]),
        ({"table": np.False_}, everything[:3]),
        ({"status": "queued", "kind": "graph", "metadata": {"run": "1"}}, ["Tree 1"]),
        ({"status": None, "name": None, "search": "", "metadata": {}}, everything),
    ]:
        assert names(stocked, **filters, page_size=2) == expected, filters


def test_a_time_may_be_given_in_any_form(idle):
    text = idle.submit.solve(SETS, name="a").info()["created_at"]
    stamp = pd.Timestamp(text)
    created = stamp.to_pydatetime()
    local = created.astimezone().replace(tzinfo=None)
    for time in (text, stamp, created, created.astimezone(timezone(timedelta(hours=5.5))), local, pd.Timestamp(local)):
        assert (names(idle, created_after=time), names(idle, created_before=time)) == (["a"], []), time
    later = created + timedelta(milliseconds=1)
    assert (names(idle, created_after=later), names(idle, created_before=later)) == ([], ["a"])
    assert names(idle, created_after=created.date(), created_before=created.date() + timedelta(1)) == ["a"]
    assert names(idle, created_before=date(2000, 1, 1)) == names(idle, created_before=datetime(2000, 1, 1)) == []


def test_pages_are_fetched_as_they_are_reached_and_bring_the_metadata(idle_url):
    for run in "12":
        Client(idle_url).submit.solve(SETS, metadata={"run": run})
    with proxying(idle_url, "") as (address, seen):
        jobs = Client(address).jobs(page_size=1)
        assert seen == []
        assert ([job.metadata() for job in itertools.islice(jobs, 1)], len(seen)) == ([{"run": "2"}], 1)
        assert (next(jobs).metadata(), len(seen)) == ({"run": "1"}, 2)


def test_the_jobs_that_match_are_cancelled_or_deleted(stocked):
    assert stocked.cancel_jobs(metadata={"run": "1"}) == 1
    assert names(stocked, "cancelled") == ["sets", "Tree 1"]
    assert stocked.delete_jobs(["cancelled", "queued"], metadata={"site": ODD}) == 2
    assert stocked.delete_jobs(name="sets") == 0
    assert names(stocked) == ["Tree 1", "table"]


@pytest.mark.parametrize("change", [Client.cancel_jobs, Client.delete_jobs])
def test_an_empty_or_bad_filter_changes_nothing(idle, change):
    job = idle.submit.solve(SETS, name="a")
    for filters in [
        {},
        {"status": "", "name": None, "search": "", "metadata": {}},
        {"status": [], "name": "a"},
        {"status": "", "name": "a"},
        {"status": "queued", "search": ""},
        {"status": "queued", "metadata": {}},
        {"status": "queued", "nmae": "b"},
        {"status": "queued", "metadata": {"run": None}},
        {"status": "done"},
        {"created_before": "tomorrow"},
    ]:
        with pytest.raises(InputError):
            change(idle, **filters)
    assert job.status() == "queued"
