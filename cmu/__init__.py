"""The assembled product: settings, URLs, servers and the command line."""
