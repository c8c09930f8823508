"""The dashboard and the command line. Presentation only: the statistics live in `core`."""
