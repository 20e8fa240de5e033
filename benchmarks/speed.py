"""Whole requests over HTTP against CVXPY + Clarabel, in one run."""

import math
import statistics
import tempfile
import time
from pathlib import Path

import httpx
import orjson

from benchmarks.communities import mixed
from tests.support.conic import least_net_cost
from tests.support.service import running_service


def main():
    request = mixed(1000)
    body = orjson.dumps(request)
    with tempfile.TemporaryDirectory() as folder, running_service(Path(folder, "log")) as (url, _):
        times = []
        with httpx.Client(timeout=60) as client:
            for _ in range(7):
                started = time.perf_counter()
                response = client.post(f"{url}/v1/allocations", content=body)
                times.append(time.perf_counter() - started)
    started = time.perf_counter()
    cost = least_net_cost(request)
    peer, ours = time.perf_counter() - started, statistics.median(times)
    if not math.isclose(cost, response.json()["cost"], rel_tol=1e-6):
        raise SystemExit("The two disagree on the cost.")
    print(f"Commonwatt {ours:.3f} s, CVXPY + Clarabel {peer:.1f} s: {peer / ours:.0f} times")


if __name__ == "__main__":
    main()
