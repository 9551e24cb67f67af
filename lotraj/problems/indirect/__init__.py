"""What the kinds of mission on the shooting core share: extremals, and the links from one engine to the next."""
