"""The REST routes for stations, their events and their state."""
