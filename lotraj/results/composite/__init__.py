"""The independent flight of a composite system: SciPy's integrator, on the formulas evaluated in plain floats."""
