"""Missions of `kind: composite`: phases written out as formulas."""
