import asyncio
import gzip
import io
import zlib

import brotli
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.http.codings import CodingError, decoded, zstd
from tests.support.browser import chromium
from tests.support.site import Reply

PACKERS = {"gzip": gzip.compress, "deflate": zlib.compress, "zstd": zstd.compress}
PACKERS["br"] = lambda data: brotli.compress(data, quality=2)
CODINGS = st.sampled_from(list(PACKERS))


def unpack(name, body, step):
    async def chunks():
        for start in range(0, len(body), step):
            yield body[start : start + step]

    async def pieces():
        return [piece async for piece in decoded(chunks(), name)]

    return asyncio.run(pieces())


@given(CODINGS, st.binary(min_size=1), st.sampled_from([1, 50_000]), st.integers(1, 5000))
def test_a_body_comes_back_whole_and_in_small_pieces_however_it_arrives(name, word, times, step):
    pieces = unpack(name, PACKERS[name](word * times), step)
    assert b"".join(pieces) == word * times
    assert max(map(len, pieces)) <= 200_000


TRAILER_BYTES = {"gzip": 8, "deflate": 4}


@given(CODINGS, st.binary(min_size=1), st.data())
def test_a_body_cut_anywhere_before_its_trailer_is_refused(name, data, draws):
    body = PACKERS[name](data)
    end = draws.draw(st.integers(1, len(body) - TRAILER_BYTES.get(name, 0) - 1))
    with pytest.raises(CodingError):
        unpack(name, body[:end], 7)


@given(st.data(), st.integers(1, 50))
def test_a_further_member_is_read_whole_or_refused(draws, step):
    with gzip.GzipFile("name.html", "wb", fileobj=(file := io.BytesIO())) as member:
        member.write(b"two")
    first, second = gzip.compress(b"one"), file.getvalue()
    assert b"".join(unpack("gzip", first + second, step)) == b"onetwo"
    with pytest.raises(CodingError, match="cut short"):
        unpack("gzip", first + second[: draws.draw(st.integers(1, len(second) - 9))], step)


PAGE = f"<html><p>{' '.join(str(number**3) for number in range(8000))}</html>\n".encode()


def flawed_bodies():
    packed = {name: pack(PAGE) for name, pack in PACKERS.items()}
    gzipped = packed["gzip"]
    every_field = b"\x1f\x8b\x08\x1e" + bytes(6) + b"\2\0xyname\0comment\0cc"
    for body in (
        *(gzipped[:-8], gzipped[:-3], gzipped[:-8] + bytes(8), gzipped[:-8] + b"<!-- cached -->"),
        *(gzipped + b"\n", gzipped + b"\x1f more", every_field + gzipped[10:], PAGE),
    ):
        yield "gzip", body
    for body in (packed["deflate"][:-4] + end for end in (b"", bytes(4))):
        yield "deflate", body
    for name in ("deflate", "br"):
        yield name, packed[name] + b"<!-- cached -->"
    with_checksum = zstd.compress(PAGE, options={zstd.CompressionParameter.checksum_flag: 1})
    yield "zstd", with_checksum[:-4]
    yield "zstd", with_checksum[:-4] + bytes(4)
    unfinished = zlib.compressobj(wbits=31)
    yield "gzip", unfinished.compress(PAGE) + unfinished.flush(zlib.Z_SYNC_FLUSH)
    unfinished = brotli.Compressor(quality=2)
    yield "br", unfinished.process(PAGE) + unfinished.flush()


def test_a_flawed_body_is_read_where_chromium_reads_all_of_it(serve):
    cases = {f"/{number}": case for number, case in enumerate(flawed_bodies())}
    routes = {
        path: Reply(body, headers={"Content-Encoding": name})
        for path, (name, body) in cases.items()
    }
    site = serve(routes | {"/": "Home"})
    with chromium() as browser:
        tab = browser.new_page()
        tab.goto(site.url)
        script = "path => fetch(path).then(reply => reply.text()).catch(() => '')"
        is_read = {path: tab.evaluate(script, path).encode() == PAGE for path in cases}
    assert sum(is_read.values()) == len(cases) - 3
    for path, (name, body) in cases.items():
        for step in (101, 5000, len(body)):
            if is_read[path]:
                assert b"".join(unpack(name, body, step)) == PAGE, path
            else:
                with pytest.raises(CodingError):
                    unpack(name, body, step)
