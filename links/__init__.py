"""Serial ports and sockets, the inbox, ingest, and commands to equipment."""
