"""A site without end and without goals, and small sites that have some."""

import random
from zlib import crc32

from tests.support.site import page

LAYOUTS = {"numbers": "/item/{number}", "words": "/{a}-{b}-{c}", "folders": "/{a}/{b}/{c}"}


def _word(chance):
    return "".join(chance.choice("bdfklmnprstv") + chance.choice("aeiou") for _ in range(3))


def endless(layout):
    """Each page has text of its own, and 15 new links."""

    def answer(path):
        if path.endswith((".txt", ".xml")):
            return None
        chance, links = random.Random(crc32(path.encode())), []
        for _ in range(15):
            a, b, c = (_word(chance) for _ in range(3))
            url = LAYOUTS[layout].format(number=chance.randrange(10**9), a=a, b=b, c=c)
            links.append(f'<li><a href="{url}">{a} {b}</a>')
        return f"<p>{' '.join(_word(chance) for _ in range(40))}<ul>{''.join(links)}</ul>"

    return answer


def small_site(seed):
    """Twelve goals, two links deep. No link says anything of them."""
    chance = random.Random(seed)
    sections = {f"/{_word(chance)}/": [_word(chance) for _ in range(4)] for _ in range(3)}
    routes = {"/": page(*sections)}
    for section, names in sections.items():
        routes[section] = page(*(section + name for name in names))
        routes |= {section + name: f"<p>gold {name} {seed}" for name in names}
    return routes
