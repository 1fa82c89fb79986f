"""The outbox, and who wants to hear from it. Times are epoch ms."""

import secrets
from base64 import b64encode

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Device, Person
from accounts.roles import Role
from alarms.models import Alarm
from stations.models import Station


class Channel(models.TextChoices):
    FCM = "fcm", _("App (FCM)")
    WEB_PUSH = "webpush", _("App (Web Push)")
    SMS = "sms", _("SMS")
    MODEM = "modem", _("SMS (modem)")
    EMAIL = "email", _("E-mail")
    WEBHOOK = "webhook", _("Webhook")


PUSH_CHANNELS = (Channel.FCM, Channel.WEB_PUSH)
TEXT_CHANNELS = (Channel.SMS, Channel.MODEM)


class Way(models.TextChoices):
    PHONE = "phone", _("App, or else SMS")
    SMS = "sms", _("SMS")
    EMAIL = "email", _("E-mail")


class Interest(models.Model):
    """Which alarms are wanted. An empty station or category means any."""

    station = models.ForeignKey(Station, models.CASCADE, null=True, blank=True, related_name="+")
    category = models.CharField(max_length=32, blank=True)
    momentary = models.BooleanField(default=False)
    """Momentary alarms as well as confirmed ones."""

    class Meta:
        abstract = True

    def covers(self, alarm: Alarm) -> bool:
        return (
            self.station_id in (None, alarm.station_id)
            and self.category in ("", alarm.category)
            and (alarm.confirmed or self.momentary)
        )


class Rung(Interest):
    """One step of the escalation ladder: a role or one person, told so many minutes in."""

    minutes = models.PositiveSmallIntegerField(default=0)
    role = models.PositiveSmallIntegerField(choices=Role, null=True, blank=True)
    person = models.ForeignKey(Person, models.CASCADE, null=True, blank=True, related_name="+")
    way = models.CharField(max_length=8, choices=Way, default=Way.PHONE)

    class Meta:
        ordering = ["minutes", "id"]

    def __str__(self) -> str:
        which = [self.station and self.station.code, self.category, self.momentary and "momentary"]
        whom = f"{self.person or self.get_role_display()} by {self.way} at {self.minutes} min"
        return " ".join([whom, *(str(part) for part in which if part)])


def new_webhook_secret() -> str:
    return "whsec_" + b64encode(secrets.token_bytes(24)).decode()


class Webhook(Interest):
    name = models.CharField(max_length=100)
    url = models.CharField(max_length=500)
    secret = models.CharField(max_length=64, default=new_webhook_secret)

    def __str__(self) -> str:
        return self.name


class PushAddress(models.Model):
    """Where a logged-in device takes its pushes. It goes when the device is logged out."""

    device = models.OneToOneField(Device, models.CASCADE, related_name="push")
    channel = models.CharField(max_length=8, choices=Channel)
    address = models.TextField()
    keys = models.JSONField(default=dict)
    dead_at = models.BigIntegerField(null=True)
    dead_because = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.channel} to {self.device}"


class Notice(models.Model):
    """A note to look at an alarm: it has changed, or it is time for the ladder's next rung."""

    alarm = models.ForeignKey(Alarm, models.CASCADE, db_constraint=False, related_name="+")
    due = models.BigIntegerField(db_index=True)
    minutes = models.PositiveSmallIntegerField(default=0)
    """How far up the ladder to go."""
    missed = models.BooleanField(default=False, db_default=False)
    """Nothing has changed but that a message did not get through."""

    def __str__(self) -> str:
        return f"notice of alarm {self.alarm_id}"


class Message(models.Model):
    """What is said, in one language."""

    class Kind(models.TextChoices):
        MOMENTARY = "momentary", _("Momentary alarm")
        RAISED = "raised", _("Alarm")
        ESCALATED = "escalated", _("Escalation")
        OCCURRED = "occurred", _("Alarm, already over")
        CLEARED = "cleared", _("Cleared")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        DIGEST = "digest", _("Digest")
        CODE = "code", _("Login code")
        TEST = "test", _("Test")

    # With no constraint, so that writing a message never waits for the ingest of its station.
    alarm = models.ForeignKey(
        Alarm, models.CASCADE, null=True, db_constraint=False, related_name="messages"
    )
    kind = models.CharField(max_length=10, choices=Kind)
    language = models.CharField(max_length=8, default="en", db_default="en")
    title = models.TextField()
    body = models.TextField(blank=True)
    facts = models.JSONField(default=dict)
    """For webhooks."""
    variables = models.JSONField(default=dict)
    """For registered SMS templates, by language: its own, and English."""
    sealed_code = models.TextField(blank=True)
    created = models.BigIntegerField(db_index=True)
    expires = models.BigIntegerField()

    def __str__(self) -> str:
        return self.title


class Delivery(models.Model):
    """One message on its way to one address."""

    class State(models.TextChoices):
        HELD = "held", _("Held for a digest")
        WAITING = "waiting", _("Waiting")
        SENDING = "sending", _("Sending")
        SENT = "sent", _("Sent")
        DIGESTED = "digested", _("In a digest")
        UNSENT = "unsent", _("Not sent: no provider")
        FAILED = "failed", _("Failed")
        DROPPED = "dropped", _("No longer needed")

    message = models.ForeignKey(Message, models.CASCADE, related_name="deliveries")
    person = models.ForeignKey(Person, models.CASCADE, null=True, related_name="+")
    webhook = models.ForeignKey(Webhook, models.SET_NULL, null=True, related_name="+")
    channel = models.CharField(max_length=8, choices=Channel)
    lane = models.CharField(max_length=300)
    """The provider. Each has a courier of its own."""
    urgent = models.BooleanField(default=False)
    state = models.CharField(max_length=8, choices=State, default=State.WAITING)
    created = models.BigIntegerField()
    due = models.BigIntegerField(null=True)
    """When it is next tried, or its claim runs out; None once it is settled."""
    attempts = models.PositiveSmallIntegerField(default=0)
    sent_at = models.BigIntegerField(null=True)
    """When the provider took it."""
    delivered_at = models.BigIntegerField(null=True)
    """When the app said that the push had come."""
    overdue_at = models.BigIntegerField(null=True)
    """When another channel steps in, unless this has got through. None once it has, or one did."""
    parts = models.PositiveSmallIntegerField(null=True)
    """Of an SMS."""
    error = models.CharField(max_length=200, blank=True)
    behind = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    """Earlier news of the same alarm, which this must not overtake."""
    digest = models.ForeignKey(Message, models.SET_NULL, null=True, related_name="+")
    """The digest that took its place."""

    class Meta:
        indexes = [
            models.Index(
                fields=["due"], condition=models.Q(due__isnull=False), name="delivery_due"
            ),
            models.Index(fields=["created"], name="delivery_by_age"),
            models.Index(
                fields=["person", "lane", "due"],
                condition=models.Q(due__isnull=False),
                name="delivery_queue",
            ),
            models.Index(
                fields=["overdue_at"],
                condition=models.Q(overdue_at__isnull=False),
                name="delivery_overdue",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.channel} to {self.recipient}"

    @property
    def recipient(self) -> str:
        return str(self.person or self.webhook or _("A removed webhook"))


class Outage(models.Model):
    """A provider that has taken nothing since it first failed."""

    lane = models.CharField(max_length=300, unique=True)
    since = models.BigIntegerField()
    last_tried = models.BigIntegerField()
    reason = models.CharField(max_length=200)

    def __str__(self) -> str:
        return self.lane


class SmsSetup(models.Model):
    """The site's gateway and modem. There is one row, or none."""

    class Method(models.TextChoices):
        GET = "get", "GET"
        FORM = "form", _("POST, as a form")
        JSON = "json", _("POST, as JSON")

    url = models.CharField(max_length=1000, blank=True)
    method = models.CharField(max_length=4, choices=Method, default=Method.GET)
    headers = models.TextField(blank=True)
    body = models.TextField(blank=True)
    sealed_key = models.TextField(blank=True)
    accepted = models.CharField(max_length=200, blank=True)
    entity_id = models.CharField(max_length=30, blank=True)
    brand = models.CharField(max_length=30, blank=True)
    links = models.BooleanField(default=True)
    modem_port = models.CharField(max_length=200, blank=True)
    baud = models.PositiveIntegerField(default=115200)
    revision = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return "SMS set-up"


class SmsTemplate(models.Model):
    """A registered template. Its wording is kept with its id, so no upgrade can part the two."""

    kind = models.CharField(max_length=10, choices=Message.Kind)
    language = models.CharField(max_length=8)
    template_id = models.CharField(max_length=40)
    wording = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "language"], name="one_template")]

    def __str__(self) -> str:
        return self.template_id
