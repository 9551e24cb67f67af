# From a high elliptical orbit to GEO in 90 days, on the least propellant.
spacecraft: {mass: 1320 kg}
engine: {thrust: 0.4 N, isp: 1500 s}
initial_orbit: {p: 20000 km, e: 0.75, i: 25 deg, true_anomaly: 200 deg}
target_orbit: {radius: 42164 km}
functional: fuel
duration: 90 d
