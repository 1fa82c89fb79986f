"""The REST routes for stations, events and state; the change feeds; and the API's own reference.

Every other app keeps its routes in its own `api` module.
"""
