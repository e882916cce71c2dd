"""Any number of small company sites, of varied layout, most of which have a careers page.

They are served through a proxy, as `c0.test`, `c1.test` and so on.
"""

import random
import re
from collections import defaultdict
from functools import lru_cache
from urllib.parse import urlsplit

from tests.support.site import Generated, Reply, redirect

GOAL = {"text": "(?i)open positions|offene stellen|postes ouverts|puestos vacantes"}
HINT = "careers jobs"

# For each language: the goal's phrase, and the names of the careers, about and other pages.
_LANGUAGES = [
    (
        "Open positions",
        "Careers,Careers,Careers,Jobs,Jobs,Join us,Work with us,We are hiring,Vacancies,Employment",
        "About,About us,Company,Who we are,Our story",
        "Products,Services,Solutions,Pricing,News,Blog,Contact,Support,Partners,Customers,Events,"
        "Resources,Shop,Locations,Privacy,Terms,Investors,Press,Quality,History,Team,Mission",
    ),
    (
        "Offene Stellen",
        "Karriere,Jobs,Stellenangebote,Arbeiten bei uns",
        "Unternehmen,Wir,Profil",
        "Produkte,Leistungen,Preise,Aktuelles,Kontakt,Service,Partner,Referenzen,Termine,Laden,"
        "Standorte,Datenschutz,Impressum,Presse,Geschichte,Team,Leitbild,Anfahrt",
    ),
    (
        "Postes ouverts",
        "Recrutement,Emplois,Nous rejoindre",
        "Entreprise,Qui sommes-nous,A propos",
        "Produits,Services,Tarifs,Actualites,Contact,Assistance,Partenaires,Clients,Agenda,"
        "Boutique,Agences,Mentions,Presse,Histoire,Equipe,Valeurs,Conditions",
    ),
    (
        "Puestos vacantes",
        "Empleo,Trabaja con nosotros,Ofertas de trabajo",
        "Empresa,Nosotros,Quienes somos",
        "Productos,Servicios,Precios,Noticias,Contacto,Soporte,Socios,Clientes,Eventos,Tienda,"
        "Oficinas,Privacidad,Prensa,Historia,Equipo,Valores,Aviso legal",
    ),
]
_PLACES = {"menu": 25, "footer": 27, "about": 24, "deep": 7, "none": 14, "down": 2, "banned": 1}
_URLS = ["/{s}", "/{s}/", "/{s}.html", "/site/{s}", "/?page_id={n}", "/node/{n}", "/en/{s}.php"]
_FRAMES = [
    "<nav><ul>{menu}</ul></nav><main>{main}</main><footer><ul>{foot}</ul></footer>",
    "<div id=top><ol>{menu}</ol></div><div class=c>{main}</div><div class=end>{foot}</div>",
    "<table><tr><td>{menu}<td>{main}</table><hr><small>{foot}</small>",
    "<header class=x7>{menu}</header><section>{main}</section><aside>{foot}</aside>",
]
_DECOYS = ["Jobs we have done", "A career in steel", "Print jobs made easy"]
_SYLLABLES = [start + end for start in "bdfgklmnprstv" for end in ("a", "el", "in", "or", "us")]


class Company:
    """One site. `place` says where the link to its careers page is, or why there is none."""

    def __init__(self, number, seed=0):
        self._chance = chance = random.Random(f"{seed} {number}")
        self.host = f"c{number}.test"
        [self.place] = chance.choices(list(_PLACES), list(_PLACES.values()))
        self.has_page = self.place not in ("none", "down", "banned")
        self.home = chance.choice([self.host] * 8 + [f"www.{self.host}", f"c{number}.example"])
        self._url, self._frame = chance.choice(_URLS), chance.choice(_FRAMES)
        self._titles, self._children = {"/": "Home"}, {"/": []}
        [(self._phrase, *names)] = chance.choices(_LANGUAGES, [7, 1, 1, 1])
        careers, about, others = (each.split(",") for each in names)
        chance.shuffle(others)

        sections = [self._add(others.pop()) for _ in range(chance.randint(4, 8))]
        for section in sections:
            for _ in range(chance.choice([0, 0, 3, 6, 10])):
                is_decoy = chance.random() < 0.02
                self._add(chance.choice(_DECOYS) if is_decoy else self._words(3), section)
        self._children["/"] = chance.sample(list(self._titles), chance.randint(0, 4))
        about = self._add(chance.choice(about))
        below_about = [self._add(others.pop(), about) for _ in range(chance.randint(1, 3))]
        self._menu = [*sections, about]
        self._foot = [self._add(others.pop()) for _ in range(chance.randint(2, 5))]
        self.careers = self._add(chance.choice(careers)) if self.has_page else None
        lists = {"menu": self._menu, "footer": self._foot, "about": self._children[about]}
        lists["deep"] = self._children[below_about[0]]
        lists.get(self.place, []).append(self.careers)
        for links in lists.values():
            chance.shuffle(links)

    def answer(self, host, path):
        if self.place == "down":
            return Reply(status=500)
        if path == "/robots.txt":
            return "User-agent: *\nDisallow: /" if self.place == "banned" else None
        if host != self.home:
            return redirect(f"http://{self.home}{path}")
        if path not in self._titles:
            return None
        title, text = self._titles[path], self._phrase * (path == self.careers)
        main = f"<h1>{title}</h1><p>{text} at {self.host}</p>{self._links(self._children[path])}"
        parts = {"menu": self._links(self._menu), "foot": self._links(self._foot), "main": main}
        return f"<!doctype html><title>{title}</title>{self._frame.format(**parts)}"

    def _add(self, title, parent=None):
        number = 7 * len(self._titles) + self._chance.randrange(7)
        path = self._url.format(s=title.lower().replace(" ", "-"), n=number)
        self._titles[path], self._children[path] = title, []
        self._children.get(parent, []).append(path)
        return path

    def _words(self, count):
        words = ("".join(self._chance.choices(_SYLLABLES, k=2)) for _ in range(count))
        return " ".join(words).capitalize()

    def _links(self, paths):
        return "".join(f'<li><a href="{path}">{self._titles[path]}</a></li>' for path in paths)


company = lru_cache(maxsize=4000)(Company)


def number_of(url):
    return int(re.search(r"c(\d+)\.", url)[1])


def companies(seed=0):
    def answer(url):
        _, host, path, query, _ = urlsplit(url)
        return company(number_of(host), seed).answer(host, path + f"?{query}" * bool(query))

    return Generated(answer)


def careers_spec(sites, first=0, **budget):
    return {
        "seeds": [f"http://c{number}.test/" for number in range(first, first + sites)],
        "goal": GOAL,
        "hint": HINT,
        "budget": {"goals_per_site": 1, **budget},
        "politeness": {"delay": 0},
    }


def pages_by_site(log):
    """The paths that a proxy was asked for, by each site's number. Redirects are left out."""
    paths = defaultdict(list)
    for url in log:
        number, (_, host, path) = number_of(url), url.split("/", 3)[1:]
        is_page = path not in ("robots.txt", "sitemap.xml")
        if is_page and (host == company(number).home or company(number).place == "down"):
            paths[number].append(f"/{path}")
    return paths
