"""The independent flight of a tour, in Cartesian coordinates and in time, and the judgement of its result."""
