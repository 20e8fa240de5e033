"""Two replicas behind nginx, with the configuration that we ship."""

import os
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import httpx

from benchmarks.communities import mixed
from tests.support.service import ROOT, children, metric, plan, post, running_service, until

TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def nginx(folder, upstreams):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    shipped = (ROOT / "deploy" / "nginx.conf").read_text()
    servers = " max_fails=0; server ".join(url.removeprefix("http://") for url in upstreams)
    site = shipped.replace("commonwatt:8000", servers).replace("8080", f"127.0.0.1:{port}")
    paths = "".join(f"{name}_temp_path {name};" for name in TEMPORARY)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid pid; events {{}} http {{ {paths}\n{site} }}"
    )
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "errors"]) as process:
        try:
            until((folder / "pid").exists)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.terminate()


def test_one_is_killed_under_load_and_every_request_gets_its_right_answer(tmp_path):
    requests = [mixed(20, seed=seed) for seed in range(20)]
    expected = [plan(request) for request in requests]
    with (
        running_service(tmp_path / "a.log") as (doomed_url, doomed),
        running_service(tmp_path / "b.log") as (other_url, _),
        nginx(tmp_path, [doomed_url, other_url]) as url,
        httpx.Client(base_url=url, timeout=60) as client,
        httpx.Client(base_url=doomed_url, timeout=60) as direct,
        ThreadPoolExecutor(8) as threads,
    ):
        answers = threads.map(lambda request: post(request, to=client), requests * 50)
        until(lambda: metric(direct, "plans_total") >= 50)
        # With its worker stopped, it is sure to die with requests in its hands.
        (worker,) = children(doomed)
        os.kill(worker, signal.SIGSTOP)
        until(lambda: metric(direct, "in_flight") >= 3)
        doomed.kill()
        os.kill(worker, signal.SIGKILL)
        assert [answer.json() for answer in answers] == expected * 50
    errors = (tmp_path / "errors").read_text()
    assert "prematurely closed" in errors or "reset by peer" in errors
