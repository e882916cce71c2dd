"""How to search a site, as its own form says."""

import re
from collections.abc import Iterator
from urllib.parse import urlencode

from turbohtml import Element

from crawler.document import actions
from crawler.document.document import Document, Form
from crawler.document.dom import attribute
from crawler.features.site_search.form import PLACEHOLDER, SEARCH_WORD, SearchForm
from crawler.url import urls

MAX_TEMPLATE = 1000
STAND_IN = "searchTermsGoHere"
"""The word that holds the place of the query while a URL is normalised."""

_USUAL_FIELDS = frozenset({"q", "s", "query", "keyword", "keywords", "keys", "kw", "terms"})
_OTHER_PURPOSE = re.compile(r"(?i)subscri|newsletter|e-?mail|log.?in|sign.?(in|up)|comment|\bcart")
_LABELS = ("action", "id", "class", "role", "name", "type", "placeholder", "aria-label", "title")
_TEXT_TYPES = ("", "text", "search")
_SILENT_TYPES = ("button", "image", "reset")
_PLACE = re.compile(rf"^[^?]*/{STAND_IN}|[?&][^=&]+=[^&]*{STAND_IN}")


def search_form_of(document: Document) -> SearchForm | None:
    """Return the page's first form that only searches, by GET, preferring one for its own site."""
    url, base = document.url, document.base or document.url
    encoding = "utf-8" if document.encoding.startswith("utf") else document.encoding
    found = list(filter(None, (_of_form(form, url, base, encoding) for form in document.forms)))
    return min(found, key=lambda form: urls.site(form.template) != urls.site(url), default=None)


def _of_form(form: Form, url: str, base: str, encoding: str) -> SearchForm | None:
    if attribute(form.element, "method").strip().lower() not in ("", "get"):
        return None
    controls = [each for each in form.controls if each.tag != "option" and _is_live(each)]
    typed = [each for each in controls if _is_typed_in(each)]
    if len(typed) != 1 or not _is_for_searching(form.element, typed[0]):
        return None
    action = attribute(form.element, "action").strip()
    if (target := urls.resolve(action, base) if action else url) is None:
        return None
    fields = list(_submitted(controls, _chosen_options(form)))
    query = urlencode(fields, encoding=encoding, errors="xmlcharrefreplace")
    return checked(f"{target.partition('?')[0]}?{query}", encoding)


def checked(url: str | None, encoding: str) -> SearchForm | None:
    """Return the search at a URL, unless the query would choose the host, or the request act."""
    if not url or len(url) > MAX_TEMPLATE or not _PLACE.search(url[len(urls.origin(url)) :]):
        return None
    if STAND_IN.lower() in urls.origin(url) or actions.url_acts(url, is_logged_in=True):
        return None
    return SearchForm(url.replace(STAND_IN, PLACEHOLDER), encoding)


def _is_live(control: Element) -> bool:
    return "disabled" not in control.attrs and _type(control) not in _SILENT_TYPES


def _type(control: Element) -> str:
    if control.tag in ("select", "textarea"):
        return control.tag
    return attribute(control, "type").lower() or ("submit" if control.tag == "button" else "")


def _is_typed_in(control: Element) -> bool:
    return _type(control) not in ("hidden", "submit", "checkbox", "radio", "select")


def _is_for_searching(form: Element, field: Element) -> bool:
    name = attribute(field, "name")
    if not name or _type(field) not in _TEXT_TYPES:
        return False
    labels = " ".join(attribute(each, label)[:200] for each in (form, field) for label in _LABELS)
    if _OTHER_PURPOSE.search(f"{name} {attribute(form, 'action')[:200]}"):
        return False
    return name.lower() in _USUAL_FIELDS or SEARCH_WORD.search(labels) is not None


def _chosen_options(form: Form) -> dict[Element, Element]:
    """Return the option that each <select> shows at first."""
    chosen: dict[Element, Element] = {}
    select = None
    for control in form.controls:
        if control.tag == "select":
            select = control
        elif control.tag == "input":  # the options after it are those of a <datalist>
            select = None
        elif control.tag == "option" and select is not None:
            first = chosen.setdefault(select, control)
            if "selected" in control.attrs and "selected" not in first.attrs:
                chosen[select] = control
    return chosen


def _submitted(
    controls: list[Element], options: dict[Element, Element]
) -> Iterator[tuple[str, str]]:
    """Yield the fields that a browser sends when Enter is pressed in the text field."""
    first_button = next((each for each in controls if _type(each) == "submit"), None)
    for control in controls:
        name, kind, value = attribute(control, "name"), _type(control), attribute(control, "value")
        if not name or (kind == "submit" and control is not first_button):
            continue
        if kind in _TEXT_TYPES:
            yield name, STAND_IN
        elif kind == "select":
            if option := options.get(control):
                has_value = "value" in option.attrs
                yield name, attribute(option, "value") if has_value else option.text.strip()
        elif kind in ("hidden", "submit"):
            yield name, value
        elif "checked" in control.attrs:
            yield name, value or "on"
