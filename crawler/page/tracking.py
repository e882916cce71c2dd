"""The parts of a URL that say who is asking, and not what is asked for."""

import re

_TRACKER = (
    r"utm_\w+|(?:g|fb|d|y|ms|tw|tt)?clid|msclkid|[gw]braid|gad_source|srsltid|igshid|mc_[ce]id"
    r"|_ga|_gl|_hsenc|_hsmi|mkt_tok|pk_(?:campaign|kwd)|mtm_\w+"
)
_SESSION = r"phpsessid|jsessionid|aspsessionid\w*|cfid|cftoken|oscsid|zenid"
# Under these names a short value may be a story or a conference session, so only a token counts.
_MAYBE_SESSION = r"sid|sess(?:ion)?(?:[_-]?id)?"
_TOKEN = r"(?=[\w-]*\d)(?=[\w-]*[a-z])\w{16}[\w-]*|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}"
_NOISE = re.compile(rf"(?i)(?:{_TRACKER}|{_SESSION})(?:=.*)?|(?:{_MAYBE_SESSION})=(?:{_TOKEN})")
_IN_PATH = re.compile(r"(?i);(?:jsessionid|phpsessid)=[^/;]*")


def untracked(url: str) -> str:
    """A canonical URL without tracking and session parameters. All else stays as it is written."""
    if "#" in url:
        return "#".join(map(untracked, url.split("#")))
    path, mark, query = url.partition("?")
    if ";" in path:
        path = _IN_PATH.sub("", path)
    if not query:
        return path + mark
    kept = "&".join(pair for pair in query.split("&") if not _NOISE.fullmatch(pair))
    return f"{path}?{kept}" if kept else path
