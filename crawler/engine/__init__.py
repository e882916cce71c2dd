"""The engine, which fetches, reads and plans. It knows no feature, only the seams in `hooks`."""
