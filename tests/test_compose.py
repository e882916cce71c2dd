"""The Docker files without Docker: their commands and environment, run as local processes.

Only what a container would give is changed: host names and ports, and where the binaries are.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
import yaml

from crawler import Settings
from tests.support.api import Api
from tests.support.command import Command
from tests.support.postgres import Postgres
from tests.support.site import free_port, random_pages
from tests.support.valkey import valkey
from tests.support.waiting import wait_until

ROOT = Path(__file__).parents[1]
COMPOSE = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def compose_up(folder):
    """Run the script with a `docker` that only echoes. Gives that line, and `.env`."""
    shutil.copy(ROOT / "compose-up", folder)
    (folder / "docker").write_text('#!/bin/sh\necho docker "$@"\n')
    (folder / "docker").chmod(0o755)
    path = {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    output = subprocess.check_output([folder / "compose-up", "--scale", "worker=3"], env=path)
    values = dict(line.split("=") for line in (folder / ".env").read_text().split())
    return output.decode().splitlines()[0], values


def interpolate(text, values):
    def value(found):
        name, kind, rest = found.groups()
        return values[name] if kind == "?" else values.get(name, rest or '""')

    return re.sub(r"\$\{(\w+):([?-])([^}]*)\}", value, text)


def test_the_file_is_valid_and_exposes_only_the_api():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*check, ROOT / "docker-compose.yml"], check=True)
    services = yaml.safe_load(COMPOSE)["services"]
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    for secret in ("POSTGRES_PASSWORD", "FORAGER_API_TOKEN"):
        assert set(re.findall(rf"\$\{{{secret}(..)", COMPOSE)) == {":?"}


def test_every_setting_reaches_the_containers_and_redis_keeps_nothing():
    values = {f"FORAGER_{name.upper()}": f"/{name}" for name in Settings.model_fields}
    services = yaml.safe_load(interpolate(COMPOSE, values | {"POSTGRES_PASSWORD": "x"}))["services"]
    assert values.items() <= services["api"]["environment"].items()
    del values["FORAGER_API_TOKEN"]
    assert values.items() <= services["worker"]["environment"].items()
    [mount] = services["worker"]["volumes"]
    assert mount["source"] == mount["target"] == values["FORAGER_CA_FILE"]
    assert services["redis"]["command"][-4:] == ["--save", "", "--appendonly", "no"]


def test_the_worker_with_a_browser_is_optional_and_keeps_its_sandbox():
    services = yaml.safe_load(COMPOSE)["services"]
    plain, browser = services["worker"], services["browser-worker"]
    assert {name for name in browser if browser[name] != plain.get(name)} == {
        *("profiles", "build", "cap_add", "security_opt")
    }
    stages = re.split(r"(?m)^FROM ", DOCKERFILE)
    [stage] = [each for each in stages if each.startswith(f"base AS {browser['build']['target']}")]
    assert "chromium" in stage
    assert "chromium" not in stages[-1]
    assert all("USER 10001" in each for each in (stage, stages[-1]))


def test_secrets_are_made_once_and_kept_private(tmp_path):
    (tmp_path / "other").mkdir()
    command, first = compose_up(tmp_path)
    assert command == "docker compose up --build --detach --scale worker=3"
    assert compose_up(tmp_path)[1] == first
    assert len({*first.values(), *compose_up(tmp_path / "other")[1].values()}) == 4
    assert (tmp_path / ".env").stat().st_mode & 0o077 == 0


@pytest.fixture
def stack(tmp_path):
    """The API, three workers, and the image's health check."""
    values = compose_up(tmp_path)[1] | {"FORAGER_ALLOW_NETWORKS": "127.0.0.1/32"}
    values["FORAGER_DATA_DIR"] = str(tmp_path / "data")
    ports = {fixed: str(free_port()) for fixed in ("5432", "6379", "8000")}

    def localise(text):
        text = re.sub(r"(?<=[@/])(postgres|redis)(?=:\d)", "127.0.0.1", text)
        return re.sub(r"\b(5432|6379|8000)\b", lambda found: ports[found[0]], text)

    services = yaml.safe_load(localise(interpolate(COMPOSE, values)))["services"]
    with ExitStack() as running:

        def forager(service):
            command = running.enter_context(closing(Command()))
            command.env |= services[service]["environment"]
            return command.start_logging(*services[service]["command"])

        image = services["postgres"]["environment"]
        postgres = running.enter_context(
            Postgres(image["POSTGRES_USER"], image["POSTGRES_PASSWORD"], ports["5432"])
        )
        postgres.execute(f"CREATE DATABASE {image['POSTGRES_DB']}")
        running.enter_context(valkey(tmp_path, ports["6379"], *services["redis"]["command"][1:]))

        assert forager("migrate").process.wait() == 0
        server, workers = forager("api"), [forager("worker") for _ in range(3)]
        api = running.enter_context(Api(server, values["FORAGER_API_TOKEN"]))
        for worker in workers:
            worker.wait_for("worker started")
        probe = json.loads(localise(re.search(r"(?s)HEALTHCHECK.*?CMD (\[.*?\])\n", DOCKERFILE)[1]))
        yield api, workers, lambda: subprocess.run([sys.executable, *probe[1:]]).returncode == 0


def test_three_workers_keep_the_contract_as_they_come_and_go(stack, serve, spec):
    api, workers, is_healthy = stack
    assert is_healthy()

    slow = serve({})
    seeds = [f"{slow.url}/{number}" for number in range(9)]
    path = api.start(spec(*seeds, politeness={"delay": 60}))
    wait_until(lambda: slow.log)
    asked_at = api.read(path)["seconds"]
    api.wait(path, lambda crawl: crawl["seconds"] > asked_at + 2)
    api.post(f"{path}/cancel")
    assert slow.log == ["/robots.txt"]

    site = serve(random_pages(900), latency=0.1)
    fields = {"budget": {"pages": 500}, "politeness": {"delay": 0, "per_host": 6}}
    path = api.start(spec(site.url, **fields))
    api.wait(path, lambda crawl: crawl["pages"] > 30)
    assert site.log.count("/robots.txt") == 1

    def is_planner(worker):
        return any(path.endswith(entry["crawl_id"]) for entry in worker.logged("crawl running"))

    [planner] = filter(is_planner, workers)
    assert planner.stop() == 0
    workers.remove(planner)
    wait_until(lambda: any(map(is_planner, workers)))
    [fetcher] = [worker for worker in workers if not is_planner(worker)]
    assert fetcher.stop() == 0
    site.latency = 0.01
    assert api.wait(path)["pages"] == len(site.fetched) == len(set(site.fetched)) == 500
    assert site.most_open == 6

    assert api.server.stop() == 0
    assert not is_healthy()
