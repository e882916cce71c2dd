"""`python -m crawler.cli`, which is the `forager` command."""

from crawler.cli.main import main

main()
