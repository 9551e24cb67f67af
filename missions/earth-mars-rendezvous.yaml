# From the Earth to Mars, both from DE421, leaving on the best day of a four-month window.
kind: rendezvous
central_body: sun
frame: ecliptic
epoch: 2026-09-01
departure_window: 120 d
spacecraft: {mass: 1000 kg}
engine: {thrust: 0.5 N, isp: 2000 s}
initial_orbit: {body: earth}
target_orbit: {body: mars}
functional: fuel
duration: 400 d
