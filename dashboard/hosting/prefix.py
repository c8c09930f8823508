"""Serving under a path, behind a proxy that may or may not strip it."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment


def under(prefix: str, application: WSGIApplication) -> WSGIApplication:
    """`prefix` is empty, or like "/lab"."""
    if not prefix:
        return application

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        # A page named like the prefix is stripped twice, harmlessly: all pages share one HTML.
        if f"{path}/".startswith(f"{prefix}/"):
            path = path.removeprefix(prefix)
        environ.update(SCRIPT_NAME=prefix, PATH_INFO=path or "/")
        return application(environ, start_response)

    return answer
