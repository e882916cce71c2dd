"""Reading the OpenSearch description of a page that has no search form."""

from crawler.engine.fetch.fetch import Fetch
from crawler.engine.fetch.side_files import SideFiles, UnreadError, with_side_file
from crawler.engine.hooks import FetchStep
from crawler.engine.visit import Visit
from crawler.features.site_search.reader import Searching, read_description
from crawler.http.messages import Response

MAX_PER_PAGE = 4


class DescriptionStep(FetchStep):
    """The reader of OpenSearch descriptions."""

    def __init__(self, files: SideFiles, most_files: int) -> None:
        """Read one only while the crawl has read fewer than `most_files` side files of any kind."""
        self._files = files
        self._most_files = most_files

    async def finish(self, fetch: Fetch, response: Response, visit: Visit) -> Visit:
        for url in visit.part(Searching).descriptions[:MAX_PER_PAGE]:
            if not await self._files.take(fetch, url, self._most_files):
                continue
            try:
                form, fault = await self._files.read(fetch, url, read_description)
            except UnreadError as error:
                form, fault = None, str(error)
            visit = with_side_file(visit, url, fault)
            if form:
                return visit.with_part(Searching(form=form))
        return visit
