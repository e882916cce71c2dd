"""Running a page's JavaScript in Chromium, which has no network but the one that it is lent."""
