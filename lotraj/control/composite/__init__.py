"""Flights of a composite system, and the gradients of its functionals by the adjoint equations."""
