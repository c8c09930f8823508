"""Presentation: the web dashboard and the command line. It holds no statistics."""
