"""Many solves: comparisons, families and batches. Nothing here knows any one kind of mission."""
