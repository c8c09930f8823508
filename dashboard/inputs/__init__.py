"""A view's settings as a request to `core`, and the data that browsers and decks carry."""
