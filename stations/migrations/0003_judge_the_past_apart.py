import django.db.models.deletion
import stations.models
from django.db import migrations, models

from runtime import clock

_END_OF_TIME = 2**62


def carry_over(apps, editor):
    for station in apps.get_model("stations", "Station").objects.all():
        if station.rejudge_from is not None:
            station.changed = [[station.rejudge_from, _END_OF_TIME]]
        station.behind_since = clock.now() if station.wake_at == 0 else None
        station.save(update_fields=["changed", "behind_since"])
    unawaited = apps.get_model("stations", "Source").objects.filter(live=False)
    imported = models.Q(protocol="file") | models.Q(network__startswith="bundle ")
    unawaited.filter(imported).update(kind="imported")
    unawaited.exclude(imported).update(kind="answering")  # the watch retires those with no link


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0002_partition_events"),
    ]

    operations = [
        migrations.CreateModel(
            name="Rejudging",
            fields=[
                (
                    "station",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to="stations.station",
                    ),
                ),
                ("spans", models.JSONField(default=list)),
                ("changed", models.JSONField(default=list)),
                ("begins", models.BigIntegerField()),
                ("reached", models.BigIntegerField(default=-1)),
                ("stamp", models.BigIntegerField(default=stations.models.new_edition)),
            ],
        ),
        migrations.AddField(
            model_name="source",
            name="kind",
            field=models.CharField(
                choices=[
                    ("live", "It speaks by itself, so the rules wait for it and its silence shows"),
                    ("answering", "It speaks only when asked, so nobody waits for it"),
                    ("retired", "Its link has gone, or has moved to another station"),
                    ("imported", "Logs or a bundle, whose alarms are history and tell nobody"),
                ],
                default="live",
                max_length=16,
            ),
        ),
        migrations.AddField(
            model_name="source",
            name="strays_from",
            field=models.BigIntegerField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="station",
            name="behind_since",
            field=models.BigIntegerField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="station",
            name="changed",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="station",
            name="judged_by",
            field=models.CharField(blank=True, max_length=16),
        ),
        migrations.AddField(
            model_name="station",
            name="reread_from",
            field=models.BigIntegerField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="station",
            name="settled_to",
            field=models.BigIntegerField(default=-1),
        ),
        migrations.RunPython(carry_over),
        migrations.RemoveField(model_name="station", name="rejudge_from"),
        migrations.RemoveField(model_name="source", name="live"),
    ]
