"""The paper's experiments outside the web, run again. See docs/paper.md."""
