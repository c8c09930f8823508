"""What stands between the network and the pages, whichever WSGI server runs them."""

# An upload of 20 MB grows by a third in transit.
LARGEST_REQUEST = 30 * 2**20

PENDING = "X-Lab-Pending"
"""The header of an answer that is waiting for long work or a download."""
