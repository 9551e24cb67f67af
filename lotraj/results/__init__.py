"""The result of a solve, its files, and its independent verification."""
