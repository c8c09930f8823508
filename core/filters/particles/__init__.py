"""Particle filters and the pieces that they share.

A cloud is one float32 row for each quantity and one column for each particle. A loop over the
columns compiles to vector instructions as long as it calls only `inlined` helpers and every
constant in it is a float32: one Python float turns the whole expression into float64.
"""
