"""How Chromium is started, so that it can reach nothing by itself."""

import os
import re
from typing import Any

from playwright.async_api import Error

from crawler.errors import shortened
from crawler.features.rendering.browser.install import NoBrowserError

START_SECONDS = 60

NO_NETWORK = (
    # Interception misses WebSockets, shared workers, WebRTC and speculative loads. For those no
    # name resolves, and no address either, which goes the same way in Chromium.
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # A second wall: all goes through a proxy that does not exist, loopback included.
    "--proxy-server=http://proxy.invalid:1",
    "--proxy-bypass-list=<-loopback>",
    "--webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--disable-quic",
)


def launch_options(executable: str) -> dict[str, Any]:
    """Return the arguments of Playwright's `launch`."""
    return {
        "executable_path": executable,
        "args": [*NO_NETWORK, "--disable-gpu"],
        "chromium_sandbox": os.geteuid() != 0,  # with it, Chromium does not start as root
        "env": {k: v for k, v in os.environ.items() if not k.startswith(("FORAGER_", "PG"))},
        "timeout": 1000 * START_SECONDS,
        # On these signals a crawl finishes the pages in flight.
        "handle_sigint": False,
        "handle_sigterm": False,
    }


def launch_failure(executable: str, error: Error) -> NoBrowserError:
    """Turn Playwright's error, which is a page of logs, into one of a single line."""
    if re.search(r"(?i)sandboxing failed|no usable sandbox|SUID sandbox|new namespace", str(error)):
        why = (
            "its sandbox is not available; allow user namespaces, "
            "or on Debian run apt install chromium-sandbox"
        )
    else:
        said = re.findall(r"\[err\] *(\S.*)", str(error)) or [str(error).partition("\n")[0]]
        why = shortened(said[-1].removeprefix("BrowserType.launch: "), 200)
    return NoBrowserError(f"{executable} does not start as a browser: {why}")
