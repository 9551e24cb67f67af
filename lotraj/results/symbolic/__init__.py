"""The verification's own equations as CasADi expressions. Only a run on a cold cache imports this."""
