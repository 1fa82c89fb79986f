from django.urls import path

from notify.api import outbox, push, setup

urlpatterns = [
    path("push/", push.Push.as_view()),
    path("push/received/", push.Received.as_view()),
    path("outbox/", outbox.Outbox.as_view()),
    path("outbox/test/", outbox.SendTest.as_view()),
    path("outbox/again/", outbox.SendAgain.as_view()),
    path("alarms/<int:pk>/told/", outbox.WhoWasTold.as_view()),
    path("alarms/<int:pk>/deliveries/", outbox.AlarmDeliveries.as_view()),
    path("ladder/", setup.Ladder.as_view()),
    path("ladder/preview/", setup.LadderPreview.as_view()),
    path("webhooks/", setup.Webhooks.as_view()),
    path("webhooks/<int:id>/", setup.OneWebhook.as_view()),
    path("webhooks/<int:id>/test/", setup.TryWebhook.as_view()),
]
