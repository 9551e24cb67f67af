"""Speed against the plain way of doing the same work. Run them with `make bench`."""
