#!/usr/bin/env python3
"""The `cmu` command, for use in a checkout."""

from cmu.cli import main

if __name__ == "__main__":
    main()
