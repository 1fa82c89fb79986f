"""Settings, all from the environment (docs/configuration.md)."""

from cmu.settings.access import *  # noqa: F403
from cmu.settings.base import *  # noqa: F403
from cmu.settings.screens import *  # noqa: F403
from cmu.settings.services import *  # noqa: F403
