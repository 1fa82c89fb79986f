"""What is out there and what it did: station files, the event store, state at any time."""
