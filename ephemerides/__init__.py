"""Vendored tables. This file makes the folder a package, which `importlib.resources` finds however installed."""
