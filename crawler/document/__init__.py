"""From bytes to a page: decoding, parsing, URLs, links and words. No I/O."""
