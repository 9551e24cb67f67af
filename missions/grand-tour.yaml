# The fastest tour of the four giant planets with no engine at all, in the launch season of Voyager 2.
kind: tour
frame: ecliptic
spacecraft: {mass: 800 kg}
engine: none
itinerary:
  - {body: earth, date: [1977-06-01, 1977-12-01], max_v_infinity: 10.2 km/s}
  - {body: jupiter, min_altitude: 500000 km}
  - {body: saturn, min_altitude: 80000 km}
  - {body: uranus, min_altitude: 50000 km}
  - {body: neptune}
functional: time
