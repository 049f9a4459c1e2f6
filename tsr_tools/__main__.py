"""`python -m tsr_tools` is the `tsr` command."""

from tsr_tools.cli import main

if __name__ == "__main__":
    main()
