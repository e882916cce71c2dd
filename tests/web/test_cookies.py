"""Cookies that sites set, and the user's own."""

import json
import shutil
import subprocess
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select

from crawler import CrawlSpec, InputError
from crawler.http.cookies import MAX_PER_DOMAIN, Cookies
from crawler.spec import cookie
from crawler.store import tables
from crawler.store.crawl_rows import stored_spec, write_spec
from crawler.store.database import Database
from tests.support.command import goal_urls
from tests.support.site import Reply, page, redirect

SECRET = "s3cr3t-session"
SET_COOKIES = [
    r'sid="lang=en\073user=7"',
    'state={"a":0,"b":[1, 2]}',
    "name=two words, and more",
    "name=Jos\xe9",
    "name=Jos\xc3\xa9",
    "cart[0]{x}(y)/z:@=1",
    "path=1",
    "$Version=1",
    "empty=",
    'open="quote',
    "a=b=c==; Version=1; Priority=High; Partitioned; SameSite=None-of-these",
    "a=1; Expires=never",
    "a=1; Expires=Fri, 31-Dec-9999 23:59:59 GMT",
    "a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT; Max-Age=600",
    "a=1; Domain=127.0.0.1; Path=nonsense",
    "a=1; Secure",
    f"a={'x' * 4000}",
]


def gate(path, header):
    """A page that sends us back until it has its cookie."""
    pair = header.partition(";")[0]

    def answer(headers):
        is_passed = pair in headers.get("Cookie", "").split("; ")
        return f"gold {path}" if is_passed else redirect(path, **{"Set-Cookie": header})

    return answer


@pytest.fixture
def gates(serve):
    routes = {f"/{n}/": gate(f"/{n}/", header) for n, header in enumerate(SET_COOKIES)}
    return serve(routes | {"/": page(*routes)})


def test_a_cookie_goes_back_byte_for_byte(gates, run):
    crawl, goals = run(gates.url)
    assert (len(goals), crawl.first_error) == (len(SET_COOKIES), None)


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl_agrees(gates):
    for number, header in enumerate(SET_COOKIES):
        command = ["curl", "-sL", "--noproxy", "*", "-b", "", f"{gates.url}/{number}/"]
        assert b"gold" in subprocess.run(command, capture_output=True).stdout, header


def test_a_check_may_take_several_rounds_and_other_pages(serve, run, pages_of):
    def front(headers):
        sent = headers.get("Cookie", "")
        if "one" not in sent:
            return redirect("/set")
        return page("/loop", text="gold") if "two" in sent else redirect("/", **cookie_of("two=2"))

    def cookie_of(pair):
        return {"Set-Cookie": pair}

    site = serve(
        {
            "/": front,
            "/set": redirect("/test", **cookie_of("one=1")),
            "/test": redirect("/"),
            "/loop": redirect("/loop", **cookie_of("three=3")),
        }
    )
    crawl, goals = run(site.url)
    assert [goal.url for goal in goals] == [f"{site.url}/"]
    assert (pages_of(crawl)["/loop"].detail, site.log.count("/loop")) == ("redirected in a loop", 2)


def test_pages_that_all_go_through_one_check_at_once(serve, run):
    def guarded(path):
        back = redirect("/check", **{"Set-Cookie": f"back={path}"})
        return lambda headers: f"gold {path}" if "ok=1" in headers.get("Cookie", "") else back

    def check(headers):
        return redirect(headers["Cookie"].partition("back=")[2][:2], **{"Set-Cookie": "ok=1"})

    routes = {f"/{number}": guarded(f"/{number}") for number in range(8)}
    _, goals = run(
        (site := serve(routes | {"/": page(*routes), "/check": check}, latency=0.05)).url
    )
    assert sorted(goal.url for goal in goals) == [site.url + path for path in routes]


def test_a_known_page_that_is_no_check_is_asked_for_only_once_more(serve, run):
    routes = {f"/{n}": redirect("/", **{"Set-Cookie": f"seen={n}"}) for n in range(8)}
    crawl, _ = run((site := serve(routes | {"/": page(*routes)})).url, concurrency=1)
    assert (crawl.outcomes["duplicate"], site.log.count("/"), len(site.fetched)) == (8, 2, 11)


@pytest.mark.parametrize(
    ("header", "url", "is_sent"),
    [
        ("a=1", "https://www.shop.co.uk/in/x", True),
        ("a=1", "https://www.shop.co.uk:8443/in", True),
        ("a=1", "https://www.shop.co.uk/inner", False),
        ("a=1; Path=/", "https://sub.www.shop.co.uk/", False),
        ("a=1; Path=/; Domain=.SHOP.co.uk", "http://blog.shop.co.uk/", True),
        ("a=1; Path=/; Domain=shop.co.uk", "https://myshop.co.uk/", False),
        ("a=1; Path=/; Domain=co.uk", "https://www.shop.co.uk/", False),
        ("a=1; Path=/; Domain=other.test", "https://other.test/", False),
        ("a=1; Path=/; secure", "http://www.shop.co.uk/", False),
        ("a=1; Path=/; Max-Age=-1", "https://www.shop.co.uk/", False),
        ("a=1; Path=/; Expires=Thu, 01-Jan-1970 00:00:01 GMT", "https://www.shop.co.uk/", False),
        ("a=1; Path=/; Expires=Wed, 31 Dec 1969 23:59:59 GMT", "https://www.shop.co.uk/", False),
    ],
)
def test_where_a_cookie_belongs(header, url, is_sent):
    (jar := Cookies()).receive("https://www.shop.co.uk/in/page", [header])
    (other := Cookies()).add(jar.take_new())
    assert jar.header(url) == other.header(url) == "a=1" * is_sent


@given(st.lists(st.text('a=;" \t\udce9\0.-1,', max_size=12) | st.sampled_from(SET_COOKIES)))
def test_no_header_can_break_the_jar_or_a_request(parts):
    (jar := Cookies()).receive("http://a.test/", [*parts, "; Expires=".join(parts)])
    assert not {"\0", "\n", "\r"} & set(jar.header("http://a.test/"))


def test_a_flood_of_cookies_does_not_push_out_the_users():
    jar = Cookies(cookie.from_file("a.test\tFALSE\t/\tFALSE\t0\tmine\t1"))
    for number in range(1000):
        jar.receive("http://a.test/", [f"c{number}=1"])
    sent = jar.header("http://a.test/").split("; ")
    assert (sent[0], sent[-1], len(sent)) == ("mine=1", "c999=1", MAX_PER_DOMAIN + 1)


def test_a_typed_cookie_header_joins_the_sites_cookies(serve, run):
    site = serve({"/": Reply(page("/a"), headers={"Set-Cookie": ["new=1", "renewed=2"]})})
    run(site.url, headers={"cookie": 'mine="a b"; renewed=1'})
    assert site.headers["/a"].get_all("Cookie") == ['mine="a b"; new=1; renewed=2']


@pytest.mark.parametrize(
    "text",
    [
        "# Netscape HTTP Cookie File\n\na.test\tFALSE\t/\tFALSE\t0\tsid\tx y\n",
        "\ufeff#HttpOnly_.a.test\tTRUE\t/\tfalse\t\tsid\tx y\r\n",
        "A.test:8000\tFALSE\t/\tFALSE\t4102444800.25\tsid\tx y",
        "a.test \t FALSE\t/\tFALSE\t4.1E+09\t sid \t x y\t",
        "  a.test   FALSE   /   FALSE   -1   sid   x y  ",
        "a.test\tFALSE\t/\tFALSE\t13400000000000000\tsid\tx y\nb.test\tFALSE\t/\tFALSE\t0\tno\t",
        "a.test\tFALSE\t/\tFALSE\t0\tsid\tx y\na.test\tFALSE\t/\tFALSE\t1\texpired\t1",
        "a.test\tFALSE\t/\tFALSE\t0\tsid\tx y\na.test\tFALSE\t/\tTRUE\t0\tsecure\t1",
    ],
)
def test_cookie_files_as_exporters_write_them(text):
    assert Cookies(cookie.from_file(text)).header("http://a.test/page") == "sid=x y"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f'[{{"name": "sid", "value": "{SECRET}"}}]', "this is JSON"),
        (f"# mine\nsid={SECRET}", "line 2 is not a cookie"),
        (f"a.test\tFALSE\t/\tFALSE\t0\tsid\t{SECRET}\x00", "line 1 is not a cookie"),
        ("# Netscape HTTP Cookie File\n", "it holds no cookie"),
    ],
)
def test_a_wrong_cookie_file_is_named_but_not_quoted(spec, text, cause):
    with pytest.raises(InputError, match=f"cookies: {cause}") as refusal:
        CrawlSpec.parse(spec("a.test", cookies=text))
    assert SECRET not in str(refusal.value)


def test_a_login_from_a_file_lasts_over_a_resume_and_stays_secret(serve, forager, tmp_path):
    def for_members(html):
        return lambda headers: html if SECRET in headers.get("Cookie", "") else Reply(status=401)

    other = serve({"/": "sand"})
    elsewhere = other.url.replace("127.0.0.1", "localhost")
    site = serve({"/": for_members(page("/a", elsewhere)), "/a": for_members("gold")})
    (file := tmp_path / "cookies.txt").write_text(f"127.0.0.1\tFALSE\t/\tFALSE\t0\tsid\t{SECRET}")
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.0/8,::1"
    flags = ["--text", "gold", "--cookies", file]
    assert " is a goal" in forager("check", f"{site.url}/a", *flags).stdout
    first = forager("crawl", site.url, *flags, "--scope", "web", "--delay", 0, "--pages", 1)
    crawl = forager.newest()
    second = forager("resume", crawl["id"], "--pages", 9)
    assert goal_urls(second.stdout) == [f"{site.url}/a"]
    assert "Cookie" not in other.headers["/"]
    shown = [forager("show", crawl["id"]), forager("export", crawl["id"], "--format", "warc")]
    said = [json.dumps(crawl), *(each.stdout + each.stderr for each in (first, second, *shown))]
    assert SECRET not in "".join(said)


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("b.test\tFALSE\t/\tFALSE\t0\ta\t1", "none of the cookies is for the site of a seed"),
        ("www.a.test\tFALSE\t/\tFALSE\t1\ta\t1", "have all expired"),
    ],
)
def test_cookies_that_will_never_be_sent_give_a_warning(crawls, spec, caplog, line, warning):
    crawls.submit(spec("a.test", cookies=line))
    assert warning in caplog.text


def line(domain, value, expiry=0):
    return f"{domain}\t{str(domain.startswith('.')).upper()}\t/\tFALSE\t{expiry}\tsid\t{value}\n"


def stored_cookies(settings):
    with closing(Database(settings)) as database, database.reading() as connection:
        specs = select(tables.specs.c.spec).join(tables.crawls).order_by(tables.crawls.c.created_at)
        return [each["cookies"] or "" for each in connection.scalars(specs)]


FOREIGN = [
    line("bank.test", f"{SECRET};x=1"),
    line(".bank.test", f"{SECRET}\x01"),
    line("#HttpOnly_nota.test", SECRET),
    line(".test", SECRET),
    f"bank.test\tperhaps\t{SECRET}\n",
    f'{{"the rest of a value": "{SECRET}"}}\n',
]


@pytest.mark.parametrize(
    ("fields", "kept"),
    [
        ({}, set()),
        ({"scope": {"mode": "domain"}}, set()),
        ({"scope": {"mode": "web"}}, set()),
        ({"scope": {"hosts": ["docs.b.test:8080"]}}, {"docs.b.test", ".b.test"}),
        ({"goal": {"examples": {"positive": [{"url": "c.test/page"}]}}}, {"www.c.test"}),
    ],
)
def test_only_the_cookies_of_the_named_sites_are_stored(crawls, settings, spec, fields, kept):
    own = {"a.test", "login.a.test"}  # the seed may redirect there
    domains = [*own, "docs.b.test", ".b.test", "mail.b.test", "www.c.test"]
    text = "".join([*FOREIGN, *(line(each, each) for each in domains), line("a.test", "old", 1)])
    crawls.submit(spec("www.a.test", cookies=text, **fields))
    [stored] = stored_cookies(settings)
    assert {each.split("\t")[-1] for each in stored.splitlines()} == own | kept


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        (line("a.test", f"{SECRET}; admin=1"), "has a ; in its value"),
        (f"#HttpOnly_.a.test\tperhaps\t{SECRET}", "is not a cookie"),
    ],
)
def test_a_broken_line_of_the_crawls_own_site_is_named(crawls, spec, broken, cause):
    with pytest.raises(InputError, match=f"cookies: line 2 {cause}") as refusal:
        crawls.submit(spec("a.test", cookies=line("b.test", 1) + broken))
    assert SECRET not in str(refusal.value)


def test_a_whole_browsers_file_on_the_command_line(serve, forager, settings, tmp_path):
    site = serve({"/": "gold"})
    data = "".join([*FOREIGN, line("127.0.0.1", "José")]).encode()
    (file := tmp_path / "cookies.txt").write_bytes(data + line("b.test", "é").encode("latin-1"))
    (other := tmp_path / "spec.json").write_text('{"seeds": ["a.test"]}')
    for command in (["check", "--spec", other], ["crawl", "--pages", 1]):
        site.headers.clear()
        result = forager(*command, site.url, "--text", "gold", "--cookies", file)
        sent = site.headers["/"]["Cookie"].encode("latin-1").decode()
        assert (result.returncode, sent) == (0, "sid=José")
    assert stored_cookies(settings) == [line("127.0.0.1", "José").strip()]


def test_a_file_that_a_release_stored_whole_is_not_copied(serve, run, crawls, settings):
    own = line("127.0.0.1", "mine")
    crawl, _ = run(serve({"/": "gold"}).url, cookies=own)
    whole = stored_spec(crawl.spec) | {"cookies": line("bank.test", SECRET) + own}
    with closing(Database(settings)) as database, database.writing() as connection:
        write_spec(connection, crawl.id, whole)
    list(crawls.refresh(crawl.id))
    list(crawls.refine(crawl.id, {"text": "go"}))
    assert stored_cookies(settings) == [whole["cookies"], own.strip(), own.strip()]
