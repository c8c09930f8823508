"""Serving from several processes.

The process that was started, the front, speaks HTTP and passes each request to a worker (`pool`).
The main worker runs all long work and downloads, on every core, so each runs once. The extra
workers answer whatever needs only finished results, which is what a slider asks for (`extra`).
"""
