# Two kinds of propulsion: an electric stage to Venus, dropped there, then a solar sail to Mercury.
# The sail is sized with the path, for the greatest payload.
kind: tour
frame: ecliptic
spacecraft: {mass: 500 kg}
itinerary:
  - body: earth
    date: [2028-01-01, 2029-08-01]
    max_v_infinity: 1.5 km/s
    engine: {thrust: 0.1 N, isp: 3000 s}
  - body: venus
    min_altitude: 300 km
    drop_mass: 100 kg
    engine: {model: sail, lightness: {min: 0.02, max: 0.15}, areal_density: 7 g/m2}
  - {body: mercury, max_v_infinity: 0}
constraints: {min_sun_distance: 0.3 AU}
functional: fuel
max_duration: 800 d
