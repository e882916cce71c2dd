"""The address guard, which keeps a spec or a page from steering requests into a private network."""

import errno
import socket
from collections.abc import Collection
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import TYPE_CHECKING

from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.url import urls

if TYPE_CHECKING:
    from aiohttp import AddrInfoType

_REFUSAL = "refused by the address guard"

_NAT64 = IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = IPv6Network("2000::/3")
# Special blocks that `is_global` lets through on some versions of Python: protocol assignments
# (Teredo among them), 6to4 and its relays, and documentation.
_SPECIAL = [
    ip_network(block)
    for block in ("192.0.0.0/24", "192.88.99.0/24", "2001::/23", "2002::/16", "3fff::/20")
]


def is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        if address in _NAT64:
            return is_public(IPv4Address(int(address) & 0xFFFFFFFF))
        if address not in _GLOBAL_UNICAST:
            return False
    special = address.is_multicast or any(address in block for block in _SPECIAL)
    return address.is_global and not special


@dataclass(frozen=True)
class Guard:
    """The addresses that may be connected to: public ones, and these exceptions."""

    networks: Collection[IPv4Network | IPv6Network] = ()
    """The networks that are allowed although they are not public."""
    trusted_names: Collection[str] = ()
    """The host names that are allowed wherever they lead."""

    def allows(self, address: str) -> bool:
        parsed = ip_address(address.strip("[]"))
        if isinstance(parsed, IPv6Address) and parsed.ipv4_mapped:
            parsed = parsed.ipv4_mapped
        return is_public(parsed) or any(parsed in network for network in self.networks)

    def allows_unresolved(self, name: str) -> bool:
        """Say whether a host is allowed by its name alone, which is all that a proxy leaves us."""
        if name in self.trusted_names:
            return True
        if urls.is_address(name):
            return self.allows(name)
        return not urls.is_loopback(name) or self.allows("127.0.0.1")

    def open_socket(self, candidate: "AddrInfoType") -> socket.socket:
        """Open a socket for aiohttp, unless the address that it is for is refused."""
        # This is the very address that is about to be connected to, so a name cannot pass the
        # check with one address and then resolve to another.
        family, kind, protocol, _, address = candidate
        if not self.allows(str(address[0])):
            raise PermissionError(errno.EACCES, _REFUSAL)
        return socket.socket(family, kind, protocol)


def own_guard(spec: CrawlSpec, settings: Settings, *more: str) -> Guard:
    """Return a guard that trusts the hosts of the seeds, the examples, the samples and `more`."""
    # It is for the user's own process, which could fetch those without it.
    given = [*spec.given_urls, *more]
    return Guard(settings.allow_networks, set(map(urls.hostname, given)))


def is_refusal(error: OSError) -> bool:
    """Say whether the guard refused every address of a host."""
    return error.errno == errno.EACCES and _REFUSAL in str(error)
