"""How an operator configures Forager: `FORAGER_*` environment variables."""

from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

import platformdirs
from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from crawler.errors import ForagerError, InputError
from crawler.version import __version__

_SCHEMES = {
    "database_url": ("postgresql", "postgres", "postgresql+psycopg", "sqlite"),
    "redis_url": ("redis", "rediss", "unix"),
    "proxy": ("http", "https"),
}


class Settings(BaseSettings):
    """Each field is read from `FORAGER_<FIELD>` unless it is passed."""

    model_config = SettingsConfigDict(
        env_prefix="FORAGER_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("forager"))
    # These four are secret, or may hold passwords.
    api_token: Annotated[str, Field(pattern=r"^[!-~]+$")] | None = Field(default=None, repr=False)
    database_url: str | None = Field(default=None, repr=False)
    redis_url: str | None = Field(default=None, repr=False)
    proxy: str | None = Field(default=None, repr=False)
    allow_networks: Annotated[tuple[IPv4Network | IPv6Network, ...], NoDecode] = ()
    user_agent: Annotated[str, Field(pattern=r"^[ -~]+$")] = f"Forager/{__version__}"
    request_timeout: Annotated[float, Field(gt=0)] = 30
    max_body_bytes: Annotated[int, Field(gt=0)] = 10_000_000
    max_file_bytes: Annotated[int, Field(gt=0)] = 100_000_000
    max_redirects: Annotated[int, Field(ge=0)] = 10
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

    def prepare_data_dir(self) -> Path:
        """The data folder, created for its owner alone: specs in it may hold secret headers."""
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
                _ = urlsplit(url).port
            except ValueError:
                raise ValueError("has no valid host and port") from None
        return url
