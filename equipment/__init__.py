"""Links to equipment other than data loggers: one package for each kind, on a common base.

gateway   conversation.py   a kind's monitor hears the line; only its news goes to the inbox
ingest    digest.py         news becomes events, alarms, journal lines and the live picture
watch     watch.py          equipment that has gone quiet is alarmed, and its inputs unknown
web       views.py, api.py  the same pages and routes for all, around a kind's own panel
"""
