"""Ending a refinement that has no budget, once its pages are judged."""

from crawler.engine.hooks import PlanHook
from crawler.records import StopReason


class JudgesOnly(PlanHook):
    """The hook that ends a crawl before its first request."""

    def stop_reason(self) -> StopReason | None:
        return StopReason.JUDGED_AGAIN
