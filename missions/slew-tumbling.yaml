# Catch a tumbling satellite and point it half a turn away. The successive approximations diverge here.
kind: steering
model: attitude
inertia: [[900, 50, -30], [50, 800, 80], [-30, 80, 600]]
initial_rate: [4 deg/s, -6 deg/s, 3 deg/s]
target_attitude: {axis: [1, 2, -1], angle: 180 deg}
duration: 90 s
