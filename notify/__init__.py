"""Tells people about alarms (S 99 §3.16, §4.5).

    ingest transaction  notify worker                          a thread for each provider
    alarm ─► Notice ──► who, by the ladder ─► Message and ───► FCM, Web Push, SMS,
                        or held for a digest  its Deliveries   modem, e-mail, webhook
    receivers.py        calling.py, digests.py     ▲           couriers.py, channels/
                                                   └── stepping_in.py ◄── failed, or overdue

Every step leaves its work in the database, so a restart loses nothing.
"""
