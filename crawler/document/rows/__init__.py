"""Reading a page as rows: by selectors, by one sample, or by the kind of thing that it shows."""
