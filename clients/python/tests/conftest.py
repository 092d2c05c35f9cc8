"""Real servers on loopback, from the binary that SIGNWALK_TEST_BINARY names."""

import base64
import os
import re
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from loopback import receiving

import signwalk
from signwalk import Client

BINARY = Path(os.environ.get("SIGNWALK_TEST_BINARY") or Path(__file__).parents[3] / "target/debug/signwalk").resolve()
KEY = "0123456789abcdef" * 4
SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()
SETS = {"kind": "incidence", "elements": 4, "sets": [[0, 1], [1, 2, 3]]}
WEBHOOKS = {"webhook_hosts": "127.0.0.1", "webhook_secret": SECRET}


@contextmanager
def serving(home, **settings):
    if not BINARY.is_file():
        pytest.fail(f"there is no {BINARY}: run `cargo build`, or set SIGNWALK_TEST_BINARY")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SIGNWALK_")}
    environment |= {f"SIGNWALK_{name.upper()}": str(value) for name, value in settings.items()}
    log = home / "log"
    with log.open("w") as stderr:
        server = subprocess.Popen(
            [BINARY, "serve", "--listen", "127.0.0.1:0"], cwd=home, env=environment, stderr=stderr
        )
    try:
        deadline = time.monotonic() + 60
        while not (found := re.search(r"listening on (http://[\d.:]+)\s", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.02)
        yield found[1]
    finally:
        server.kill()
        server.wait()


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), workers=1, threads_per_job=1, **WEBHOOKS) as address:
        yield address


@pytest.fixture
def client(url):
    with Client(url) as client:
        yield client


@pytest.fixture
def idle_url(tmp_path):
    """A server with no workers, so jobs stay queued, and room for two of them."""
    with serving(tmp_path, workers=0, max_queued=2) as address:
        yield address


@pytest.fixture
def idle(tmp_path):
    """A client of an empty server with no workers, which may call webhooks on loopback."""
    with serving(tmp_path, workers=0, **WEBHOOKS) as address, Client(address) as client:
        yield client


@pytest.fixture
def receiver():
    with receiving() as receiver:
        yield receiver


@pytest.fixture
def locked(tmp_path):
    """The address and key of a server that needs one."""
    with serving(tmp_path, workers=0, api_keys=KEY) as address:
        yield address, KEY


@pytest.fixture
def working_locked(tmp_path):
    """The same, with a worker."""
    with serving(tmp_path, workers=1, api_keys=KEY) as address:
        yield address, KEY


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def program(monkeypatch):
    """For the light installation, which looks for the program on the path."""
    monkeypatch.setenv("PATH", f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture(params=["here", "server"])
def where(request, client, program):
    return signwalk if request.param == "here" else client
