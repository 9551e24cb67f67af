"""Elements, bodies and constants. No optimal control."""
