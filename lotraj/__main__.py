"""`python -m lotraj` is the `lotraj` command."""

from lotraj.cli import main

if __name__ == "__main__":
    main()
