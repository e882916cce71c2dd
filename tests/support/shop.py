"""A shop with a page for each ware, and a conference with a page for each day."""

from tests.support.rows import framed

NAMES = ("name", "price", "weight")
WARES = [
    ("Blue mug", "12.99", "350 g"),
    ("Tea pot", "24.00", "1.2 kg"),
    ("Gift card", "10.00", None),
    ("Milk jug", "8.50", "200 g"),
]
TALKS = [
    ("Monday", "09:00", "Opening words", "Ada Byron"),
    ("Monday", "09:45", "Sorting at scale", "Grace Hopper"),
    ("Monday", "12:00", "Lunch", ""),
    ("Tuesday", "09:00", "Why tests fail", "Alan Turing"),
    ("Tuesday", "10:30", "On engines", "Charles Babbage"),
]


def path_of(name):
    return f"/shop/{name.lower().replace(' ', '-')}"


def ware(name, price, weight):
    facts = {"Made in": "Stoke", "Weight": weight, "Code": f"0{len(name)}7"}
    rows = "".join(f"<tr><th>{label}<td>{value}" for label, value in facts.items() if value)
    body = f"<div class=ware><h1>{name}</h1><p class=price>£{price}</p><table>{rows}</table></div>"
    return framed(f"{body}<button>Add to basket</button>", title=f"{name} | The shop")


def shop(wares=WARES, notes=3):
    """The links to the notes come first, and say no less than those to the wares."""
    links = "".join(f"<li><a href=/notes/{number}>More</a>" for number in range(notes))
    cards = "".join(
        f"<li class=card><a href={path_of(name)}>{name}</a> <span class=price>£{price}</span>"
        for name, price, _ in wares
    )
    return {
        "/": framed(f"<h1>Welcome</h1><ol>{links}</ol><ul>{cards}</ul>"),
        "/about": framed("<h1>About us</h1><p>We make pots."),
        **{f"/notes/{n}": framed(f"<h1>Note {n}</h1><p>The kiln is hot.") for n in range(notes)},
        **{path_of(each[0]): ware(*each) for each in wares},
    }


def conference():
    def day(name):
        talks = (talk[1:] for talk in TALKS if talk[0] == name)
        rows = "".join("<tr><td>{}<td><a href=/about>{}</a><td>{}".format(*each) for each in talks)
        table = f"<table><tr><th>Time<th>Session<th>Speaker{rows}</table>"
        return framed(f"<h1>{name}</h1>{table}<a href=/schedule/tuesday>Next</a>", "Schedule")

    return {
        "/": framed("<h1>The conference</h1><a href=/schedule/monday>Schedule</a>"),
        "/about": framed("<h1>Venue</h1><table><tr><td>Hall<td>By the river<td>Map</table>"),
        **{f"/schedule/{name.lower()}": day(name) for name in ("Monday", "Tuesday")},
    }
