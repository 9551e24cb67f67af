"""The independent flight of a transfer or a rendezvous, and its judgement."""
