# The last ten kilometres of a rendezvous, to a hold point 50 m behind the target.
kind: steering
model: relative-orbit
orbit: {altitude: 500 km}
initial_position: [-1 km, -10 km, 0.5 km]
initial_velocity: [0, 1.7 m/s, 0]
target_position: [0, -50 m, 0]
duration: 1 h
