"""Crawls of many sites, with limits and an answer for each."""
