#!/bin/sh
# Installs or upgrades the CMU. See docs/install.md.
exec "$(command -v python@PYTHON@ || echo python3)" "$(dirname "$0")/install.py" "$@"
