"""The application, put together."""

import threading
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI
from starlette.middleware import Middleware
from starlette.responses import FileResponse
from starlette.staticfiles import StaticFiles

from crawler.service.crawls import Crawls
from crawler.service.monitor import Monitor
from crawler.settings import Settings
from crawler.version import __version__
from forager_api import openapi, problems
from forager_api.access import Access
from forager_api.bodies import BodyChecks
from forager_api.metrics import Metrics
from forager_api.observation import Observation
from forager_api.routes import checks, crawls, events, lists, operations, results
from forager_api.security_headers import SecurityHeaders
from forager_api.shared_reads import SharedReads

DASHBOARD = Path(__file__).with_name("dashboard")


def create_app(settings: Settings, closing: threading.Event) -> FastAPI:
    """Build the application. Its event streams end once `closing` is set, for a quick shutdown."""
    service, monitor = Crawls(settings), Monitor(settings)
    metrics = Metrics(monitor)
    app = FastAPI(
        title="Forager",
        version=__version__,
        description=openapi.DESCRIPTION,
        docs_url=None,  # FastAPI's own pages load their scripts from a CDN
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=problems.HANDLERS,
        middleware=[
            Middleware(Observation, metrics=metrics),
            Middleware(SecurityHeaders),
            Middleware(Access, token=settings.api_token),
            Middleware(BodyChecks, max_bytes=settings.max_api_body_bytes),
        ],
    )
    app.state.crawls, app.state.metrics, app.state.closing = service, metrics, closing
    app.state.settings = settings
    app.state.monitor, app.state.reads = monitor, SharedReads(service)
    for module in (crawls, checks, lists, results, events, operations):
        app.include_router(module.router)
    app.add_route("/", lambda _: FileResponse(DASHBOARD / "index.html"), include_in_schema=False)
    app.add_route("/docs", lambda _: FileResponse(DASHBOARD / "docs.html"), include_in_schema=False)
    app.mount("/static/swagger", StaticFiles(directory=str(files("fastapi_swagger.resources"))))
    app.mount("/static", StaticFiles(directory=DASHBOARD))
    openapi.complete(app.openapi())
    return app
