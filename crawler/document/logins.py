"""Login forms that a site shows in place of the page that was asked for."""

import re
from urllib.parse import unquote

from crawler.document.document import Document
from crawler.url import urls

MAX_TEXT = 3000
MAX_BARE_TEXT = 200

_WORDS = (
    r"log[ _-]?(?:in|on)|sign[ _-]?(?:in|on)|anmeld(?:en|ung)|einloggen|connexion|se[ _-]connecter"
    r"|iniciar[ _-]sesi[oó]n|acceso|accedi|entrar|inloggen|logowanie|logga[ _-]in|вход|войти"
    r"|登录|登入|ログイン|로그인"
)
_IN_URL = re.compile(
    rf"(?i)(?:^|[/=:.-])(?:{_WORDS}|userlogin|servicelogin|sso|saml2?|authori[sz]e|sessions?/new)"
    r"(?:$|[/?&.])"
)
_IN_TITLE = re.compile(rf"(?i)(?<![a-z])(?:{_WORDS}|password|authentica\w+)(?![a-z])")
_PASSWORD_FIELD = re.compile(r"""(?i)<input\b[^<>]*\btype\s*=\s*["']?password""")


def is_login_url(url: str) -> bool:
    by_host = re.match(r"(?:login|signin|sso|auth|accounts|idp)\.", urls.host(url))
    return bool(by_host or _IN_URL.search(unquote(urls.words(url))))


def is_login_form(document: Document) -> bool:
    """Say whether a login form is all that a page is for. Many pages have one in their sidebar."""
    if not document.html or len(document.text) > MAX_TEXT:
        return False
    if not _PASSWORD_FIELD.search(document.html):
        return False
    if _IN_TITLE.search(document.title) or is_login_url(document.url):
        return True
    heading = document.tree().select_one("h1")
    if heading is not None and _IN_TITLE.search(heading.text):
        return True
    return len(document.text) <= MAX_BARE_TEXT and not document.links[3:]
