"""On PostgreSQL, make the (still empty) event table one that is partitioned by time.

A partitioned table's primary key would have to include the time, at nine bytes more for each event,
so ids have a plain index and are kept unique by their sequence.

The index by time grows at one end for each station. PostgreSQL notices that, and leaves full pages
behind, only while all entries are of one size: with de-duplication they take 50 bytes each, not 30.
"""

from django.db import migrations

_PARTITION = """
    DROP TABLE stations_event;
    CREATE TABLE stations_event (
        id bigserial NOT NULL,
        time bigint NOT NULL,
        value double precision NOT NULL,
        station_id integer,
        source_id integer NOT NULL,
        serial integer NOT NULL,
        channel integer NOT NULL,
        type smallint NOT NULL,
        crc smallint,
        logger_time bigint
    ) PARTITION BY RANGE (time);
    CREATE TABLE stations_event_other PARTITION OF stations_event DEFAULT;
    CREATE INDEX event_by_id ON stations_event (id) WITH (fillfactor = 100);
    CREATE INDEX event_by_time ON stations_event (station_id, time)
        WITH (fillfactor = 100, deduplicate_items = off);
    CREATE INDEX event_by_logger_time ON stations_event (source_id, logger_time)
        WHERE logger_time IS NOT NULL;
"""


def partition(apps, editor):
    if editor.connection.vendor == "postgresql":
        if apps.get_model("stations", "Event").objects.exists():
            raise RuntimeError("stations_event is not empty")
        editor.execute(_PARTITION)


class Migration(migrations.Migration):
    dependencies = [("stations", "0001_initial")]
    operations = [migrations.RunPython(partition, migrations.RunPython.noop)]
