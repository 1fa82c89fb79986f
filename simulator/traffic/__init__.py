"""Trains: where they go, how they are driven, and how they are kept out of each other's way."""
