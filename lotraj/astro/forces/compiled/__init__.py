"""The forces as CasADi expressions and Numba loops. Only a run on a cold cache imports this."""
