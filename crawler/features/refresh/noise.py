"""Telling a page's own change from what its whole site does. No I/O.

To miss a change is worse than to report one too many. So an edit is noise only if the site's other
pages show it: they have the very same edit, or the same part of their template never rests.
"""

from collections import Counter

from crawler.features.refresh.roles import Role
from crawler.features.refresh.versions import Difference, Piece

SHARE_FOR_CONTENT = 0.9
"""Of a site's pages, so many must have the same edit in their content for it to be the site's."""
SHARE_FOR_A_PART = 2 / 3
"""Likewise of those that have a sidebar, an advertisement or another part around the content."""
LEAST_SHARE = 0.25
"""A part that fewer of the site's pages have is not the site's."""


class SiteNoise:
    """A count of the edits on one site's pages in one refresh."""

    def __init__(self) -> None:
        self.pages = 0
        """Those that have been compared, whether or not they differ."""
        self._digests: Counter[bool] = Counter()
        """All the known pages that have been stored anew, by whether they differ in any way."""
        self._with_edit: Counter[int] = Counter()
        self._with_slot: Counter[int] = Counter()
        self._edited_in_slot: Counter[int] = Counter()

    def add(self, difference: Difference) -> None:
        self.pages += 1
        self._with_edit.update({piece.text for piece in difference.edits})
        self._with_slot.update(difference.slots)
        self._edited_in_slot.update({piece.slot for piece in difference.edits})

    def add_digest(self, *, differs: bool) -> None:
        self._digests[differs] += 1

    def is_change(self, difference: Difference) -> bool:
        """Judge a page that has been added."""
        is_noise = all(self._is_noise(piece, difference) for piece in difference.edits)
        return difference.is_reordered or not is_noise

    def rests_on_a_sample(self, difference: Difference) -> bool:
        """Say whether a page is unchanged only because the pages so far have the same edit.

        Those may be one section, such as the products that have all sold out.
        """
        is_alike = any(piece.role <= Role.BESIDE for piece in difference.edits)
        return is_alike and not self.is_change(difference)

    def may_prove_noise(self, difference: Difference) -> bool:
        """Say whether a page has changed only around its content, as further pages may have too."""
        own = (piece for piece in difference.edits if piece.role <= Role.OWN)
        return self.is_change(difference) and all(self._is_noise(p, difference) for p in own)

    @property
    def _never_rests(self) -> bool:
        return self._digests[True] >= max(2, SHARE_FOR_A_PART * self._digests.total())

    def _is_noise(self, piece: Piece, difference: Difference) -> bool:
        alike, restless = self._with_edit[piece.text], self._edited_in_slot[piece.slot]
        # A part that has come or gone could have done so on any page.
        with_part = self._with_slot[piece.slot] if piece.slot in difference.slots else self.pages
        most = max(2, SHARE_FOR_A_PART * with_part, LEAST_SHARE * self.pages)
        match piece.role:
            case Role.VITAL:
                return False
            case Role.OWN:
                return alike >= max(3, SHARE_FOR_CONTENT * self.pages)
            case Role.BESIDE:
                return alike >= most
            case Role.RESTLESS:
                return max(alike, restless) >= most or (self.pages == 1 and self._never_rests)
            case Role.TEASER:
                return restless >= 2
            case Role.LANDMARK:  # with no other page to ask, the site's markup has the last word
                return self.pages == 1 or max(alike, restless) >= most
