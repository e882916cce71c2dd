"""Delivery of webhook messages, signed as the Standard Webhooks specification has it."""

import asyncio
import logging
from contextlib import aclosing
from datetime import UTC, datetime

from standardwebhooks import Webhook as Signer

from crawler.features.webhooks.outbox import Message, Outbox
from crawler.http.client import HttpTransport
from crawler.http.failure import FetchError
from crawler.http.guard import Guard
from crawler.http.messages import Request
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import Webhook
from crawler.store.catalog import Catalog
from crawler.store.database import Database

RETRY_SECONDS = (1, 4, 30, 120, 600, 3600, 6 * 3600)
QUICK_RETRY_SECONDS = 4

log = logging.getLogger(__name__)


class WebhookSender:
    """A sender of the outbox's messages, which retries them for some hours."""

    def __init__(self, database: Database, settings: Settings, guard: Guard) -> None:
        self._catalog = Catalog(database)
        self._outbox = Outbox(database)
        self._settings = settings
        self._guard = guard

    async def take(self, crawl_id: str | None = None) -> Message | None:
        """Take a message that is due, so that no other sender will while it is being sent."""
        seconds = self._settings.request_timeout + 10
        return await asyncio.to_thread(self._outbox.take, seconds, crawl_id)

    async def deliver(self, message: Message) -> float | None:
        """Make one attempt, and return the seconds until the next, if there is to be one."""
        crawl = await asyncio.to_thread(self._catalog.get, message.crawl_id)
        assert crawl.spec.webhook is not None  # a message is stored only where there is one
        error, retry_in = None, None
        try:
            await self._post(crawl.spec.webhook, message)
        except FetchError as failure:
            error = str(failure)
            hopeless = failure.outcome is Outcome.ADDRESS_REFUSED
            if not hopeless and message.attempts <= len(RETRY_SECONDS):
                retry_in = RETRY_SECONDS[message.attempts - 1]
        await asyncio.to_thread(self._outbox.record_attempt, message, error, retry_in)
        details = {"crawl_id": crawl.id, "attempt": message.attempts, "retry_in": retry_in}
        if error:
            log.warning("webhook not delivered: %s", error, extra=details)
        else:
            log.info("webhook delivered", extra=details)
        return retry_in

    async def deliver_soon(self, crawl_id: str) -> None:
        """Make the attempts that a person can wait for. Any worker makes the later ones."""
        while message := await self.take(crawl_id):
            retry_in = await self.deliver(message)
            if retry_in is not None and retry_in <= QUICK_RETRY_SECONDS:
                await asyncio.sleep(retry_in + 0.01)  # timers can fire a little early

    async def _post(self, webhook: Webhook, message: Message) -> None:
        now = datetime.now(UTC)
        headers = {
            "Accept": "*/*",
            "Content-Type": "application/json",
            "webhook-id": message.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Signer(webhook.key).sign(message.id, now, message.payload),
        }
        data = message.payload.encode()
        async with aclosing(HttpTransport(self._settings, self._guard)) as transport:
            response = await transport.send(
                Request(webhook.url, method="POST", headers=headers, data=data)
            )
        if not response.ok:
            raise FetchError(Outcome.HTTP_ERROR, f"HTTP {response.status}")
