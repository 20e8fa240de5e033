"""Timing over HTTP, the service's memory (on Linux), and the conic peer."""

import math
import re
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import orjson

from tests.support.conic import StalledError, least_net_cost
from tests.support.service import running_service


@contextmanager
def service(**settings):
    with (
        tempfile.TemporaryDirectory() as folder,
        running_service(Path(folder, "log"), **settings) as started,
    ):
        yield started


def timed_posts(urls, request, repeats):
    """Post to each address in turn, so that all meet the same noise; return medians and answers."""
    body, times, contents = orjson.dumps(request), [[] for _ in urls], [None for _ in urls]
    with httpx.Client(timeout=600) as client:
        for _ in range(repeats):
            for index, url in enumerate(urls):
                started = time.perf_counter()
                response = client.post(f"{url}/v1/allocations", content=body)
                times[index].append(time.perf_counter() - started)
                contents[index] = response.raise_for_status().content
    return list(map(statistics.median, times)), list(map(orjson.loads, contents))


def megabytes(process, field="VmHWM"):
    """Return the process's peak resident memory, or with VmRSS its present one."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) * 1024 / 1e6


def clarabel(request):
    """Return the seconds and the net cost. Only the attempt that succeeds is timed."""
    for step in (0.99, 0.8, 0.6):
        started = time.perf_counter()
        try:
            cost = least_net_cost(request, max_step_fraction=step)
        except StalledError:
            continue
        return time.perf_counter() - started, cost
    raise SystemExit("Clarabel stalled at every step length.")


def require_agreement(answer, net_cost, tolerance=1e-6):
    """Stop unless our plan is proven optimal and the peer's savings are the same."""
    ours = answer["savings"] + answer["farm_income"]
    theirs = answer["baseline_cost"] - net_cost
    if answer["status"] != "optimal" or not math.isclose(ours, theirs, rel_tol=tolerance):
        raise SystemExit(f"Our {answer['status']} plan gains {ours}, and the peer's {theirs}.")
