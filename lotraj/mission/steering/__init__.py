"""Steering missions: their keys, their resolved form, and the rules of each model."""
