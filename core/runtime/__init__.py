"""How work is run: chunks, jobs, the cluster and compilation. It knows no economics."""
