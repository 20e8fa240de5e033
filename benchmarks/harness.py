"""Timing over HTTP, the service's memory (on Linux), and the conic peer."""

import math
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import orjson

from tests.support.conic import StalledError, least_net_cost
from tests.support.service import ROOT, children, running_service


@contextmanager
def service(**settings):
    with (
        tempfile.TemporaryDirectory() as folder,
        running_service(Path(folder, "log"), **settings) as started,
    ):
        yield started


@contextmanager
def floor():
    """Serve `benchmarks.floor` on a free loopback port, and yield its address."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        # Uvicorn takes a descriptor for a Unix socket, and would leave Nagle's delay on.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        options = f"--fd {listener.fileno()} --lifespan off --log-level warning".split()
        command = [sys.executable, "-m", "uvicorn", "benchmarks.floor:app", *options]
        with subprocess.Popen(command, cwd=ROOT, pass_fds=[listener.fileno()]) as process:
            try:
                yield f"http://127.0.0.1:{listener.getsockname()[1]}"
            finally:
                process.terminate()


def timed_posts(calls, repeats):
    """Make each (address, request) call in turn, so that all meet the same noise.

    Return the medians and the answers. The client is the leanest at hand: its own time would
    count on both sides of a ratio, and flatter us.
    """
    bodies = [orjson.dumps(request) for _, request in calls]
    times, contents = [[] for _ in calls], [None for _ in calls]
    for _ in range(repeats):
        for index, (url, _) in enumerate(calls):
            with closing(HTTPConnection(urlsplit(url).netloc, timeout=600)) as line:
                started = time.perf_counter()
                line.request("POST", "/v1/allocations", bodies[index])
                response = line.getresponse()
                content = response.read()
                times[index].append(time.perf_counter() - started)
            if response.status != 200:
                raise SystemExit(content.decode())
            contents[index] = content
            # A server that tidies up after its answer would slow the next call.
            time.sleep(min(times[index][-1] / 4, 0.5))
    return list(map(statistics.median, times)), list(map(orjson.loads, contents))


def megabytes(process, field="VmHWM"):
    """Sum the peak resident memory of a process and its workers; with VmRSS, the present one."""
    texts = (Path(f"/proc/{pid}/status").read_text() for pid in (process.pid, *children(process)))
    return sum(int(re.search(rf"{field}:\s*(\d+)", text)[1]) for text in texts) * 1024 / 1e6


def clarabel(request, repeats=1):
    """Return the median seconds and the net cost. Only attempts that succeed are timed."""
    for step in (0.99, 0.8, 0.6):
        try:
            return timed(repeats, least_net_cost, request, max_step_fraction=step)
        except StalledError:
            continue
    raise SystemExit("Clarabel stalled at every step length.")


def timed(repeats, peer, request, **settings):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        cost = peer(request, **settings)
        times.append(time.perf_counter() - started)
    return statistics.median(times), cost


def require_agreement(answer, net_cost, tolerance=1e-6):
    """Stop unless our plan is proven optimal and the peer's savings are the same."""
    ours = answer["savings"] + answer["farm_income"]
    theirs = answer["baseline_cost"] - net_cost
    if answer["status"] != "optimal" or not math.isclose(ours, theirs, rel_tol=tolerance):
        raise SystemExit(f"Our {answer['status']} plan gains {ours}, and the peer's {theirs}.")
