"""The intermediate certificates that a server has left out, from where its certificate points.

OpenSSL takes a certificate in its store that names itself as issuer for an authority. So none is
handed on before its signature has been traced to one that is trusted already.
"""

import ssl
import warnings
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7
from cryptography.x509 import Certificate
from cryptography.x509.oid import AuthorityInformationAccessOID

MAX_DOWNLOADS = 4
MAX_PER_FILE = 20

_MALFORMED = (ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion)


async def missing_issuers(
    leaf: bytes, download: Callable[[str], Awaitable[bytes]], ca_file: Path | None
) -> list[bytes]:
    """Return the chain between `leaf` and a trusted authority as DER, or [] if there is none."""
    chain, at_hand, asked = _certificates(leaf), list[Certificate](), set[str]()
    while chain:
        if len(chain) > 1 and any(_has_issued(root, chain[-1]) for root in _authorities(ca_file)):
            return [each.public_bytes(Encoding.DER) for each in chain[1:]]
        issuers = (each for each in at_hand if each not in chain and _has_issued(each, chain[-1]))
        if issuer := next(issuers, None):
            chain.append(issuer)
            continue
        url = next((url for url in _issuer_urls(chain[-1]) if url not in asked), None)
        if url is None or len(asked) == MAX_DOWNLOADS:
            break
        asked.add(url)
        at_hand += _certificates(await download(url))[:MAX_PER_FILE]
    return []


def _certificates(data: bytes) -> list[Certificate]:
    """Read certificates in any of the forms that authorities publish."""
    readers: list[Callable[[bytes], list[Certificate]]] = [
        lambda der: [x509.load_der_x509_certificate(der)],
        x509.load_pem_x509_certificates,
        pkcs7.load_der_pkcs7_certificates,
        pkcs7.load_pem_pkcs7_certificates,
    ]
    for read in readers:
        # Some old authorities have a serial number of which the library warns.
        with suppress(*_MALFORMED), warnings.catch_warnings(action="ignore"):
            return read(data)
    return []


def _issuer_urls(certificate: Certificate) -> Iterator[str]:
    with suppress(*_MALFORMED, x509.ExtensionNotFound, x509.DuplicateExtension):
        for each in certificate.extensions.get_extension_for_class(
            x509.AuthorityInformationAccess
        ).value:
            is_url = isinstance(each.access_location, x509.UniformResourceIdentifier)
            if is_url and each.access_method == AuthorityInformationAccessOID.CA_ISSUERS:
                yield each.access_location.value


def _has_issued(issuer: Certificate, certificate: Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(issuer)
    except (*_MALFORMED, InvalidSignature):
        return False
    return True


@cache
def _authorities(ca_file: Path | None) -> list[Certificate]:
    """Return the system's authorities, and those in `ca_file`."""
    context = ssl.create_default_context()
    folder = ssl.get_default_verify_paths().capath
    # OpenSSL reads the folder's only as it needs them, and would not list them.
    files = list(Path(folder).glob("????????.[0-9]")) if folder else []
    if ca_file:
        files.append(ca_file)
    for file in files:
        with suppress(OSError):
            context.load_verify_locations(file)
    return [each for der in context.get_ca_certs(binary_form=True) for each in _certificates(der)]
