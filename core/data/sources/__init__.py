"""Where series come from: the bundle, and the publishers' services over one transport."""
