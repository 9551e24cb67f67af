"""Catalogue files: two-line element sets, and CCSDS orbit messages."""
