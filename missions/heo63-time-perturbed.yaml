# From 63 degrees to GEO in the least time, perturbed; both end points are free.
spacecraft: {mass: 2500 kg}
engine: {thrust: 0.58 N, isp: 1770 s}
initial_orbit: {periapsis_radius: 6595 km, apoapsis_radius: 34171 km, i: 63 deg}
target_orbit: {radius: 42164 km}
functional: time
epoch: 2015-12-26T01:32:00Z
perturbations: {geopotential: 8x8, sun: true, moon: true}
