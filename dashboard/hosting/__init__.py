"""What stands between the network and the pages, whichever WSGI server runs them."""

from dash import Dash

from dashboard.hosting import callbacks, compression, content_types, prefix, security
from dashboard.hosting.health import Health
from dashboard.settings import Settings

# An upload of 20 MB grows by a third in transit.
LARGEST_REQUEST = 30 * 2**20


def install(app: Dash, settings: Settings, health: Health) -> None:
    """Call this last: the policy lists the inline scripts that Dash knows by then."""
    compression.install(app.server)
    # Flask runs the later hook first, and what is compressed depends on the type.
    content_types.install(app.server)
    callbacks.refuse_malformed(app)
    # From the inside out.
    wsgi = app.server.wsgi_app
    if settings.password is not None:
        wsgi = security.behind_password(wsgi, settings.password.get_secret_value())
    wsgi = health.routes_before(wsgi)
    wsgi = prefix.under(settings.path_prefix, wsgi)
    app.server.wsgi_app = security.with_headers(wsgi, app.csp_hashes())
