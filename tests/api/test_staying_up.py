"""A real service, held busy by stopping its worker or a body, so that nothing depends on speed."""

import json
import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import httpx
import pytest

from app.schemas.request import EXAMPLE
from tests.support.service import children, metric, post, problem, running_service, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are found in /proc")


@contextmanager
def serving(folder, **settings):
    with (
        running_service(folder / "log", **settings) as (url, process),
        httpx.Client(base_url=url, timeout=60) as client,
        ThreadPoolExecutor() as threads,
    ):

        def in_flight(count):
            until(lambda: metric(client, "in_flight") == count)

        def signal_workers(number, chosen=slice(None)):
            for pid in children(process)[chosen]:
                os.kill(pid, number)

        assert post(EXAMPLE, to=client).status_code == 200
        try:
            yield SimpleNamespace(
                process=process,
                client=client,
                later=lambda: threads.submit(post, EXAMPLE, to=client),
                in_flight=in_flight,
                signal_workers=signal_workers,
            )
        finally:
            signal_workers(signal.SIGCONT)


def begin(service, body, length):
    line = socket.create_connection(("127.0.0.1", service.client.base_url.port), timeout=60)
    head = f"POST /v1/allocations HTTP/1.1\r\nHost: x\r\nContent-Length: {length}\r\n\r\n"
    line.sendall(head.encode() + body)
    return line


def test_a_full_queue_gets_503_while_health_answers_and_those_who_leave_make_room(tmp_path):
    with serving(tmp_path, max_queue=1) as service:
        service.signal_workers(signal.SIGSTOP)
        first = service.later()
        service.in_flight(1)
        with begin(service, b"{}", 2):
            service.in_flight(2)
            refused = post(EXAMPLE, to=service.client)
            assert "Retry-After" in problem(refused, 503).message
            assert int(refused.headers["retry-after"]) > 0
            assert service.client.get("/health/ready").status_code == 200
        service.in_flight(1)
        second = service.later()
        service.in_flight(2)
        service.signal_workers(signal.SIGCONT)
        assert first.result().json()["savings"] == second.result().json()["savings"] == 0.7


def test_nobody_waits_or_holds_a_place_for_ever(tmp_path):
    with serving(tmp_path, max_wait_seconds=0.5, max_body_bytes=1000) as service:
        with begin(service, b"{", 900) as slow:
            assert b" 408 " in slow.recv(100)
        with begin(service, b"", 1001) as large:
            assert b" 413 " in large.recv(100)
        service.signal_workers(signal.SIGSTOP)
        first = service.later()
        service.in_flight(1)
        problem(post(EXAMPLE, to=service.client), 503)
        service.signal_workers(signal.SIGCONT)
        assert first.result().status_code == 200


def test_waiting_bodies_share_a_limit_on_their_bytes(tmp_path):
    with serving(tmp_path, max_body_bytes=1000) as service:
        with begin(service, b" " * 999, 1000), begin(service, b" " * 999, 1000):
            service.in_flight(2)
            problem(post(EXAMPLE, to=service.client), 503)
        service.in_flight(0)
        assert post(EXAMPLE, to=service.client).status_code == 200


def test_workers_work_side_by_side_and_are_counted_together(tmp_path):
    with serving(tmp_path, workers=2) as service:
        service.signal_workers(signal.SIGSTOP, slice(1))
        both = [service.later(), service.later()]
        until(lambda: any(each.done() for each in both))
        assert not all(each.done() for each in both)
        service.signal_workers(signal.SIGCONT)
        assert [each.result().status_code for each in both] == [200, 200]
        assert metric(service.client, "plans_total", solver="lp") == 3


def test_sigterm_finishes_the_requests_under_way(tmp_path):
    with serving(tmp_path) as service:
        service.signal_workers(signal.SIGSTOP)
        under_way = [service.later(), service.later()]
        service.in_flight(2)
        workers = children(service.process)
        # As from systemd, which signals every process.
        service.signal_workers(signal.SIGTERM)
        service.process.terminate()
        until(lambda: not listening(service))
        service.signal_workers(signal.SIGCONT)
        assert [json.loads(each.result().content)["savings"] for each in under_way] == [0.7, 0.7]
        assert service.process.wait(60) == 0
        with pytest.raises(ProcessLookupError):
            os.kill(workers[0], 0)


def listening(service):
    with socket.socket() as line:
        return line.connect_ex(("127.0.0.1", service.client.base_url.port)) == 0
