"""Crawl4AI's best-first crawl by keywords, over plain HTTP. It may run in another environment."""

import asyncio
import json
import sys

from crawl4ai import AsyncWebCrawler, BrowserConfig, CacheMode, CrawlerRunConfig, ProxyConfig
from crawl4ai.async_crawler_strategy import AsyncHTTPCrawlerStrategy
from crawl4ai.deep_crawling import BestFirstCrawlingStrategy
from crawl4ai.deep_crawling.scorers import KeywordRelevanceScorer

MAX_DEPTH = 100


async def crawl(seeds: list[str], keywords: list[str], pages: int, proxy: str) -> None:
    """It takes one seed at a time, so they share the budget."""
    quiet = BrowserConfig(verbose=False)
    async with AsyncWebCrawler(
        crawler_strategy=AsyncHTTPCrawlerStrategy(), config=quiet
    ) as crawler:
        for seed in seeds:
            best_first = BestFirstCrawlingStrategy(
                MAX_DEPTH,
                url_scorer=KeywordRelevanceScorer(keywords),
                max_pages=pages // len(seeds),
            )
            config = CrawlerRunConfig(
                deep_crawl_strategy=best_first,
                proxy_config=ProxyConfig(proxy),
                cache_mode=CacheMode.BYPASS,
                prefetch=True,  # links only: making Markdown takes time, and changes no choice
                mean_delay=0,
                max_range=0,
                verbose=False,
            )
            await crawler.arun(seed, config=config)


if __name__ == "__main__":
    asyncio.run(crawl(**json.loads(sys.argv[1])))
