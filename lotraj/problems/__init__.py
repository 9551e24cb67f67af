"""One subpackage for each kind of mission: its end conditions and its chain of stages."""
