# Swing a damped pendulum upright: a system of your own, steered with the least effort.
kind: steering
model: custom
states: [angle, rate]
controls: [torque]
parameters: {damping: 0.1}
a: [[0, 1], [0, -damping]]
b: [[0], [1]]
f: [0, -sin(angle)]
initial_state: [0, 0]
target_state: [3.141592653589793, 0]
duration: 4
