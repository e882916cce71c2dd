"""The other crawlers, each a program that takes a `Job` as its one argument."""
