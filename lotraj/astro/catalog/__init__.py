"""Catalogue files: two-line element sets, and CCSDS orbit messages. `reader` reads them, and `propagation` is SGP4.

Nothing is imported here, because every mission needs `records` and few need the rest.
"""
