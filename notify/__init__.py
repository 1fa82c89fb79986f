"""Tells people about alarms (S 99 §3.16, §4.5).

    ingest transaction    notify worker                           a thread for each provider
    alarm ─► Notice ────► who, by the ladder ─► Message+Delivery ─► FCM, Web Push, SMS, e-mail, webhook
             notices.py   calling.py, digests.py                    couriers.py, channels/

Every step leaves its work in the database, so a restart loses nothing.
"""
