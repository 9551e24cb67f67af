# Earth to Mars on an engine that lasts longer at a lower exhaust velocity, and wears as it runs.
central_body: {mu: 132712440018, radius: 695700}
spacecraft: {mass: 1000 kg}
initial_orbit:
  position: [-140699693, -51614428, 980]
  velocity: [9.774596, -28.07828, 0.0004337725]
target_orbit:
  position: [-172682023, 176959469, 7948912]
  velocity: [-16.427384, -14.860506, 0.0921486]
functional: fuel
duration: 348.795 d
engine: {model: bounded-exhaust, thrust: 0.5 N, isp: 2000 s}
reliability: {failure_rate: 0.0005 * (1 + tau/200), exponent: 2, required: 0.9}
