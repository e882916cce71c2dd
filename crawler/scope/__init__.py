"""Where a crawl may go, and which site a URL belongs to."""
