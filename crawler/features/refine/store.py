"""Making a refinement: a crawl that judges the pages of an earlier one by another goal."""

from datetime import UTC, datetime

from sqlalchemy import insert

from crawler.records import Crawl, Progress, RefineCounts
from crawler.records.obstacles import OF_PAGES
from crawler.spec import CrawlSpec
from crawler.store import tables
from crawler.store.catalog import insert_crawl
from crawler.store.crawl_rows import as_crawl, crawl_row, stored_spec
from crawler.store.database import Database
from crawler.store.inheritance import inherit, lock_earlier


def create_refinement(
    database: Database,
    earlier_id: str,
    spec: CrawlSpec,
    *,
    judges_only: bool,
    submitted: bool,
    requests: int = 0,
) -> Crawl:
    """Store a refinement, which has the earlier verdicts until its planner has made its own."""
    # To judge a large crawl takes longer than a request may.
    with database.writing() as connection:
        earlier, save_dir = lock_earlier(connection, earlier_id)
        lost = {cause: tally for cause, tally in earlier.tallies.items() if cause in OF_PAGES}
        crawl_id = insert_crawl(
            database,
            connection,
            stored_spec(spec),
            Progress(classifier=earlier.classifier, refinement=RefineCounts(), tallies=lost),
            created_at=datetime.now(UTC),
            submitted=submitted,
            save_dir=None if submitted else save_dir,
            judges_only=judges_only,
            requests=requests,
        )
        inherit(database, connection, earlier.id, crawl_id)
        row = insert(tables.refinements).values(
            crawl_id=crawl_id,
            earlier_goal=earlier.spec.goal.model_dump(mode="json"),
            has_other_fields=earlier.spec.asked != spec.asked,
        )
        connection.execute(row)
        return as_crawl(crawl_row(connection, crawl_id))
