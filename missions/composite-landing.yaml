# A vertical landing on the Moon with least fuel: a free fall of unknown length, then a braking burn.
# In metres, seconds and kilograms. The burn ends at a sink rate of 1 m/s, and gives at most 4 m/s².
kind: composite
constants: {g: 1.62, exhaust: 3000}
phases:
  - start: {t: 0, h: 15000, v: -100}
    parameters:
      ignition: {guess: 10, bounds: [1, 80]}
    rates: {h: v, v: -g}
    until: t - ignition
  - start: {t: 0, m: 10000}
    controls:
      thrust: {segments: 50, guess: 30000, bounds: [0, 45000]}
    rates: {h: v, v: thrust/m - g, m: -thrust/exhaust}
    until: v + 1
    end_conditions:
      - h == 0
    path_conditions:
      - thrust/m <= 4
terminal_cost: 10000 - m
