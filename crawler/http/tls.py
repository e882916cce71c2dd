"""TLS, always verified, with a second try for the servers that only a browser gets on with."""

import asyncio
import ssl
from collections.abc import Awaitable, Callable
from functools import cache, cached_property
from pathlib import Path

import aiohttp
from cachetools import LRUCache

MAX_HOSTS = 10_000
MAX_ISSUERS = 500

# As in Chromium: RSA key exchange and CBC, which Python leaves out, and no finite-field
# Diffie-Hellman, whose keys are too small on many old servers.
_BROWSER_CIPHERS = (
    "@SECLEVEL=2:ECDHE+AESGCM:ECDHE+CHACHA20:ECDHE+AES:kRSA+AESGCM:kRSA+AES:!aNULL:!AESCCM"
)
_LEGACY_SERVER_CONNECT = 0x4  # `ssl` names it from Python 3.12 on
_UNKNOWN_ISSUER = (2, 20, 21)
"""OpenSSL's codes for a chain that breaks off."""


class LeafReader(aiohttp.Fingerprint):
    """A stand-in for TLS settings, which notes the server's certificate and lets no request out."""

    def __init__(self) -> None:
        super().__init__(bytes(32))
        self.leaf = b""

    def check(self, transport: asyncio.Transport) -> None:
        if connection := transport.get_extra_info("ssl_object"):
            self.leaf = connection.getpeercert(binary_form=True) or b""
        raise aiohttp.ServerFingerprintMismatch(self.fingerprint, b"", "", 0)


class Tls:
    """The TLS settings for each host of one crawl."""

    def __init__(
        self,
        ca_file: Path | None,
        read_leaf: Callable[[str], Awaitable[bytes]],
        download: Callable[[str], Awaitable[bytes]],
    ) -> None:
        self._ca_file = ca_file
        self._read_leaf = read_leaf
        self._download = download
        self._odd_origins: LRUCache[str, bool] = LRUCache(MAX_HOSTS)
        self._issuers: set[bytes] = set()

    def context_for(self, origin: str) -> ssl.SSLContext:
        return self._lenient if self._odd_origins.get(origin) else _usual(self._ca_file)

    async def remedy(self, origin: str, error: aiohttp.ClientSSLError) -> bool:
        """Adapt an origin's settings to a failed handshake, and say whether to try again."""
        if not isinstance(error, aiohttp.ClientConnectorCertificateError):
            speaks_tls = "WRONG_VERSION" not in str(error.os_error)
            is_new = speaks_tls and error.ssl is _usual(self._ca_file)
        elif getattr(error.certificate_error, "verify_code", None) in _UNKNOWN_ISSUER:
            is_new = await self._add_issuers(origin)
        else:
            return False
        if is_new:
            self._odd_origins[origin] = True
        return is_new

    async def _add_issuers(self, origin: str) -> bool:
        from crawler.http.issuers import missing_issuers  # late: few crawls need its library

        leaf = await self._read_leaf(origin)
        found = await missing_issuers(leaf, self._download, self._ca_file)
        for issuer in found:
            if issuer not in self._issuers and len(self._issuers) < MAX_ISSUERS:
                self._issuers.add(issuer)
                self._lenient.load_verify_locations(cadata=issuer)
        return bool(found)

    @cached_property
    def _lenient(self) -> ssl.SSLContext:
        context = _context(self._ca_file)
        context.set_ciphers(_BROWSER_CIPHERS)
        context.options |= _LEGACY_SERVER_CONNECT
        # Or a chain could end at an issuer that was fetched.
        context.verify_flags &= ~ssl.VERIFY_X509_PARTIAL_CHAIN
        return context


def _context(ca_file: Path | None) -> ssl.SSLContext:
    """Return a context that trusts the system's authorities, and those in `ca_file` too."""
    context = ssl.create_default_context()
    if ca_file:
        context.load_verify_locations(ca_file)
    # From Python 3.13 on, it refuses authorities that browsers and curl accept.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.set_alpn_protocols(["http/1.1"])
    return context


_usual = cache(_context)
