"""The counters by brute force: a search forwards from every page, sharing no code with Forager."""

import struct

from sqlalchemy import text

from crawler.store.database import Database


def recount(links, goals):
    """N and G of each page, where `links` maps pages, in the order fetched, to their targets."""
    position = {page: number for number, page in enumerate(links)}
    counts = {}
    for page in links:
        within, n, g = {page}, [], []
        for _ in range(4):
            within |= {
                target
                for source in within
                for target in links[source]
                if position.get(target, -1) > position[source]
            }
            n.append(len(within - {page}))
            g.append(len((within - {page}) & goals))
        counts[page] = (n, g)
    return counts


def stored_and_recounted(settings, crawl_id):
    """A crawl's counters as they are stored, and as counted again from its stored graph."""
    database = Database(settings)
    with database.reading() as connection:

        def rows(columns, table, order="1"):
            query = f"SELECT {columns} FROM {table} WHERE crawl_id = :id ORDER BY {order}"
            return connection.execute(text(query), {"id": crawl_id}).all()

        pages = rows("number, url_id, links", "pages")
        goal_numbers = {number for (number,) in rows("page_number", "goals")}
        counters = rows("url_id, n1, n2, n3, n4, g1, g2, g3, g4", "counters")
    database.close()
    links = {node: [id for (id,) in struct.iter_unpack("<I", packed)] for _, node, packed in pages}
    goals = {node for number, node, _ in pages if number in goal_numbers}
    stored = {node: (counts[:4], counts[4:]) for node, *counts in counters}
    return stored, recount(links, goals)
