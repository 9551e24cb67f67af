# The geocentric spiral of SMART-1, under the pull of the Sun and the Moon.
spacecraft: {mass: 325.966 kg}
engine: {thrust: 45.82 mN, exhaust_velocity: 14674 m/s}
initial_orbit: {periapsis_radius: 20000 km, apoapsis_radius: 58068 km, i: 6.655 deg, raan: 244.21 deg, argp: 200.23 deg}
target_orbit: {periapsis_radius: free, apoapsis_radius: 219400 km, i: 5.49 deg, raan: 0.25 deg, argp: 79.66 deg}
functional: fuel
duration: 284 d
epoch: 2004-02-23
perturbations: {sun: true, moon: true}
