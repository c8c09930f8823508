def pulled(library, name):
    """The series as it loads after a fresh download has been saved."""
    library.publishers.forget()
    library.pull(name)
    return library.load(name, download=False)
