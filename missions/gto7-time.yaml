# Fastest way from GTO at 7 degrees to GEO: case B of Petropoulos.
spacecraft: {mass: 2000 kg}
engine: {thrust: 0.35 N, isp: 2000 s}
initial_orbit: {a: 24505.9 km, e: 0.725, i: 7.05 deg, true_anomaly: 0 deg}
target_orbit: {a: 42165 km, e: 0.001, i: 0.05 deg}
functional: time
