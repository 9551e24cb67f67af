# Retire from GEO to any orbit that stays 300 km above it and is nearly round.
spacecraft: {mass: 2000 kg}
engine: {thrust: 80 mN, isp: 1600 s}
initial_orbit: geo
target_orbit: {periapsis_altitude: {min: 36086 km}, e: {max: 0.003}, argp: free}
functional: time
