import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0001_initial"),
        ("stations", "0003_judge_the_past_apart"),
    ]

    operations = [
        migrations.AlterField(
            model_name="archive",
            name="station",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="archives",
                to="stations.station",
            ),
        ),
    ]
