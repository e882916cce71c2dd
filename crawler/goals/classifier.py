"""A classifier of pages as plain data: it is stored as JSON, and applying it needs no library."""

import math
from abc import abstractmethod
from collections import Counter, defaultdict
from collections.abc import Mapping

from pydantic import BaseModel

from crawler.goals.traits import Traits
from crawler.text.words import FUNCTION_WORDS
from crawler.url import urls

ON_SAME_SITE = {
    "words": 1.0,
    "opening": 0.5,
    "title": 0.7,
    "headings": 0.5,
    "url": 0.7,
    "structure": 0.7,
}
"""The weight of each kind of trait on a site that the examples came from."""
ON_OTHER_SITES = ON_SAME_SITE | {"url": 0.2, "structure": 0.1}
TEMPLATE_SHARE = 0.3
"""The share of the examples' common markup that shows a page to be from their site."""


class _Expert(BaseModel):
    """A model of one kind of trait, with thresholds for the examples' sites and for others."""

    kind: str
    at_home: float
    elsewhere: float

    @abstractmethod
    def measure(self, traits: Counter[str]) -> float:
        """Return a number that is higher for a page that is more like the positives."""

    @abstractmethod
    def favoured(self) -> dict[str, float]:
        """Return how much each trait speaks for a page."""


class Contrast(_Expert):
    """A logistic regression between positives and negatives. Unknown traits say nothing."""

    weights: dict[str, tuple[float, float]]
    """Each trait's scale and coefficient."""
    softness: float
    """A number added to a page's length, so that one known trait is not taken for a page."""

    def measure(self, traits: Counter[str]) -> float:
        known = [
            (1 + math.log(n), *self.weights[t]) for t, n in traits.items() if t in self.weights
        ]
        length = math.hypot(self.softness, *(tf * scale for tf, scale, _ in known))
        return sum(tf * scale * weight for tf, scale, weight in known) / length

    def favoured(self) -> dict[str, float]:
        return {trait: scale * weight for trait, (scale, weight) in self.weights.items()}


class Resemblance(_Expert):
    """How much a page has of what the positives share, in deviations from a positive's share."""

    shared: dict[str, float]
    usual: float
    deviation: float

    def measure(self, traits: Counter[str]) -> float:
        deviations = (coverage(self.shared, traits) - self.usual) / self.deviation
        return min(max(deviations, -6), 1)

    def favoured(self) -> dict[str, float]:
        return self.shared


def coverage(shared: dict[str, float], traits: Counter[str]) -> float:
    """Return how much a page has of the traits that the positives share."""
    # A long page has many traits by chance, so its share counts for somewhat less.
    present = sum(weight for trait, weight in shared.items() if trait in traits)
    return float(present / (sum(shared.values()) or 1) / (len(traits) + 1) ** 0.25)


class Centroid(BaseModel):
    """The positives' mean words. On another site it beats Resemblance, which wants a template."""

    mean: dict[str, float]
    usual: float
    """A positive's cosine with the mean of the others."""

    def margin(self, traits: Traits) -> float:
        return 3 * (cosine(self.mean, wording(traits)) / self.usual - 0.72)


def wording(traits: Traits) -> dict[str, float]:
    """Return a page's words as one unit vector, in which those at its top count more."""
    merged: defaultdict[str, float] = defaultdict(float)
    for kind, weight in {"words": 1.0, "opening": 0.4, "headings": 0.4, "title": 0.3}.items():
        counts = traits[kind].items()
        words = {w: 1 + math.log(n) for w, n in counts if w not in FUNCTION_WORDS and " " not in w}
        for word, value in unit(words).items():
            merged[word] += weight * value
    return unit(merged)


def unit(vector: Mapping[str, float]) -> dict[str, float]:
    length = math.hypot(*vector.values())
    return {trait: value / length for trait, value in vector.items()}


def cosine(one: Mapping[str, float], other: Mapping[str, float]) -> float:
    return sum(value * one.get(trait, 0) for trait, value in other.items())


class Classifier(BaseModel):
    """A mixture of experts, in panels. A page must satisfy each panel.

    With an expert for each kind of trait, telling URLs cannot explain the words away, and the
    words still work on another site.
    """

    panels: list[list[Contrast] | list[Resemblance]]
    centroid: Centroid | None
    """The stand-in for the panel of resemblance on other sites."""
    sites: list[str]
    template: list[str]

    def margins(self, url: str, traits: Traits) -> dict[str, float]:
        """Return what each kind adds, in the panel that likes the page least.

        A sum above 0 accepts.
        """
        at_home = self._is_at_home(url, traits)
        weight = ON_SAME_SITE if at_home else ON_OTHER_SITES
        verdicts = []
        for panel in self.panels:
            if self.centroid and not at_home and any(isinstance(e, Resemblance) for e in panel):
                verdicts.append({"words": self.centroid.margin(traits)})
                continue
            whole = sum(weight[expert.kind] for expert in panel)
            verdicts.append(
                {
                    e.kind: (e.measure(traits[e.kind]) - (e.at_home if at_home else e.elsewhere))
                    * (weight[e.kind] / whole)
                    for e in panel
                }
            )
        return min(verdicts, key=lambda verdict: sum(verdict.values()))

    def experts(self, kind: str) -> list[Contrast | Resemblance]:
        return [expert for panel in self.panels for expert in panel if expert.kind == kind]

    def _is_at_home(self, url: str, traits: Traits) -> bool:
        present = sum(trait in traits["structure"] for trait in self.template)
        is_known = bool(url) and urls.site(url) in self.sites
        return is_known or present > TEMPLATE_SHARE * len(self.template)
