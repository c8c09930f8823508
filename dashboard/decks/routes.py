"""What the browser asks about decks. The server checks and computes, and keeps nothing."""

import functools

import flask

from dashboard.decks.format import Deck, read_deck
from dashboard.decks.report import deck_report
from dashboard.decks.tour import tour
from dashboard.export.routes import SlotRequest, attachment
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.requests import json_body, json_response, read_body


def blueprint(backend: Backend) -> flask.Blueprint:
    routes = flask.Blueprint("deck", __name__)

    @routes.post("/slide")
    def slide() -> flask.Response:
        """All of a view's settings, and the data behind one of its slots."""
        request = read_body(SlotRequest)
        run = request.run(backend)
        deck = Deck(slides=[], data={})
        content = {"page": request.page, "slot": request.slot, "settings": run.view.settings()}
        return json_response({"slide": content | {"data": deck.keep(run.data)}, "data": deck.data})

    @routes.post("/preview")
    def preview() -> flask.Response:
        [block] = read_body(SlotRequest).run(backend).blocks.values()
        return json_response(block.payload())

    @routes.post("/open")
    def open_deck() -> flask.Response:
        return json_response(read_deck(json_body()).model_dump())

    @routes.post("/tour")
    def open_tour() -> flask.Response:
        return json_response(tour().model_dump())

    @routes.post("/html")
    def report() -> flask.Response:
        # The body is the deck's file, as it would be saved.
        new_ask = functools.partial(Ask, backend, flask.request.args.get("watcher", "")[:100])
        return attachment(deck_report(read_deck(json_body()), new_ask), "text/html")

    return routes
