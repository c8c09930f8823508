"""Decks of slides. The open deck lives in its owner's browser; docs/seminar.md has the format."""
