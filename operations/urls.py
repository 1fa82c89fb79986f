from django.urls import path

from operations import probes

urlpatterns = [path("healthz", probes.alive)]
