"""The Hamiltonians and end conditions as CasADi expressions. Only a run on a cold cache imports this."""
