import json
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from benchmarks.speed import generated
from benchmarks.speed.crawlers import run_forager
from benchmarks.speed.peers.job import Job


def test_a_peer_follows_each_page_in_scope_once_and_reports_goals(capsys):
    goals = {"a": {"text": "fine gold"}, "b": {"title": "gold"}}
    job = Job(["http://a.test/"], ["a.test"], goals, 9, 1, "", enough=1)
    offered = ["/", "/x", "/x", "/x.png", ".evil.test/", "/y?q"]
    new = [end for end in offered if job.is_new(f"http://a.test{end}")]
    assert new == ["/x", "/y?q"]
    job.judge("u", "sand", "fine\n gold")
    assert json.loads(capsys.readouterr().out) == {"task": "a", "url": "u"}
    assert not job.has_enough


@pytest.mark.skipif(sys.platform != "linux", reason="the meter needs prctl")
def test_a_metered_crawl_of_the_generated_web_reports_its_goals(tmp_path):
    seeds = [f"http://one.test/reports/{number}" for number in range(12)]
    spec = generated.spec(12, 4) | {"seeds": seeds}
    # In a process of its own, because the meter adopts all orphans from then on.
    with generated.proxy() as proxy, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        usage = pool.submit(run_forager, spec, proxy, str(tmp_path)).result()
    wanted = {seed for seed in seeds if generated.GOAL in generated.Page.at(seed).text}
    assert {json.loads(line)["url"] for _, line in usage.lines} == wanted != set()
    assert usage.peak_bytes > usage.planner_peak_bytes > 0
