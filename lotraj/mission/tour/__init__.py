"""Missions of `kind: tour`: legs around the Sun, joined by flybys."""
