"""Why a page could not be had, and what that says about its host."""

from enum import StrEnum

from crawler.records import Outcome


class HostSignal(StrEnum):
    """What a failure says about its host. `complete.lua` decides whom to blame."""

    UNREACHABLE = "unreachable"
    """No page of this origin could have been had."""
    BUSY = "busy"
    """The server has asked us to come back later."""
    FAULTY = "faulty"
    """The fault may be the page's or the host's."""
    BLOCKED = "blocked"
    """The answer was a robot check, so the host may want no crawlers."""


class FetchError(Exception):
    """A page could not be had. `transient` says that asking again at once may help.

    `limit` is the setting that it has passed, if it has.
    """

    def __init__(
        self,
        outcome: Outcome,
        detail: str,
        signal: HostSignal | None = None,
        *,
        transient: bool = False,
        limit: str | None = None,
    ) -> None:
        super().__init__(detail)
        self.outcome = outcome
        self.signal = signal
        self.transient = transient
        self.limit = limit
