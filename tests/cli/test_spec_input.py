import pytest

from crawler import InputError
from crawler.cli.inputs.spec import read_spec


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_file_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "spec").write_text('{\r\n"hint": "café"\r\n}\r\n', encoding)
    assert read_spec(tmp_path / "spec") == {"hint": "café"}


def test_an_encoding_whose_bytes_are_all_ascii(tmp_path):
    (tmp_path / "spec").write_text('{"hint": "東京都庁"}', "iso2022_jp")
    assert read_spec(tmp_path / "spec") == {"hint": "東京都庁"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"hint": "a"}'.encode("utf-16-le"), "not text in a known encoding; save it as UTF-8"),
        (b'{\n"hint": 1\n"name": 2}', "line 3: not valid JSON"),
        (b"", "line 1: not valid JSON"),
        (b"[]", "one JSON object"),
        (b'{"goal": {"text": "a", "text": "b"}}', "'text' is given twice"),
    ],
)
def test_a_bad_spec_file_names_the_cause(tmp_path, content, message):
    (tmp_path / "spec").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_spec(tmp_path / "spec")
