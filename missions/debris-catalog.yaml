# A tug meets ATS 1, object 2608 of the public catalogue, with every perturbation on both spacecraft.
kind: rendezvous
epoch: 2026-05-01T00:00:00Z
departure_window: 1 d
spacecraft: {mass: 2500 kg}
engine: {thrust: 0.58 N, isp: 1770 s}
initial_orbit: {radius: 42164.17 km, true_anomaly: 0 deg}
target_orbit:
  # Elements by USSPACECOM, through Space-Track.org and CelesTrak.
  tle:
    - "ATS 1"
    - "1 02608U 66110A   26117.22336162 -.00000246  00000+0  00000+0 0  9993"
    - "2 02608   4.8469  70.3908 0006235 193.0105 176.8227  1.00312731134291"
functional: fuel
duration: 40 d
perturbations: {geopotential: 8x8, sun: true, moon: true}
