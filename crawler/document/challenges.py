"""Robot checks: the pages that a site shows in place of the one that was asked for."""

import re
from collections.abc import Iterable

from crawler.document.document import Document

DETAIL = "the site answered with a robot check"
MAX_TEXT = 1500
"""The most text of a robot check. A page with more is about checks, or has one on a form."""
MAX_LINKS = 8
MAX_BARE_TEXT = 300
STATUSES = frozenset({401, 403, 405, 406, 412, 418, 429, 498, 503})
"""The errors that checks are sent with."""

_HEADERS = {"cf-mitigated", "sg-captcha", "x-amzn-waf-action", "x-vercel-mitigated"}
# Markup that the vendors put on the check alone. Most have other scripts on every page.
_MARKUP = re.compile(
    r"_cf_chl_opt|cf-browser-verification|__cf_chl_\w+_tk=|cf-error-code|gokuProps|px-captcha"
    r"|captcha-delivery\.com|anubis_challenge|/\.well-known/(?:sgcaptcha|ddos-guard/js-challenge)"
    r"|Incapsula incident ID|_Incapsula_Resource\?SWUDNSAI|sucuri_cloudproxy_js|KPSDK\.scriptStart"
    r"|/_fs-ch-[\w-]+/script|/errors/validateCaptcha|errors(?:\.|&#46;)edgesuite|bm-verify="
    r"|slowAES\.decrypt"
)
_TITLE = re.compile(
    r"""(?ix) \W* (?: just\ a\ moment | one\ moment,?\ please | attention\ required\W+cloudflare
    | (?:bot|human)\ verification | robot\ check | client\ challenge | ddos-guard
    | vercel\ security\ checkpoint | captcha | security\ check(?:\ required)?
    | access\ to\ this\ page\ has\ been\ denied | sucuri\ website\ firewall.* ) \W*"""
)
_PLEA = re.compile(
    r"""(?ix)
      (?:checking|verifying)\ (?:your\ browser|if\ the\ site\ connection\ is\ secure)
    | (?:verify(?:ing)?|confirm|prove|mak(?:e|ing)\ sure)\ (?:that\ )?you(?:\ are|['\u2019]re)
      \ (?:not\ )?(?:an?\ )?(?:human|(?:ro)?bot)\b
    | are\ you\ an?\ (?:human|robot)\b | robot\ or\ human | pardon\ our\ interruption
    | enable\ (?:javascript\ and\ cookies\ to\ continue|js\ and\ disable\ any\ ad\ ?blocker)
    | unusual\ traffic\ from\ your | your\ request\ is\ being\ verified | ddos\ protection\ by
    | complete\ the\ (?:security\ check|captcha)\ (?:below\ )?to\ (?:access|continue)
    | dass\ sie\ (?:ein\ mensch|kein\ (?:roboter|bot))\ sind | ihr\ browser\ wird\ (?:über|ge)prüft
    | que\ vous\ (?:êtes\ (?:un\ )?humain|n['\u2019]êtes\ pas\ un\ robot)
    | vérification\ de\ votre\ navigateur | comprobando\ [st]u\ navegador
    | que\ (?:usted\ )?(?:no\ )?(?:eres|es)\ un\ (?:ser\ humano|robot)
    | вы\ не\ робот | проверка\ (?:вашего\ )?браузера
    | 人机验证 | 正在检查您的浏览器 | ロボットではないこと"""
)
_MESSAGE_FORM = re.compile(r"""(?i)<textarea(?![^<>]*captcha)|type=["']?(?:password|email)""")


def is_named_by(url: str) -> bool:
    return re.search(r"(?i)[/.](?:show|sg)?captcha(?:$|[/?.])", url) is not None


def is_announced(headers: Iterable[tuple[str, str]]) -> bool:
    return any(name.lower() in _HEADERS for name, _ in headers)


def is_in_error_page(body: bytes) -> bool:
    """Say whether the body of an error response is a robot check."""
    markup = body.decode(errors="replace")
    title = re.search(r"(?i)<title[^<>]*>([^<]{,200})", markup)
    if _MARKUP.search(markup) or (title and _TITLE.fullmatch(title[1])):
        return True
    return _PLEA.search(markup) is not None and not _MESSAGE_FORM.search(markup)


def is_shown(document: Document) -> bool:
    """Say whether a page that claims to be the real one is a robot check."""
    if not document.html or len(document.text) > MAX_TEXT or len(document.links) > MAX_LINKS:
        return False
    # A page about a vendor quotes its markup as text.
    if (marked := _MARKUP.search(document.html)) and marked[0] not in document.text:
        return True
    if _MESSAGE_FORM.search(document.html):
        return False
    # Words alone count only on a page that says little else.
    says_it = _TITLE.fullmatch(document.title) or _PLEA.match(document.title)
    if len(document.text) <= MAX_BARE_TEXT:
        has_a_way_on = len(document.links) > 2
        return bool(says_it or _PLEA.search(document.text)) and not has_a_way_on
    return bool(says_it and _PLEA.search(document.text) and "<script" in document.html.lower())
