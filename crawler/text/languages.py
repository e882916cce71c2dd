"""The small words of the commonest languages, without their accents, and what they give away."""

from collections import Counter
from collections.abc import Sequence

from crawler.text.words import plain


def _by_language(**words: str) -> dict[str, frozenset[str]]:
    return {language: frozenset(listed.split()) for language, listed in words.items()}


COMMON = _by_language(
    en="the of and to in is that for with on as are this be by it from or at an was not have you",
    de="der die das und ist nicht von zu den mit sich des auf fur im dem ein eine auch bei oder",
    fr="le la les de des du et est un une en que qui dans pour pas sur au aux avec ce ou par sont",
    es="el la los las de del y que en un una es por con para se no al lo como su mas o sobre",
    it="il lo la gli le di del della e che in un una per con non sono da nel si al dei o sul",
    pt="o a os as de do da dos das e que em um uma para com nao no na por se ao ou sobre",
    nl="de het een en van is dat op te in voor met niet zijn aan er ook als bij of over",
    pl="i w na z sie nie do to ze jest o jak po od za dla lub oraz przez",
    sv="och att det som en pa ar av for med till den inte om ett eller",
    ru="и в не на что с по как это к из у для о от или",  # noqa: RUF001
)
QUESTION_WORDS = _by_language(
    en="how what why when where which who can could should does do is are",
    de="wie was warum wann wo welche welcher welches wer kann wieso",
    fr="comment pourquoi quand ou quel quelle quels quelles qui que qu",
    es="como que cuando donde cual cuales quien cuanto",
    it="come cosa perche quando dove quale quali chi",
    pt="como quando onde qual quais quem",
    nl="hoe wat waarom wanneer waar welke wie",
    pl="jak co dlaczego kiedy gdzie czy",
    ru="как что почему когда где какой какие",
)
ASKING_WORDS = frozenset(
    word
    for language in (
        "i we you me my our your one there any some not did am was were has have had will would "
        "may must need want get use make set setup up go find know learn tell work works mean "
        "means best good way ways between difference into out if so please properly",
        "ich man wir mein meine meinen einen einem einer ist sind gibt es kann muss soll richte "
        "einrichten mache macht machen funktioniert benutze benutzt am besten",
        "je j on nous mon ma mes est ce c sont il faut peut puis faire fait utiliser fonctionne",
        "yo mi mis se es son hay puedo puede debo hago hace hacer usar uso funciona",
        "io mio mia si sono posso puo fare fa usare funziona eu meu minha sao pode fazer faco",
        "ik je mijn is zijn kan moet maak werkt gebruik я мне мой можно такое это сделать",
    )
    for word in language.split()
)
"""The words that a question has besides its subject."""
EITHER = frozenset({"and", "or", "und", "oder", "et", "ou", "и", "или", "和", "与", "或", "と"})
EITHER_IN = _by_language(es="y o e", it="e o", pt="e", nl="en of", pl="i lub oraz", sv="och eller")
"""The joiners that are something else in another language, as in "vitamin E"."""
COMPOUNDING = frozenset({"de", "nl", "sv", "da", "no", "nb", "nn", "fi"})

_SAMPLE = 400
_LEAST_SHARE = 0.12


def language_of(words: Sequence[str], declared: str) -> str:
    """Return a page's language: that of its text where it is clear, or else the declared one."""
    # Many a site declares its theme's language.
    counts = Counter(map(plain, words[:_SAMPLE]))
    hits = {language: sum(counts[word] for word in common) for language, common in COMMON.items()}
    best = max(hits, key=hits.__getitem__)
    is_open = declared in ("", "en")
    is_clear = hits[best] >= max(3, _LEAST_SHARE * counts.total(), 2 * hits["en"])
    return best if is_open and is_clear else declared
