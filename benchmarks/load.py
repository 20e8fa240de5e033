"""The load test of docs/operations.md. It stops with an error at any wrong answer."""

import itertools
import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

import orjson

from benchmarks.communities import mixed, sunny
from benchmarks.harness import megabytes, service
from tests.support.service import plan, post

REQUESTS = 12_000


class Case(NamedTuple):
    route: str
    body: bytes
    status: int
    content: bytes


def cases():
    """Return the mix. Expected answers come from an idle service; plans pass the checker."""
    days = [mixed(size, seed=seed) for size in (10, 30, 100) for seed in range(4)]
    days += [mixed(100, flat=True), sunny(4, 24)]
    for day in days:
        plan(day)
    asked = [("allocations", day) for day in days] + [
        ("comparisons", days[0]),
        ("sweeps", {"request": days[1], "parameter": "farm_energy_kwh", "values": [0, 20, 40]}),
        ("settlements", {"request": days[2], "rule": "market"}),
        ("allocations", days[3] | {"step_minutes": None}),
    ]
    bodies = [(route, orjson.dumps(request)) for route, request in asked]
    bodies.append(("allocations", bodies[0][1][:-1]))
    answers = [post(body, route) for route, body in bodies]
    return [Case(*each, a.status_code, a.content) for each, a in zip(bodies, answers, strict=True)]


def exchange(url, method, path, body=None):
    started = time.perf_counter()
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=600)) as line:
        line.request(method, path, body)
        response = line.getresponse()
        return response, response.read(), time.perf_counter() - started


def call(url, case):
    """Return the status and the seconds of an answer that is right, or an honest 503."""
    response, content, seconds = exchange(url, "POST", f"/v1/{case.route}", case.body)
    busy = response.status == 503 and response.getheader("Retry-After")
    if not busy and (response.status, content) != (case.status, case.content):
        raise SystemExit(f"A wrong answer from {case.route}: {response.status} {content[:300]}")
    return response.status, seconds


def capacity(url, mix):
    """Return the requests per second with the queue never empty and never full."""
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(call, itertools.repeat(url), mix * 5))
        started = time.perf_counter()
        done = list(threads.map(call, itertools.repeat(url), mix * 60))
    return len(done) / (time.perf_counter() - started)


def overload(url, process, mix, rate):
    """Send at a fixed rate, whatever comes back."""
    calls, memory, started = [], [], time.perf_counter()
    with ThreadPoolExecutor(128) as threads:
        for index, case in enumerate(itertools.islice(itertools.cycle(mix), REQUESTS), 1):
            time.sleep(max(started + index / rate - time.perf_counter(), 0))
            calls.append(threads.submit(call, url, case))
            if index % (REQUESTS // 6) == 0:
                memory.append(round(megabytes(process, "VmRSS")))
    offered = REQUESTS / (time.perf_counter() - started)
    results = [each.result() for each in calls]
    waits = statistics.quantiles([seconds for status, seconds in results if status != 503], n=100)
    print(f"{REQUESTS:,} requests at {offered:.0f}/s: {dict(Counter(s for s, _ in results))}")
    print(f"Answers took {waits[49]:.2f} s (median) and {waits[98]:.2f} s (99%). MB: {memory}")


def largest(name, request):
    """Ask for health all through one large request."""
    body, probes = orjson.dumps(request), []
    with service() as (url, process), ThreadPoolExecutor(1) as thread:
        exchange(url, "GET", "/health/ready")
        solving = thread.submit(exchange, url, "POST", "/v1/allocations", body)
        while not solving.done():
            probes.append(exchange(url, "GET", "/health/ready")[2])
            time.sleep(0.01)
        _, content, seconds = solving.result()
        answer = orjson.loads(content)
        print(
            f"{name}: {answer['status']}, gap {answer['optimality_gap']:.1e}, {seconds:.1f} s, "
            f"{megabytes(process):,.0f} MB; the slowest health check took {max(probes):.3f} s"
        )


def main():
    mix = cases()
    with service() as (one_url, _), service(workers=2) as (url, process):
        one, two = capacity(one_url, mix), capacity(url, mix)
        print(
            f"Capacity: {one:.0f}/s with one worker, {two:.0f}/s with two ({two / one:.2f} times)"
        )
        overload(url, process, mix, 2 * two)
    largest("20,000 households × 96 steps", mixed(20_000))
    largest("50 households × 35,040 steps", mixed(50, 35_040) | {"step_minutes": 15})
    largest("3,900 households through the day", sunny(3900))


if __name__ == "__main__":
    main()
