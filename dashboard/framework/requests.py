"""What the browser sends about a view, and JSON in and out."""

from collections.abc import Mapping
from typing import Any, TypeVar

import flask
import orjson
from pydantic import BaseModel, Field, SecretStr, ValidationError

from core.errors import InputError, quoted
from dashboard.framework.ask import Ask
from dashboard.framework.backend import Backend
from dashboard.framework.page import Page

MALFORMED = "The request is malformed; reload the page."

Body = TypeVar("Body", bound=BaseModel)


class Watcher(BaseModel):
    watcher: str = Field(min_length=1, max_length=100)


class Keyed(Watcher):
    key: SecretStr | None = None

    @property
    def api_key(self) -> str | None:
        return self.key.get_secret_value() if self.key else None


class ViewRequest(Keyed):
    page: str
    settings: dict[str, str] = Field({}, max_length=100)
    data: dict[str, Any] = Field({}, max_length=100)

    def ask(self, backend: Backend) -> Ask:
        return Ask(backend, self.watcher, self.data, self.api_key)

    def page_among(self, pages: Mapping[str, Page]) -> Page:
        if self.page not in pages:
            raise InputError(f"There is no page called {quoted(self.page)}.")
        return pages[self.page]


def json_body() -> bytes:
    # Another site's form cannot send this content type.
    if not flask.request.is_json:
        raise InputError("The request must be JSON.")
    return flask.request.get_data()


def read_body(shape: type[Body]) -> Body:
    try:
        return shape.model_validate_json(json_body())
    except ValidationError:
        raise InputError(MALFORMED) from None


def json_response(value: object, status: int = 200) -> flask.Response:
    body = orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
    return flask.Response(body, status, {"Cache-Control": "no-store"}, "application/json")
