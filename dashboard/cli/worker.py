"""The program of each of `--workers`. The server starts it, and it is of no use by hand."""

from dashboard.cli.serving import first_kernels, without_collecting
from dashboard.hosting.workers.inside import Inside

if __name__ == "__main__":
    inside = Inside()
    with first_kernels(wanted=inside.is_main) as compiler:
        with without_collecting():
            from dashboard.app import create_app

        inside.serve(create_app, compiler)
