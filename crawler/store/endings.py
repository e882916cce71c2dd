"""The message about a crawl's ending, which is stored in the transaction that ends it."""

import json
import time
from typing import Any

from sqlalchemy import Connection, func, insert, select, union_all

from crawler.records import Crawl
from crawler.store import tables

MAX_CHANGES = 1000


def announce(connection: Connection, crawl: Crawl) -> None:
    """Queue the webhook's message that `crawl` has ended. The crawl's row must be locked."""
    data = crawl.model_dump(mode="json", exclude={"spec"})
    if crawl.refresh:
        data["changes"] = _changes(connection, crawl.id)
    event = f"crawl.{crawl.state}"
    earlier = select(func.count()).where(tables.deliveries.c.crawl_id == crawl.id)
    connection.execute(
        insert(tables.deliveries).values(
            crawl_id=crawl.id,
            number=connection.execute(earlier).scalar_one() + 1,
            event=event,
            payload=json.dumps({"type": event, "timestamp": data["finished_at"], "data": data}),
            attempts=0,
            due=time.time(),
        )
    )


def _changes(connection: Connection, crawl_id: str) -> list[dict[str, Any]]:
    parts = (
        select(table.c.change, table.c.url, table.c.title, table.c.page_number).where(
            table.c.crawl_id == crawl_id, table.c.change.is_not(None)
        )
        for table in (tables.goals, tables.gone)
    )
    query = union_all(*parts).order_by("page_number").limit(MAX_CHANGES)
    return list(map(dict, connection.execute(query).mappings()))
