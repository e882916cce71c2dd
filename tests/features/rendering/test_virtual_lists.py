"""A list that keeps only its visible rows in the page is read whole, or said not to be."""

from tests.support.scripted import app, data
from tests.support.site import Generated

ROWS = [f"Row {n}" for n in range(60)]
PANE = "<h1>Stock</h1><div id=pane style='height:300px;overflow:auto'>{}</div><p>The end"
ROOM = "<div id=list style='height:2400px;position:relative'></div>"
START = """
    const range = (from, count = 10) =>
      Array.from({length: count}, (_, n) => from + n).filter((n) => n < 60);
    let label = (n) => `Row ${n}`;
    let row = (n) =>
      `<div style="position:absolute;top:${n * 40}px;height:40px"><b>${label(n)}</b></div>`;
    const first = () => Math.floor(pane.scrollTop / 40);
    let draw = () => (list.innerHTML = range(first()).map(row).join(''));
"""
GO = "; pane.onscroll = () => draw(); draw()"


def in_a_pane(code, inside=ROOM):
    return app(START + code + GO, PANE.format(inside))


LISTS = {
    "/replaced": in_a_pane(""),
    "/recycled": in_a_pane(
        """draw(); draw = () => range(first()).forEach((n) => {
          const node = list.children[n % 10];
          node.style.top = 0;
          node.style.transform = `translateY(${n * 40}px)`;
          node.firstChild.firstChild.data = label(n);
        })"""
    ),
    "/table": in_a_pane(
        """draw = () => (pane.firstChild.innerHTML = `<table cellspacing=0
          style="transform:translateY(${first() * 40}px)">` + range(first()).map((n) =>
          `<tr style="height:40px"><td><b>${label(n)}</b><td>In stock`).join(''))"""
    ),
    "/window": app(
        START + "row = (n) => `<li style='height:100px'><b>${label(n)}</b>`;"
        """(onscroll = () => {
          const from = Math.min(Math.floor(scrollY / 100), 50);
          list.style = `padding:${from * 100}px 0 ${(50 - from) * 100}px`;
          list.innerHTML = range(from).map(row).join('');
        })()""",
        "<h1>Stock</h1><ul id=list></ul>",
    ),
    "/fetched": in_a_pane(
        """const now = draw; let timer;
        draw = () => {
          list.innerHTML = '<i>Loading…</i>';
          clearTimeout(timer);
          timer = setTimeout(() => fetch(`/rows?${first()}`).then(now), 200);
        }"""
    ),
    "/narrow": in_a_pane(
        "draw = () => (list.innerHTML = range(first(), 3).map(row).join(''))"
    ).replace("height:300px", "height:120px"),
    "/sticky": in_a_pane(
        """row = (n) => `<div style="height:20px"><b>${label(n)}</b></div>`;
        draw = () => (list.firstChild.innerHTML =
          range(Math.round(pane.scrollTop / 42)).map(row).join(''))""",
        ROOM.replace("></", "><div style='position:sticky;top:0'></div></"),
    ),
    "/growing": in_a_pane(
        """const now = draw; list.style.height = '800px';
        draw = () => {
          const height = list.offsetHeight;
          if (pane.scrollTop + 420 > height)
            list.style.height = `${Math.min(height + 800, 2400)}px`;
          now();
        }"""
    ),
    "/grid": in_a_pane(
        """list.style.height = '2000px';
        row = (n) => `<div style="position:absolute;top:${Math.floor(n / 3) * 100}px;
          left:${(n % 3) * 200}px;height:90px"><b>${label(n)}</b></div>`;
        draw = () =>
          (list.innerHTML = range(Math.floor(pane.scrollTop / 100) * 3, 12).map(row).join(''))"""
    ),
    "/short": app(
        START + "(onscroll = () => (list.innerHTML = range(scrollY / 40 | 0).map(row).join('')))()",
        f"{ROOM}<div style='height:900px'></div>",
    ),
    "/trimmed": in_a_pane(
        """let next = 0;
        draw = () => {
          if (next && pane.scrollTop + 320 < pane.scrollHeight) return;
          for (const n of range(next, next ? 5 : 10))
            list.insertAdjacentHTML('beforeend', `<p style="height:99px"><b>${label(next++)}</b>`);
          while (list.children.length > 10) list.firstChild.remove();
        }""",
        "<div id=list></div>",
    ),
    "/chat": in_a_pane("pane.scrollTop = 2400"),
}


def test_each_row_is_read_once_and_in_order(serve, read):
    twice = in_a_pane("label = (n) => `Row ${n >> 1}`")
    pages = {path: f"{html}<p>{path}" for path, html in LISTS.items()} | {"/twice": twice}
    site = serve(Generated(lambda target: data(0) if "?" in target else pages.get(target)))
    patient = {"max_render_seconds": 150}  # for a busy machine
    found = read(site, *pages, extract={"rows": ["b"]}, configure=patient)

    assert found.pop("/twice").fields["rows"] == [f"Row {n // 2}" for n in range(60)]
    assert {
        p: page.fields["rows"] for p, page in found.items() if page.fields["rows"] != ROWS
    } == {}
    for page in found.values():
        assert [int(word) for word in page.text.split() if word.isdigit()] == list(range(60))
    assert {path: page.detail for path, page in found.items() if page.detail} == {}
    assert read.crawl.kept_out == []


def test_a_list_that_is_not_read_whole_is_noted_and_counted(serve, read):
    pages = {
        "/gap": in_a_pane("const all = row; row = (n) => (n > 19 && n < 40 ? '' : all(n))"),
        "/endless": in_a_pane(
            """list.style.height = '400px';
            draw = () => {
              list.style.height = `${pane.scrollTop + 500}px`;
              list.innerHTML = range(0).map((n) => row(n + first())).join('');
            }"""
        ),
        "/sideways": in_a_pane(
            "draw = () => (list.innerHTML = range(Math.floor(pane.scrollLeft / 200))"
            ".map((n) => `<b>${label(n)}</b> `).join(''))",
            "<div id=list style='width:12000px'></div>",
        ),
        "/declared": app("", "<table aria-rowcount=60><tr><td>Row 0<tr><td>Row 1</table>"),
        "/next": app(
            "go.onclick = () => (list.innerHTML = '<li>Plums<li>Figs<li>Dates')",
            "<ul id=list><li>Apples<li>Pears<li>Limes</ul><button id=go>Load next</button>",
        ),
    }
    found = read(serve(pages), *pages, configure={"max_scrolls": 4})
    assert [path for path, page in found.items() if not page.detail] == []
    counts = {each.cause: each.count for each in read.crawl.kept_out}
    assert counts["incomplete"] == len(pages)
