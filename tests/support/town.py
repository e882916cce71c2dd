"""A small generated site that has something for each kind of goal."""

import random

from tests.support.site import Reply

PEOPLE = ["Ada Byron", "Émile Baudot", "Grace Hopper", "Alan Turing", "Konrad Zuse", "Karen Jones"]
COURSES = [
    "algebra",
    "biology",
    "chemistry",
    "drawing",
    "economics",
    "french",
    "geology",
    "history",
]
NEWS = ["storm", "market", "bridge", "election", "concert", "harvest", "museum", "library"]
PDF = b"%PDF-1.4\n\0" + bytes(range(256))

_FILLER = "river stone window garden paper yellow morning travel simple number letter music"
_MENU = (
    '<nav><a href="/">Home</a> <a href="/people/">People</a> <a href="/courses/">Courses</a> '
    '<a href="/news/">News</a> <a href="/news/batteries">Battery recycling</a></nav>'
)


def slug(name):
    return name.lower().replace("é", "e").replace(" ", "-")


def framed(title, content):
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8">'
        f"<title>{title} | Town College</title>"
        f'<body class="site">{_MENU}<main id="main"><h1>{title}</h1>{content}</main>'
        '<footer class="foot">We support battery recycling.</footer>'
    )


def person(name):
    subject = {"Ada Byron": " mathematics", "Grace Hopper": " compilers"}.get(name, "")
    return framed(name, f"<p>I teach{subject} here. {_filler(name)}</p>")


def _filler(name):
    return " ".join(random.Random(name).choices(_FILLER.split(), k=12))


def course(name):
    return framed(
        f"Course: {name}",
        f'<table class="times"><tr><td>Lectures on Monday</td></tr></table><h2>Syllabus</h2>'
        f"<p>This {name} course has homework and a final exam. {_filler(name)}</p>",
    )


def news(name):
    return framed(
        f"The {name} last week",
        f'<article class="story"><time>1 May</time><p>A reporter said that the {name} surprised '
        f"residents. {_filler(name)}</p></article>",
    )


def _index(title, links):
    return framed(title, "".join(f'<p><a href="{to}">{text}</a></p>' for to, text in links))


def town():
    files = [("/report.pdf", "Report"), ("/get?id=1", "Figures"), ("/logo.png", "Logo")]
    return {
        "/": _index("Welcome", files),
        "/people/": _index("People", [(f"/people/{slug(name)}", name) for name in PEOPLE]),
        "/courses/": _index("Courses", [(f"/courses/{name}", name) for name in COURSES]),
        "/news/": _index("News", [(f"/news/{name}", name) for name in NEWS]),
        **{f"/people/{slug(name)}": person(name) for name in PEOPLE},
        **{f"/courses/{name}": course(name) for name in COURSES},
        **{f"/news/{name}": news(name) for name in NEWS},
        "/news/batteries": framed("Old cells", "<p>We recycled batteries. Recycle a battery!</p>"),
        "/report.pdf": Reply(PDF, headers={"Content-Type": "application/octet-stream"}),
        "/get?id=1": Reply("a,b\n1,2\n", headers={"Content-Type": "application/octet-stream"}),
        "/logo.png": Reply(b"\x89PNG\r\n\x1a\n", headers={"Content-Type": "image/png"}),
    }
