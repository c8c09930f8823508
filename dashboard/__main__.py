"""`python -m dashboard` is the `inflation-lab` command."""

from dashboard.cli import main

if __name__ == "__main__":
    main()
