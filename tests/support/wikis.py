"""Debian's DokuWiki and MediaWiki, served by PHP on loopback from a folder of the test's own."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.site import free_port
from tests.support.waiting import wait_until


@contextmanager
def dokuwiki(folder, pages):
    """Gives the URL of its front page, which links to none of the pages."""
    root = folder / "dokuwiki"
    shutil.copytree(_installed("dokuwiki"), root, ignore_dangling_symlinks=True)
    (root / "inc/preload.php").unlink(missing_ok=True)  # it points to the machine's own wiki
    (root / "conf").mkdir(exist_ok=True)
    for defaults in Path("/etc/dokuwiki").iterdir():
        if defaults.is_file() and os.access(defaults, os.R_OK):
            shutil.copy(defaults, root / "conf")
    settings = f"<?php $conf['savedir'] = '{folder}/data'; $conf['useacl'] = 0;"
    (root / "conf/local.php").write_text(
        f"{settings} $conf['indexdelay'] = 0; $conf['updatecheck'] = 0;"
    )
    for name in "attic cache index locks log media media_attic media_meta meta pages tmp".split():  # noqa: SIM905
        (folder / "data" / name).mkdir(parents=True)
    for name, text in {"start": "Welcome.", **pages}.items():
        (folder / f"data/pages/{name.lower()}.txt").write_text(text)
    _php(root / "bin/indexer.php", "--quiet")
    with _served(root, port := free_port()):
        yield f"http://127.0.0.1:{port}/doku.php"


@contextmanager
def mediawiki(folder, pages):
    root, port = _installed("mediawiki"), free_port()
    site = f"--server=http://127.0.0.1:{port}", "--scriptpath=", "--skins=Vector"
    database = "--dbtype=sqlite", f"--dbpath={folder}", f"--confpath={folder}"
    env = {"MW_CONFIG_FILE": str(folder / "LocalSettings.php")}
    admin = "--pass=only-for-this-test", "Wiki", "Admin"
    _php(root / "maintenance/install.php", *site, *database, *admin, env=env)
    with (folder / "LocalSettings.php").open("a") as settings:
        settings.write(f"$wgCacheDirectory = '{folder}'; $wgPingback = false;\n")
    for name, text in pages.items():
        (folder / f"{name}.txt").write_text(text)
    _php(root / "maintenance/importTextFiles.php", *folder.glob("*.txt"), env=env)
    with _served(root, port, env):
        yield f"http://127.0.0.1:{port}/index.php?title=Main_Page"


def _installed(name):
    if not (shutil.which("php") and Path("/usr/share", name).is_dir()):
        pytest.skip(f"needs Debian's {name} and php-cli")
    return Path("/usr/share", name)


def _php(*arguments, env=None):
    subprocess.run(["php", *arguments], env=os.environ | (env or {}), check=True)


@contextmanager
def _served(root, port, env=None):
    def is_up():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    command = ["php", "-d", "opcache.enable_cli=1", "-S", f"127.0.0.1:{port}", "-t", root]
    with subprocess.Popen(command, env=os.environ | (env or {}), stderr=subprocess.DEVNULL) as php:
        try:
            wait_until(is_up)
            yield
        finally:
            php.kill()
