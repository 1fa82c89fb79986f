from django.db import models


class AllocatedBit(models.Model):
    """One line of the bit allocation book."""

    equipment = models.ForeignKey("equipment.Equipment", models.CASCADE, related_name="bits")
    direction = models.CharField(max_length=12)
    address = models.PositiveSmallIntegerField()
    bit = models.PositiveSmallIntegerField()
    input = models.CharField(max_length=64)
    inverted = models.BooleanField(default=False)

    class Meta:
        ordering = ["direction", "address", "bit"]
        constraints = [
            models.UniqueConstraint(
                fields=["equipment", "direction", "address", "bit"], name="one_input_a_bit"
            )
        ]

    def __str__(self) -> str:
        return self.input
