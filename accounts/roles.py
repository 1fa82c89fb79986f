"""The five roles. Each may do all that the ones before it may."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.IntegerChoices):
    VIEWER = 10, _("Viewer")
    MAINTAINER = 20, _("Maintainer")
    OPERATOR = 30, _("Operator")
    ENGINEER = 40, _("Engineer")
    ADMINISTRATOR = 50, _("Administrator")

    @property
    def slug(self) -> str:
        """The role's name in the API, in files and on the command line."""
        return self.name.lower()

    @classmethod
    def named(cls, name: str) -> "Role":
        try:
            return cls[name.strip().upper()]
        except KeyError:
            raise ValueError(f"{name!r} is not a role: use {', '.join(ROLE_NAMES)}") from None


ROLE_NAMES = [role.slug for role in Role]
