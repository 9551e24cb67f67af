"""How often lotraj solves missions that are drawn at random, and whether their optima agree with each other."""
