"""Security headers, and the password."""

import base64
import hashlib
import hmac
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Response

_POLICY = {
    "default-src": "'self'",
    # Plotly and MathJax write their own styles.
    "style-src": "'self' 'unsafe-inline'",
    # Exports are drawn, read back and saved in the browser.
    "img-src": "'self' blob: data:",
    "connect-src": "'self' blob: data:",
    "font-src": "'self' data:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
    "frame-ancestors": "'self'",
}
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    # An address holds the whole view.
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="Inflation Lab", charset="UTF-8"'}


def with_headers(application: WSGIApplication, script_hashes: Sequence[str]) -> WSGIApplication:
    policy = _POLICY | {"script-src": " ".join(["'self'", *script_hashes])}
    text = "; ".join(f"{kind} {sources}" for kind, sources in policy.items())
    added = [*_HEADERS.items(), ("Content-Security-Policy", text)]

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            # A worker's answer has them already.
            return start_response(
                status, headers if added[0] in headers else headers + added, *error
            )

        return application(environ, start)

    return answer


def behind_password(application: WSGIApplication, password: str) -> WSGIApplication:
    """HTTP basic authentication, with any user name."""
    expected = _digest(password)

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        offered = _password_in(environ.get("HTTP_AUTHORIZATION", ""))
        if offered is not None and hmac.compare_digest(_digest(offered), expected):
            return application(environ, start_response)
        explanation = "This dashboard needs its password; any user name will do.\n"
        return Response(explanation, 401, _CHALLENGE, "text/plain")(environ, start_response)

    return answer


def _password_in(header: str) -> str | None:
    scheme, _, token = header.partition(" ")
    try:
        _, colon, password = base64.b64decode(token.strip(), validate=True).partition(b":")
    except ValueError:
        return None
    if scheme.lower() != "basic" or not colon:
        return None
    try:
        return password.decode()
    except UnicodeDecodeError:
        # Browsers send UTF-8, but the requests library sends Latin-1.
        return password.decode("latin-1")


def _digest(password: str) -> bytes:
    # Digests have one length, so the comparison's time says nothing of the password's.
    composed = unicodedata.normalize("NFC", password)
    return hashlib.sha256(composed.encode(errors="surrogateescape")).digest()
