# Electric propulsion to a rendezvous with Mercury by way of Venus, with a free launch date.
kind: tour
frame: ecliptic
epoch: 2028-01-01
spacecraft: {mass: 1500 kg}
engine: {thrust: 0.34 N, isp: 3200 s}
itinerary:
  - {body: earth, max_v_infinity: 2 km/s}
  - {body: venus, min_altitude: 300 km}
  - {body: mercury, max_v_infinity: 0}
constraints: {min_sun_distance: 0.3 AU}
functional: fuel
duration: 1000 d
