"""Fifty users edit once a second for a minute under the Procfile's command, while another runs searches."""

import contextlib
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import orjson
import requests

import headrace
from benchmarks.pages import edit_request
from benchmarks.timing import megabytes
from driver import callback_body, free_port
from headrace.results import plain
from support import ROOT

USERS, SECONDS = 50, 60
PATHS = ("/", "/conditions", "/tank", "/economics", "/hammer")
DESIGN = plain(headrace.example())


@contextlib.contextmanager
def procfile_server() -> Iterator[tuple[str, list[str]]]:
    """Its address and its workers' ids. It listens on loopback alone."""
    command, port = (
        (ROOT / "Procfile").read_text().removeprefix("web: ").replace("0.0.0.0", "127.0.0.1"),
        free_port(),
    )
    with tempfile.TemporaryDirectory() as folder:
        settings = {
            "PORT": str(port),
            "HEADRACE_PASSWORD": "load",
            "DATABASE_URL": f"sqlite:///{folder}/designs.sqlite3",
        }
        settings["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        with subprocess.Popen(
            f"exec {command}", shell=True, env=os.environ | settings, cwd=folder, stderr=subprocess.DEVNULL
        ) as server:
            try:
                for _ in range(240):
                    with contextlib.suppress(requests.ConnectionError):
                        requests.get(f"http://127.0.0.1:{port}/healthz", timeout=60)
                        break
                    time.sleep(0.5)
                time.sleep(1)
                yield (
                    f"http://127.0.0.1:{port}",
                    Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text().split(),
                )
            finally:
                server.terminate()


def signed_in(address: str) -> requests.Session:
    session = requests.Session()
    session.trust_env = False
    for _ in range(10):
        if (
            session.post(
                f"{address}/sign-in", data={"password": "load"}, allow_redirects=False, timeout=30
            ).status_code
            == 303
        ):
            return session
        time.sleep(1)
    raise RuntimeError("cannot sign in")


def user(address: str, number: int, seconds: float) -> list[float]:
    """Each edit's time. Every answer must be about this user's own design."""
    session, pauses, name = signed_in(address), random.Random(number), f"plant of user {number}."
    times, end = [], time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(pauses.uniform(0.5, 1.5))
        request = edit_request(DESIGN | {"name": name}, PATHS[(number + len(times)) % len(PATHS)])
        started = time.perf_counter()
        answer = session.post(f"{address}/_dash-update-component", json=request, timeout=30)
        times.append(time.perf_counter() - started)
        reply = orjson.loads(answer.content)["response"]["reply"]["data"]
        assert reply["good"]
        assert answer.content.count(b"plant of user") == answer.content.count(name.encode()) > 0
    return times


def searcher(address: str, seconds: float) -> int:
    session, end, steps = signed_in(address), time.monotonic() + seconds, 0
    while time.monotonic() < end:
        job = {
            "name": "sizing",
            "serial": steps,
            "subject": "tank",
            "design": DESIGN,
            "parts": [None] * (steps % 5),
        }
        answer = session.post(
            f"{address}/_dash-update-component", json=callback_body(job, job=True), timeout=60
        )
        reply = answer.json()["response"]["job-reply"]["data"]
        while "working" in reply or "unknown" in reply:
            asked = {"ticket": reply["working"]["ticket"]} if "working" in reply else job
            answer = session.post(
                f"{address}/_dash-update-component", json=callback_body(asked, job=True), timeout=60
            )
            reply = answer.json()["response"]["job-reply"]["data"]
        assert reply["part"]["volume_m3"]
        steps += 1
    return steps


def main() -> None:
    with procfile_server() as (address, workers):
        alone = user(address, 0, SECONDS)
        with ThreadPoolExecutor(USERS + 1) as pool:
            search = pool.submit(searcher, address, SECONDS)
            users = [pool.submit(user, address, number, SECONDS) for number in range(USERS)]
            memory = []
            for _ in range(4):
                time.sleep(SECONDS / 4)
                memory.append(round(max(megabytes(worker, "VmRSS") for worker in workers)))
            together = [seconds for each in users for seconds in each.result()]
        lone, busy = (1e3 * np.percentile(times, 95) for times in (alone, together))
        print(
            f"{len(together)} edits and {search.result()} steps of search on {len(workers)} workers, with no error"
        )
        print(f"95th percentile: {lone:.0f} ms alone, {busy:.0f} ms together; ratio {busy / lone:.1f}")
        print(f"largest worker, each 15 s: {memory} MB")
