"""Text from anywhere: decoding, cleaning and comparing it. No I/O."""
