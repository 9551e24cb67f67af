"""Optimal low-thrust transfers."""
