"""What turns into machine code. It needs CasADi or Numba, so only a run on a cold cache imports it."""
