"""The release number, read by the build and sent in the User-Agent header."""

__version__ = "0.1.0"
