"""The goal kind `examples`: a classifier, learned from some pages, accepts this one."""

import math
from collections import Counter, defaultdict

from crawler.document.document import Document
from crawler.goals.classifier import Classifier
from crawler.goals.conditions import Condition
from crawler.goals.traits import address, traits_of
from crawler.records.finding import Finding, is_near

STEERING_WORDS = 8


class LikeExamples(Condition):
    """The condition that the examples' classifier accepts a page."""

    is_graded = True

    def __init__(self, classifier: Classifier) -> None:
        self._classifier = classifier
        self.words = _telling_words(classifier)
        self.queries = self.words
        if experts := classifier.experts("url"):
            self.url_test = lambda url: all(e.measure(address(url)) > e.at_home for e in experts)

    def examine(self, document: Document) -> Finding:
        margins = self._classifier.margins(document.url, traits_of(document))
        total = sum(margins.values())
        score = 0.5 + 0.5 * math.tanh(total)
        like = ", ".join(kind for kind, margin in margins.items() if margin > 0) or "nothing"
        unlike = ", ".join(kind for kind, margin in margins.items() if margin <= 0) or "nothing"
        reason = (
            f"like the examples in {like}; unlike them in {unlike}; "
            f"the score is {score:.2f}, and more than 0.5 is needed"
        )
        is_near_miss = total <= 0 and is_near(score)
        return Finding(total > 0, reason, score, miss="near" if is_near_miss else None)


def _telling_words(classifier: Classifier) -> list[str]:
    """Return the words that speak most for the positive examples."""
    # A link repeats its page's title far more often than its text, so titles count most.
    worth: defaultdict[str, float] = defaultdict(float)
    for kind, share in {"title": 2, "opening": 1, "headings": 0.5, "words": 1}.items():
        for expert in classifier.experts(kind):
            favoured = expert.favoured()
            most = max(favoured.values())
            for word, weight in favoured.items():
                if weight > 0 and word.isalpha() and (len(word) > 2 or not word.isascii()):
                    worth[word] += share * weight / most
    return [word for word, _ in Counter(worth).most_common(STEERING_WORDS)]
