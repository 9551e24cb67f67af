# Nikolichev's rendezvous with catalogue object 2608, with every perturbation on both spacecraft.
kind: rendezvous
epoch: 2017-03-08T06:17:24.853Z
departure_window: 1 d
spacecraft: {mass: 2500 kg}
engine: {thrust: 0.58 N, isp: 1770 s}
initial_orbit: {a: 42164.013, e: 0.00421, i: 0.67334, raan: 120.23551, argp: 23.453734, mean_anomaly: 150}
target_orbit:
  epoch: 2017-02-06T06:54:18.753Z
  a: 42130.864
  e: 0.0006857
  i: 3.111160828
  raan: 299.8803804
  argp: 279.3799505
  true_anomaly: 80.6200495
functional: time
perturbations: {geopotential: 8x8, sun: true, moon: true}
