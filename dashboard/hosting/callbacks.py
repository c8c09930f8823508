"""Dash trusts what is sent to its routes, and answers 500 to anything unexpected."""

import logging
import traceback
from typing import Any

import flask
from dash import Dash
from dash.exceptions import DependencyException, PreventUpdate
from werkzeug.exceptions import HTTPException

from core.errors import InputError
from dashboard.framework.requests import MALFORMED

_LOG = logging.getLogger(__name__)


def refuse_malformed(app: Dash) -> None:
    endpoint = f"{app.config.routes_pathname_prefix}_dash-update-component"
    dispatch = app.server.view_functions[endpoint]

    def checked() -> Any:
        # Dash would unpack a compressed body after its size had been checked.
        if flask.request.content_encoding:
            raise InputError(MALFORMED)
        try:
            return dispatch()
        except (HTTPException, PreventUpdate):
            raise
        except Exception as error:
            if _reached_a_callback(error):
                raise
            _LOG.warning("Dash could not follow a request (%s)", type(error).__name__)
            raise InputError(MALFORMED) from None

    app.server.view_functions[endpoint] = checked
    app.server.register_error_handler(DependencyException, lambda _: ("No such script.\n", 404))


def _reached_a_callback(error: Exception) -> bool:
    """Then it is a fault of ours, which must show in the log."""
    modules = {
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)
    }
    return any(str(name).startswith("dashboard.") for name in modules - {__name__})
