from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import InputError
from crawler.store.folder import Folder, prepare


def keep(folder, name, data=b"x", url="http://a.test/", media_type="application/pdf"):
    (part := folder.new_part()).write_bytes(data)
    return Path(folder.keep(str(part), name, media_type, url))


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("Report 1.PDF", "Report 1.PDF"),
        ("../../etc/passwd", "passwd.pdf"),
        ("..\\run.exe", "run.exe.pdf"),
        (".bashrc", "bashrc.pdf"),
        ("-rf", "rf.pdf"),
        ("a\u202eb\n.pdf", "ab.pdf"),
        ("..", "index.pdf"),
    ],
)
def test_a_name_from_the_web_is_made_safe(tmp_path, name, saved):
    assert keep(Folder(tmp_path, "c"), name) == tmp_path / saved


@given(names=st.lists(st.text(max_size=300), max_size=4))
def test_every_file_gets_a_place_of_its_own_in_the_folder(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("saved")
    folder = Folder(path, "c")
    kept = [keep(folder, name, bytes([n])) for n, name in enumerate(names * 3)]
    assert sorted(kept) == sorted(path.iterdir())
    assert [file.read_bytes()[0] for file in kept] == list(range(len(kept)))


def test_a_file_that_is_there_is_never_overwritten_or_doubled(tmp_path):
    (tmp_path / "a.pdf").write_bytes(b"mine")
    (tmp_path / "b.pdf").symlink_to(tmp_path / "elsewhere")
    first, again = (keep(Folder(tmp_path, crawl), "a.pdf") for crawl in "cd")
    assert first == again != tmp_path / "a.pdf"
    assert keep(Folder(tmp_path, "c"), "b.pdf").name != "b.pdf"
    assert (tmp_path / "a.pdf").read_bytes() == b"mine"
    assert not (tmp_path / "elsewhere").exists()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="it is not a folder"):
        prepare(tmp_path / "a")
