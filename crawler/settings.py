"""How an operator configures Forager: `FORAGER_*` environment variables."""

import logging
import ssl
import stat
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from crawler.document.limits import DEFAULT_LIMITS, PageLimits
from crawler.errors import ForagerError, InputError
from crawler.version import __version__

log = logging.getLogger(__name__)

_SCHEMES = {
    "database_url": ("postgresql", "postgres", "postgresql+psycopg", "sqlite"),
    "redis_url": ("redis", "rediss", "unix"),
    "proxy": ("http", "https"),
}


def keep_private(path: Path) -> None:
    """Leave a file or a folder to its owner alone, if it exists. A store holds logins and pages."""
    try:
        mode = stat.S_IMODE(path.stat().st_mode)
        if mode & (stat.S_IRWXG | stat.S_IRWXO):
            path.chmod(mode & stat.S_IRWXU)
    except FileNotFoundError:
        return
    except OSError as error:
        log.warning("cannot keep other users out of %s: %s", path, error.strerror)


class Settings(BaseSettings):
    """An operator's settings. Each is read from `FORAGER_<FIELD>` unless it is passed."""

    model_config = SettingsConfigDict(
        env_prefix="FORAGER_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("forager"))
    # These four are secret, or may hold passwords.
    api_token: Annotated[str, Field(pattern=r"^[!-~]+$")] | None = Field(default=None, repr=False)
    database_url: str | None = Field(default=None, repr=False)
    redis_url: str | None = Field(default=None, repr=False)
    proxy: str | None = Field(default=None, repr=False)
    ca_file: Path | None = None
    allow_networks: Annotated[tuple[IPv4Network | IPv6Network, ...], NoDecode] = ()
    user_agent: Annotated[str, Field(pattern=r"^[ -~]+$")] = f"Forager/{__version__}"
    request_timeout: Annotated[float, Field(gt=0)] = 30
    max_body_bytes: Annotated[int, Field(gt=0)] = 10_000_000
    max_file_bytes: Annotated[int, Field(gt=0)] = 100_000_000
    max_document_bytes: Annotated[int, Field(gt=0)] = 50_000_000
    max_document_pages: Annotated[int, Field(gt=0)] = DEFAULT_LIMITS.document_pages
    max_scanned_pages: Annotated[int, Field(ge=0)] = DEFAULT_LIMITS.scanned_pages
    max_redirects: Annotated[int, Field(ge=0)] = 10
    max_url_length: Annotated[int, Field(ge=100)] = DEFAULT_LIMITS.url_length
    max_links: Annotated[int, Field(gt=0)] = DEFAULT_LIMITS.links
    max_elements: Annotated[int, Field(gt=0)] = DEFAULT_LIMITS.elements
    max_parse_seconds: Annotated[float, Field(gt=0, le=86_400)] = 30
    max_parse_memory_bytes: Annotated[int, Field(ge=300_000_000, lt=2**63)] = 2_000_000_000
    max_judge_seconds: Annotated[float, Field(gt=0, le=86_400)] = 30
    max_robots_bytes: Annotated[int, Field(gt=0)] = 512 * 1024
    max_sitemap_bytes: Annotated[int, Field(gt=0)] = 50 * 1024 * 1024
    max_sitemap_urls: Annotated[int, Field(gt=0)] = 50_000
    max_index_bytes: Annotated[int, Field(gt=0)] = 50_000_000
    max_render_seconds: Annotated[float, Field(gt=0, le=86_400)] = 30
    max_render_requests: Annotated[int, Field(ge=0)] = 200
    max_render_memory_bytes: Annotated[int, Field(ge=500_000_000)] = 1_500_000_000
    max_scrolls: Annotated[int, Field(ge=0)] = 20
    max_seeds: Annotated[int, Field(gt=0)] = 100_000
    max_targets: Annotated[int, Field(gt=0)] = 10_000
    max_api_body_bytes: Annotated[int, Field(gt=0)] = 20_000_000
    embedding_model: str = "Xenova/all-MiniLM-L6-v2"
    browser: str | None = None
    browser_tabs: Annotated[int, Field(ge=1, le=64)] = 4
    judge_concurrency: Annotated[int, Field(ge=1, le=256)] = 4
    host_patience: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 30
    store_patience: Annotated[float, Field(ge=0)] = 60
    crawl_processes: Annotated[int, Field(ge=1)] | None = None
    worker_crawls: Annotated[int, Field(ge=1)] = 16
    worker_pages: Annotated[int, Field(ge=1)] = 256

    @classmethod
    def from_environment(cls) -> Self:
        try:
            return cls()
        except ValidationError as error:
            problem = error.errors()[0]
            reason = problem["msg"].removeprefix("Value error, ")
            raise InputError(f"FORAGER_{str(problem['loc'][0]).upper()}: {reason}") from None

    @property
    def page_limits(self) -> PageLimits:
        return PageLimits(
            self.max_url_length,
            self.max_links,
            self.max_elements,
            self.max_document_pages,
            scanned_pages=self.max_scanned_pages,
        )

    def prepare_data_dir(self) -> Path:
        """Create the data folder for its owner alone. One that exists may have other uses too."""
        folder = self.data_dir.expanduser().absolute()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise ForagerError(f"cannot use {folder} as data folder: {error.strerror}") from error
        return folder

    @field_validator("allow_networks", mode="before")
    @classmethod
    def _comma_separated(cls, networks: object) -> object:
        if not isinstance(networks, str):
            return networks
        return [ip_network(part) for part in networks.replace(",", " ").split()]

    @field_validator("ca_file")
    @classmethod
    def _holds_certificates(cls, path: Path | None) -> Path | None:
        if path is None:
            return None
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path.expanduser())
        except ssl.SSLError:
            raise ValueError(f"{path} holds no certificate in PEM format") from None
        except OSError as error:
            raise ValueError(f"cannot read {path}: {error.strerror}") from None
        return path.expanduser()

    @field_validator(*_SCHEMES)
    @classmethod
    def _known_scheme(cls, url: str | None, info: ValidationInfo) -> str | None:
        schemes = _SCHEMES[str(info.field_name)]
        if url is None:
            return None
        scheme, separator, _ = url.partition("://")
        if not separator or scheme not in schemes:
            raise ValueError(f"must start with {schemes[0]}://")
        if info.field_name != "database_url":
            try:
                parts = urlsplit(url)
                _ = parts.port
            except ValueError:
                raise ValueError("has no valid host and port") from None
            # The start of such a password would be taken for the port, and be named in errors.
            if parts.port is not None and "@" in parts.path + parts.fragment:
                raise ValueError("in a password, write / as %2F and # as %23")
        return url
