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


def in_turn(contestants, rounds):
    """Let each run in turn, so that all meet the same noise; return the medians and last results.

    A contestant returns a list of seconds, and its result.
    """
    times, results = {name: [] for name in contestants}, {}
    for _ in range(rounds):
        for name, run in contestants.items():
            seconds, results[name] = run()
            times[name] += seconds
            time.sleep(0.2)  # A server may still be tidying up.
    return {name: statistics.median(each) for name, each in times.items()}, results


def posting(url, request, burst=1):
    """Return a contestant that posts the request so many times over one connection.

    The client is the leanest at hand: its time counts on both sides of a ratio, and flatters us.
    """
    body = orjson.dumps(request)

    def run():
        times = []
        with closing(HTTPConnection(urlsplit(url).netloc, timeout=600)) as line:
            for _ in range(burst):
                started = time.perf_counter()
                line.request("POST", "/v1/allocations", body)
                response = line.getresponse()
                content = response.read()
                times.append(time.perf_counter() - started)
                if response.status != 200:
                    raise SystemExit(content.decode())
        return times, orjson.loads(content) | {"households": None}

    return run


def calling(peer, request, **settings):
    """Return a contestant that calls a peer in process, on a request that is already parsed."""

    def run():
        started = time.perf_counter()
        cost = peer(request, **settings)
        return [time.perf_counter() - started], cost

    return run


def clarabel(request):
    """Return the conic contestant. Where it stalls it tries shorter steps, and is not charged."""
    steps = [0.99, 0.8, 0.6]

    def run():
        while steps:
            try:
                return calling(least_net_cost, request, max_step_fraction=steps[0])()
            except StalledError:
                steps.pop(0)
        raise SystemExit("Clarabel stalled at every step length.")

    return run


def megabytes(process, field="VmHWM"):
    """Sum the peak resident memory of a process and its workers; with VmRSS, the present one."""
    texts = (Path(f"/proc/{pid}/status").read_text() for pid in (process.pid, *children(process)))
    return sum(int(re.search(rf"{field}:\s*(\d+)", text)[1]) for text in texts) * 1024 / 1e6


def require_agreement(answer, net_cost, tolerance=1e-6):
    """Stop unless our plan is proven optimal and the peer's savings are the same."""
    ours = answer["savings"] + answer["farm_income"]
    theirs = answer["baseline_cost"] - net_cost
    if answer["status"] != "optimal" or not math.isclose(ours, theirs, rel_tol=tolerance):
        raise SystemExit(f"Our {answer['status']} plan gains {ours}, and the peer's {theirs}.")
