import subprocess
import sys
from pathlib import Path

from crawler import Crawls, Settings
from tests.support.site import random_pages

# The schema cannot say that a regex must compile, and does not say that one string may stand for
# a list of one. So it does not decide exactly which bodies are accepted.
CHECKS = ["--checks", "all", "--exclude-checks", "positive_data_acceptance,negative_data_rejection"]


def test_a_spec_is_one_model_whether_it_is_sent_or_received(api):
    document = api.read("/openapi.json")
    sent = document["paths"]["/crawls"]["post"]["requestBody"]["content"]["application/json"]
    assert sent["schema"] == document["components"]["schemas"]["Crawl"]["properties"]["spec"]


def test_schemathesis_finds_no_5xx_and_no_mismatch(start_server, serve, spec, tmp_path):
    """The server has no worker, so no generated seed is ever fetched."""
    site = serve(random_pages(60))
    del site.routes["/3"]
    fields = {"headers": {"A": "b"}, "webhook": {"url": site.url + "/1", "secret": "s"}}
    run = Crawls(Settings(data_dir=tmp_path / "served")).start(
        spec(site.url, budget={"pages": 30}, **fields)
    )
    list(run)
    # A finished crawl gives the readers real rows to answer with, and an event stream that ends.
    (tmp_path / "schemathesis.toml").write_text(
        f'[[operations]]\ninclude-method = "GET"\nparameters = {{ "path.id" = "{run.crawl.id}" }}\n'
    )
    with start_server("--workers", 0, api_token="token") as api:
        command = [Path(sys.executable).with_name("schemathesis"), "run", api.url + "/openapi.json"]
        command += ["--header", "Authorization: Bearer token", *CHECKS, "--seed", "1"]
        command += ["--phases", "examples,coverage,fuzzing", "--max-examples", "10"]
        command += ["--exclude-path", "/check"]  # it would fetch the generated URLs
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
