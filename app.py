"""`python app.py` serves the dashboard; `server` is the WSGI application for other servers."""

if __name__ == "__main__":
    # Nothing heavy is imported before this, so that a first start can compile meanwhile.
    from dashboard.cli import main

    main()
else:
    from dashboard.app import create_app

    server = create_app().server
