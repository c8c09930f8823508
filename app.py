"""`python app.py` serves the dashboard; `server` is the WSGI application for other servers."""

from dashboard.app import create_app
from dashboard.cli import main

if __name__ == "__main__":
    main()
else:
    server = create_app().server
