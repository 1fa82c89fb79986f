from django.urls import path
from django.utils.translation import gettext_lazy as _

from notify.pages import outbox, setup, sms
from runtime.menu import Entry

app_name = "notify"
urlpatterns = [
    path("outbox/", outbox.outbox, name="outbox"),
    path("outbox/test/", outbox.send_test, name="test"),
    path("outbox/again/", outbox.send_again, name="again"),
    path("alarms/<int:pk>/told/", outbox.told, name="told"),
    path("notification/sms/", sms.setup, name="sms"),
    path("notification/sms/templates/", sms.template_ids, name="templates"),
    path("notification/phones/", outbox.phones, name="phones"),
    path("notification/ladder/", setup.edit_ladder, name="ladder"),
    path("notification/webhooks/", setup.webhooks, name="webhooks"),
    path("notification/webhooks/<int:pk>/remove/", setup.remove_webhook, name="remove-webhook"),
]

MENU = [Entry(_("Notification"), "notify:outbox", role="operator", order=70)]
