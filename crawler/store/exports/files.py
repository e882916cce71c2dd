"""Writing a file so that it is either whole, or as it was before."""

import os
import secrets
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a hidden part beside the file, which takes its place once it is complete.

    A link is followed, and stays. A pipe, a device or `/dev/stdout` is written to directly.
    """
    try:
        earlier = path.stat()
    except FileNotFoundError:
        earlier = None
    target = _behind_links(path)
    if target is None or (earlier and not stat.S_ISREG(earlier.st_mode)):
        with path.open("ab") as stream:  # or `-o /dev/stdout >> FILE` would empty the file
            stream.writelines(chunks)
        return
    if earlier:
        os.close(os.open(target, os.O_WRONLY))  # a rename would replace a read-only file too
    part = target.with_name(f".forager-{secrets.token_hex(8)}.part")
    try:
        with part.open("xb") as file:
            if earlier:
                _copy_access(earlier, file.fileno())
            file.writelines(chunks)
            if earlier:
                file.flush()
                os.fsync(file.fileno())  # some file systems report a full disk only now
        part.replace(target)
    finally:
        with suppress(OSError):
            part.unlink()


def _behind_links(path: Path) -> Path | None:
    """Return where a path leads, or None if that is one of this process's open files."""
    open_files = Path("/dev/fd").resolve()
    while (folder := path.parent.resolve()) != open_files:
        if not path.is_symlink():
            return folder / path.name
        path = folder / path.readlink()
    return None


def _copy_access(earlier: os.stat_result, descriptor: int) -> None:
    """Give a file the group, owner and mode of an earlier one, as far as we are allowed to."""
    with suppress(OSError):
        os.fchown(descriptor, -1, earlier.st_gid)
        os.fchown(descriptor, earlier.st_uid, -1)
    with suppress(OSError):  # FAT has no modes
        os.fchmod(descriptor, stat.S_IMODE(earlier.st_mode))
