"""Expression compiler, integrator with events, Newton and continuation. No astronomy."""
