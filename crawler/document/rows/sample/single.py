"""A sample that is one record, as a product's page is."""

from itertools import islice

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.page import Page
from crawler.document.rows.sample import paths
from crawler.document.rows.sample.build import Build
from crawler.document.rows.sample.choosing import Choice
from crawler.document.rows.sample.field import Field
from crawler.document.rows.sample.scope import Scope, Spot
from crawler.document.rows.sample.tables import Tables
from crawler.document.rows.sample.template import fields_at
from crawler.errors import count


class OnePerPage:
    """The template of pages that each give one record."""

    def __init__(self, scope: Scope, choice: Choice) -> None:
        self._scope = scope
        self.fields = fields_at(scope, choice)
        self._build = Build(scope, [place.spot for place in choice.values()])

    def describe(self) -> dict[str, str]:
        return {field.name: field.describe() for field in self.fields}

    def read(self, page: Page, _most: int) -> Rows:
        scope = Scope(page, Tables(page))
        found = {field: field.find(scope) for field in self.fields}
        values: Fields = {field.name: each[0] if each else None for field, each in found.items()}
        spots = {field: each[1] for field, each in found.items() if each}
        score = self._likeness(scope, spots, values) if spots else 0.0
        reason = (
            f"it has {len(spots)} of the sample's {count(len(values), 'field')}; "
            f"its likeness to the sample is {score:.2f}, and 0.5 is needed"
        )
        return Rows(values, score=score, reason=reason)

    def _likeness(self, scope: Scope, spots: dict[Field, Spot], values: Fields) -> float:
        """Weigh the fields that a page has and its build, and then the signs against it."""
        has = sum(_weight(f) * paths.likeness(f.path, spot.box.path) for f, spot in spots.items())
        whole = sum(map(_weight, self.fields))
        of_build = max(1.5, whole)
        likeness = (has + of_build * self._build.share_in(scope)) / (whole + of_build)
        likeness *= self._build.kinship(scope.page)
        is_in_place = all(
            spot.box.tag == f.place.spot.box.tag and paths.likeness(f.path, spot.box.path) >= 0.7
            for f, spot in spots.items()
        )
        if is_in_place and len(spots) == len(self.fields) > 1 and max(map(_weight, spots)) > 0.5:
            likeness = max(likeness, 0.65)
        named = [str(values[field.name] or "") for field in self.fields if field.is_in_title]
        if named and not any(map(scope.page.is_named, named)):
            likeness *= 0.7
        repeated = {field for field, spot in spots.items() if self._is_repeated(field, scope, spot)}
        # A thread has many posts too, but under one subject, in the very place of the sample's.
        is_own = any(
            (_is_heading(field) or field.is_in_title) and spot.box.tag == field.place.spot.box.tag
            for field, spot in spots.items()
            if field not in repeated
        )
        return 0.4 * likeness if 2 * len(repeated) > len(spots) and not is_own else likeness

    def _is_repeated(self, field: Field, scope: Scope, spot: Spot) -> bool:
        """Say whether a page has many of what the sample has once, as a list of such pages has."""
        if field.around.label:
            key = scope.key_before(spot)
            return len(scope.by_key.get(key, ())) > max(2, 2 * len(self._scope.by_key.get(key, ())))
        ours = len(self._scope.nearly_alike(field.place.spot, 0.8))
        theirs = len(scope.nearly_alike(spot, 0.8))
        return theirs > (1 if ours == 1 and _is_heading(field) else 2 * ours)


def _is_heading(field: Field) -> bool:
    return any(box.tag in (*HEADINGS, "title") for box in islice(field.place.spot.box.upwards(), 3))


def _weight(field: Field) -> float:
    """Return how much it says of a page that it has this field. Any page has a heading."""
    if field.is_labelled:
        return 1.0
    return 0.8 if field.place.spot.box.names and not _is_heading(field) else 0.4
