"""No message shows the password in a URL, or the path of a webhook."""

import json
import logging

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import Crawls, CrawlSpec, ForagerError, InputError, Settings
from crawler.cli.logs import log_as_text
from crawler.errors import MASK, masked, quoted
from tests.support.marks import embedded_only
from tests.support.site import Reply

MISTYPED = [
    "https://ada:hush@*.a.test",
    "https://ada:hush@a.test/docs/*",
    "https://hush@a.test/*",
    "ada:hush@a.test/*",
    "ada:hush@intranet",
    "ada@b.test:hush@a.test",
    "htps://ada:hush@a.test",
    "https:/ada:hush@a.test/*",
    "ftp://ada:hush@a.test:99999",
    "<https://ada:hush@a.test>",
    "[a](https://ada:hush@a.test)",
    "https://ada:hush/hush#hush?hush@a.test",
    "https://ada:hush@hush/hush@*.a.test",
    "https://ada:hush hush@a.test/*",
    "https://:hush@[::1",
    "https://a.test, https://ada:hush@b.test",
    f"https://ada:{'hush' * 500}@*.a.test/{'x' * 20_000}",
    "ftp://a.test/?user=ada&password=hush",
]


@pytest.mark.parametrize("url", MISTYPED, ids=range(len(MISTYPED)))
@embedded_only
def test_no_field_repeats_a_password(crawls, spec, url):
    for fields in [
        {"seeds": [url]},
        {"goal": {"examples": {"positive": [{"url": url}]}}},
        {"goal": {"all": True, "marks": {"wrong": [url]}}},
        {"scope": {"hosts": [url]}},
        {"webhook": {"url": url, "secret": "s"}},
        {"headers": {f"{url}/": 1}},
        {f"{url}/": 1},
    ]:
        with pytest.raises(InputError) as refusal:
            crawls.submit(spec("a.test") | fields)
        assert "hush" not in repr([refusal.value, refusal.value.faults]), fields


@embedded_only
def test_a_slip_does_not_get_a_password_stored_as_a_path(crawls, spec):
    with pytest.raises(InputError, match="cannot hold a user or password"):
        crawls.submit(spec("https//ada:hush@a.test"))


@given(st.text(st.characters(min_codepoint=32, max_codepoint=255), max_size=12))
def test_any_password_is_masked(middle):
    assert "hush" not in quoted(f"https://ada:hush{middle}hush@*.a.test/")


@pytest.mark.parametrize(
    "text",
    [
        "https://a.test/@ada and http://a.test:8000/@ada",
        "https://a.test/wiki/File:logo@2x.png",
        "http://a.test:8000: write to ada@a.test, or to mailto:ada@a.test",
        "'a:first-child@href' is not a selector",
        "http://[::1]:80/a@b.test",
    ],
)
def test_what_is_no_password_stays(text):
    assert masked(text) == text


@embedded_only
def test_the_command_line_repeats_no_password(forager):
    url = "https://ada:hush@a.test/"
    for arguments in [
        [url],
        ["crawl", "--pages", url],
        ["crawl", f"--{url}"],
        ["crawl", "--all", "--anytime", "--seeds", url],
        ["check", url + "*", "--all"],
        ["list", url],
        ["show", url],
    ]:
        result = forager(*arguments)
        assert (result.returncode, "hush" in result.stderr) == (2, False), result.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "postgresql://ada:my@hush@127.0.0.1:{}/books"),
        ("DATABASE_URL", "postgresql://ada:my@127.0.0.1:{0}/hush@127.0.0.1:{0}/books"),
        ("REDIS_URL", "redis://127.0.0.1:{0}/hush@127.0.0.1:{0}"),
        ("PROXY", "http://ada:hush/hush@127.0.0.1:{}"),
        ("ALLOW_NETWORKS", "http://ada:hush@127.0.0.1:{}"),
        ("CA_FILE", "https://ada:hush@127.0.0.1:{}/ca.pem"),
    ],
)
def test_no_setting_repeats_a_password(monkeypatch, closed_port, name, value):
    monkeypatch.setenv(f"FORAGER_{name}", value.format(closed_port))
    with pytest.raises(ForagerError, match=f"FORAGER_{name}") as refusal:
        Crawls(Settings.from_environment())
    assert "hush" not in str(refusal.value)


def test_a_log_line_repeats_no_password(capsys, monkeypatch):
    logger = logging.getLogger("crawler")
    monkeypatch.setattr(logger, "handlers", [])
    level = logger.level
    log_as_text(quiet=True)
    logger.warning("row 2: %s", "https://ada:hush@a.test")
    logger.setLevel(level)
    assert capsys.readouterr().err == f"Warning: row 2: https://{MASK}@a.test\n"


@embedded_only
def test_a_webhooks_path_reaches_its_receiver_and_nobody_else(
    forager, crawls, serve, spec, tmp_path
):
    replies, target = iter([Reply(status=500), Reply()]), "/services/T0/hush?key=hush"
    site = serve({"/": "gold", target: lambda _: next(replies)})
    fields = spec(site.url, webhook={"url": site.url + target, "secret": "s"})
    (file := tmp_path / "spec.json").write_text(json.dumps(fields))
    results = [forager("crawl", "--spec", file), forager("list", "--json", "--whole-specs")]
    results += [forager("show", "last", *flag) for flag in ([], ["--json"])]
    assert [each.state for each in crawls.deliveries("last")] == ["delivered"]
    assert "hush" not in repr([results, crawls.get("last"), site.posts])

    shown = json.loads(results[-1].stdout)["spec"]["webhook"]
    assert shown["url"] == f"{site.url}/{MASK}"
    for url, cause in [(shown["url"], "its path is the mask"), ("ftp://a.test/hush", "is not an")]:
        with pytest.raises(InputError, match=f"webhook.url: {cause}"):
            CrawlSpec.parse(fields | {"webhook": {"url": url, "secret": "s"}})
