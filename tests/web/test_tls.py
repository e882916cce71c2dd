"""Servers with TLS that only browsers get on with, verified as strictly as any other."""

import shutil
import ssl
import subprocess
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from typing import NamedTuple

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7

from crawler import ForagerError
from crawler.http import tls
from tests.support.site import Reply, page, redirect

DAY = timedelta(days=1)


class Party(NamedTuple):
    certificate: x509.Certificate
    key: object

    def as_bytes(self, encoding=Encoding.DER):
        return self.certificate.public_bytes(encoding)


def issue(name, by=None, *, at=None, is_authority=True, until=DAY, key=None, issuer_name=None):
    """`at` is where it says that its issuer can be had. Like `openssl req`, it has no key usage."""

    def named(text):
        return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    issuer = by.certificate.subject if by else named(issuer_name or name)
    made = x509.CertificateBuilder(
        issuer,
        named(name),
        key.public_key(),
        x509.random_serial_number(),
        now - 9 * DAY,
        now + until,
    ).add_extension(x509.BasicConstraints(is_authority, None), critical=True)
    if name == "leaf":
        address = x509.IPAddress(ip_address("127.0.0.1"))
        made = made.add_extension(x509.SubjectAlternativeName([address]), critical=False)
    if at:
        method, place = (
            x509.AuthorityInformationAccessOID.CA_ISSUERS,
            x509.UniformResourceIdentifier,
        )
        access = x509.AuthorityInformationAccess([x509.AccessDescription(method, place(at))])
        made = made.add_extension(access, critical=False)
    return Party(made.sign(by.key if by else key, hashes.SHA256()), key)


@pytest.fixture
def root():
    return issue("root")


@pytest.fixture
def ca_file(root, tmp_path):
    (path := tmp_path / "root.pem").write_bytes(root.as_bytes(Encoding.PEM))
    return path


@pytest.fixture
def serve_as(serve, tmp_path):
    def start(by, at=None, ciphers=None, **options):
        leaf = issue("leaf", by, at=at, is_authority=False, **options)
        plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        (path := tmp_path / "leaf.pem").write_bytes(
            leaf.as_bytes(Encoding.PEM) + leaf.key.private_bytes(Encoding.PEM, *plain)
        )
        (context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(path)
        if ciphers:
            context.maximum_version = ssl.TLSVersion.TLSv1_2
            context.set_ciphers(ciphers)
        return serve({"/": page("/a"), "/a": "gold"}, tls=context)

    return start


@pytest.mark.parametrize("form", ["der", "pem", "pkcs7", "moved"])
def test_a_missing_intermediate_is_fetched_once(serve, serve_as, run, root, ca_file, form):
    middle = issue("middle", root)
    bundle = pkcs7.serialize_certificates([root.certificate, middle.certificate], Encoding.DER)
    files = {"/der": Reply(middle.as_bytes()), "/pem": Reply(middle.as_bytes(Encoding.PEM))}
    authority = serve(files | {"/pkcs7": Reply(bundle), "/moved": redirect("/der")})
    site = serve_as(middle, f"{authority.url}/{form}")
    crawl, goals = run(site.url, configure={"ca_file": ca_file}, headers={"X-Key": "secret"})
    assert (len(goals), site.log, crawl.requests) == (1, ["/robots.txt", "/", "/a"], 3)
    assert authority.log.count(f"/{form}") == 1
    assert "X-Key" not in authority.headers[f"/{form}"]


def test_through_a_proxy_too(serve, serve_as, run, root, ca_file):
    site = serve_as(middle := issue("middle", root), "http://ca.test/middle")
    tunnel = {f"CONNECT {site.host}": int(site.host.partition(":")[2])}
    proxy = serve({"http://ca.test/middle": Reply(middle.as_bytes())} | tunnel)
    assert len(run(site.url, configure={"ca_file": ca_file, "proxy": proxy.url})[1]) == 1
    assert site.log == ["/robots.txt", "/", "/a"]


def test_two_are_fetched_in_turn(serve, serve_as, run, root, ca_file):
    authority = serve({})
    lower = issue("lower", upper := issue("upper", root), at=f"{authority.url}/upper")
    authority.routes |= {"/lower": Reply(lower.as_bytes()), "/upper": Reply(upper.as_bytes())}
    site = serve_as(lower, f"{authority.url}/lower")
    assert len(run(site.url, configure={"ca_file": ca_file})[1]) == 1


@pytest.mark.parametrize(
    "kind",
    ["own root", "own root by another spelling", "forged", "expired", "no authority", "junk"],
)
def test_what_is_fetched_is_not_trusted_for_that(serve, serve_as, run, root, ca_file, kind):
    middle = {
        "own root": issue("middle"),
        "own root by another spelling": issue("middle", issuer_name="MIDDLE"),
        "forged": issue("middle", issue("root")),
        "expired": issue("middle", root, until=-DAY),
        "no authority": issue("middle", root, is_authority=False),
        "junk": issue("middle", root),
    }[kind]
    authority = serve({"/ca": Reply(b"junk" if kind == "junk" else middle.as_bytes())})
    site = serve_as(middle, f"{authority.url}/ca")
    with pytest.raises(ForagerError, match=r"the certificate of .* failed"):
        run(site.url, configure={"ca_file": ca_file})
    assert site.log == []


def test_a_completed_chain_still_needs_the_right_name(serve, serve_as, run, root, ca_file):
    authority = serve({"/ca": Reply((middle := issue("middle", root)).as_bytes())})
    site = serve_as(middle, f"{authority.url}/ca".replace("127.0.0.1", "localhost"))
    with pytest.raises(ForagerError, match="mismatch"):
        run(site.url.replace("127.0.0.1", "localhost"), configure={"ca_file": ca_file})


def test_an_issuer_is_fetched_behind_the_guard(serve, serve_as, run, root, ca_file):
    authority = serve({"/ca": Reply((middle := issue("middle", root)).as_bytes())})
    site = serve_as(middle, f"{authority.url}/ca".replace("127.0.0.1", "localhost"))
    with pytest.raises(ForagerError, match="unable to get local issuer"):
        run(site.url, configure={"ca_file": ca_file})
    assert authority.log == []


@pytest.mark.parametrize("ciphers", ["AES128-GCM-SHA256", "ECDHE-RSA-AES128-SHA"])
def test_a_server_with_old_ciphers_only(serve_as, run, root, ca_file, ciphers):
    site = serve_as(root, ciphers=ciphers, key=rsa.generate_private_key(65537, 2048))
    assert len(run(site.url, configure={"ca_file": ca_file})[1]) == 1
    with pytest.raises(ForagerError, match="unable to get local issuer"):
        run(site.url)


def test_a_plain_authority_is_accepted_under_the_defaults_of_python_3_13(
    serve_as, run, root, ca_file, monkeypatch
):
    def strict(usual=ssl.create_default_context):
        context = usual()
        context.verify_flags |= ssl.VERIFY_X509_STRICT | ssl.VERIFY_X509_PARTIAL_CHAIN
        return context

    monkeypatch.setattr(tls.ssl, "create_default_context", strict)
    site = serve_as(root)
    assert len(run(site.url, configure={"ca_file": ca_file})[1]) == 1
    if shutil.which("curl"):
        command = ["curl", "-s", "--noproxy", "*", "--cacert", ca_file, f"{site.url}/a"]
        assert subprocess.check_output(command) == b"gold"
