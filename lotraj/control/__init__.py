"""Hamiltonians, their averages, and the shooting function."""
