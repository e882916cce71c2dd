import asyncio
import gzip
import zlib

import brotli
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.http.codings import CodingError, decoded, zstd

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


@given(CODINGS, st.binary(min_size=1), st.data())
def test_a_body_cut_anywhere_is_refused(name, data, draws):
    body = PACKERS[name](data)
    with pytest.raises(CodingError):
        unpack(name, body[: draws.draw(st.integers(1, len(body) - 1))], 7)
