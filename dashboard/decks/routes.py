"""What the browser asks about decks. The server checks and computes, and keeps nothing."""

import functools
import uuid

import flask

from core.errors import InputError
from dashboard.answers import answer
from dashboard.ask import Ask
from dashboard.backend import Backend
from dashboard.decks.format import Deck, read_deck
from dashboard.decks.tour import tour
from dashboard.export.report import deck_report
from dashboard.export.routes import SlotRequest, attachment
from dashboard.routes import json_body, json_response, read_body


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
        request = read_body(SlotRequest)
        page = request.found_page()
        panel = next((panel for panel in page.panels if request.slot in panel.slots), None)
        if panel is None:
            raise InputError(f"The {page.title} page has no such chart; remove this slide.")
        reply = answer(page, panel, request.settings, request.ask(backend))
        block = reply.pop("blocks").get(request.slot)
        return json_response(reply | {"block": block})

    @routes.post("/open")
    def open_deck() -> flask.Response:
        return json_response(read_deck(json_body()).model_dump())

    @routes.post("/tour")
    def open_tour() -> flask.Response:
        return json_response(tour().model_dump())

    @routes.post("/html")
    def report() -> flask.Response:
        new_ask = functools.partial(Ask, backend, uuid.uuid4().hex, patient=True)
        return attachment(deck_report(read_deck(json_body()), new_ask), "text/html")

    return routes
