"""Questions that ask a command many times: searches, costs and sweeps."""
