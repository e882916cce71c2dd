"""The secrets in a spec. As JSON each is a mask, unless the store asks with `REVEAL`."""

import base64
from typing import Annotated

from pydantic import AfterValidator, PlainSerializer, SecretStr, SerializationInfo, WithJsonSchema

from crawler.errors import MASK

REVEAL = {"reveal": True}


def signing_key(secret: SecretStr) -> bytes:
    """Return a secret's key: the base64 after `whsec_`, or else the text itself."""
    text = secret.get_secret_value()
    if not text.isprintable():
        raise ValueError("has a line break or a control character")
    try:
        key = base64.b64decode(text[6:] + "==") if text.startswith("whsec_") else text.encode()
    except ValueError:
        raise ValueError("what follows whsec_ is not base64") from None
    if not key:
        raise ValueError("cannot be empty")
    return key


def _can_sign(secret: SecretStr) -> SecretStr:
    signing_key(secret)
    return secret


def _not_masked(secret: SecretStr) -> SecretStr:
    if secret.get_secret_value() == MASK:
        raise ValueError("this is the mask that stands for a secret: give the value itself")
    return secret


def _masked(secret: SecretStr, info: SerializationInfo) -> str:
    return secret.get_secret_value() if info.context == REVEAL else MASK


Secret = Annotated[
    SecretStr,
    AfterValidator(_not_masked),
    PlainSerializer(_masked, when_used="json"),
    # One schema for both directions: client generators stumble over two models of one name.
    WithJsonSchema({"type": "string", "format": "password", "description": "Shown as a mask."}),
]
SigningSecret = Annotated[Secret, AfterValidator(_can_sign)]
