"""What every request passes before it reaches a page."""

from collections.abc import Sequence
from wsgiref.types import WSGIApplication

from dashboard.hosting import prefix, security
from dashboard.hosting.health import Health
from dashboard.settings import Settings


def around(
    wsgi: WSGIApplication, settings: Settings, health: Health, script_hashes: Sequence[str] = ()
) -> WSGIApplication:
    """From the inside out: the password, the probes, the prefix and the security headers."""
    if settings.password is not None:
        wsgi = security.behind_password(wsgi, settings.password.get_secret_value())
    wsgi = health.routes_before(wsgi)
    wsgi = prefix.under(settings.path_prefix, wsgi)
    return security.with_headers(wsgi, script_hashes)
