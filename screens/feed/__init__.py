"""The live feed: what happens in the database, on every screen at once (docs/live-feed.md).

    ingest ─ announce ─► Channels ─► one hub in each web process ─► a queue for each screen

`announce` sends one small message for each batch. The `hub` hears them all. It keeps the `board`
(a box for each station) and a `watch` on each yard that is on view, so a hundred screens cost the
database no more than one. Messages may be lost, so the hub also polls, and reads again whatever
it finds that it has missed.
"""
