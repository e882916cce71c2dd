"""The fields of a refinement: the earlier ones, with some added, corrected or taken out."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from crawler.errors import Fault, InputError, quoted
from crawler.spec import CrawlSpec


class FieldChanges(TypedDict, total=False):
    """What a refinement asks for anew. A name that is given again is corrected."""

    sample: Mapping[str, Any] | None
    """Without `url`, its values are on the earlier sample."""
    record: str | None
    each: str | None
    extract: Mapping[str, str | list[str]] | None
    without_fields: Iterable[str]
    """The names to take out."""


def changed_fields(
    stored: Mapping[str, Any], spec: CrawlSpec, changes: FieldChanges
) -> dict[str, Any]:
    """Return the parts of a stored spec that say which fields to read, with these changes."""
    if unknown := set(changes).difference(FieldChanges.__annotations__):
        raise TypeError(f"a refinement takes no {min(unknown)}")
    new, extract = dict(changes.get("sample") or {}), dict(changes.get("extract") or {})
    values = new.get("values") or {}
    if not isinstance(values, Mapping):
        raise InputError.in_fields(Fault("sample.values", "give an object of names and values"))
    gone = _to_take_out(spec, changes.get("without_fields", ()))

    def rest(fields: Mapping[str, Any], *others: Iterable[str]) -> dict[str, Any]:
        return {n: each for n, each in fields.items() if not any(n in o for o in (gone, *others))}

    def values_of(sample: Mapping[str, Any], *, is_own: bool) -> dict[str, Any]:
        earlier = sample["values"]
        return rest(earlier, extract) | dict(values) if is_own else rest(earlier, extract, values)

    samples = [each for each in (stored["sample"], *stored.get("more_samples", ())) if each]
    own = _same_page(samples, new, spec) if new else None
    samples = [each | {"values": values_of(each, is_own=each is own)} for each in samples]
    samples = [each for each in samples if each["values"]] + ([new] if new and not own else [])
    return {
        "sample": samples[0] if samples else None,
        "more_samples": samples[1:],
        "record": changes.get("record") or spec.record,
        "each": changes.get("each") or spec.each,
        "extract": rest(spec.extract, values) | extract,
    }


def _to_take_out(spec: CrawlSpec, typed: Iterable[str]) -> set[str]:
    names = {typed} if isinstance(typed, str) else set(typed)
    if unknown := names.difference(spec.asked._replace(kind=None).names):
        why = f"no selector and no sample gives a field {quoted(min(unknown))}"
        raise InputError.in_fields(Fault("without_fields", why))
    return names


def _same_page(
    samples: list[dict[str, Any]], new: Mapping[str, Any], spec: CrawlSpec
) -> dict[str, Any] | None:
    """Return the earlier sample that the new values are on, unless they come with a new page."""
    if "url" not in new:
        return samples[0] if samples else None
    try:
        url = spec.url_of(str(new["url"]))
    except ValueError as error:
        raise InputError.in_fields(Fault("sample.url", str(error))) from None
    same = (each for each in samples if spec.url_of(each["url"]) == url)
    return None if new.get("html") else next(same, None)
