from django.urls import path

from imports.learning import pages

urlpatterns = [
    path("stations/new/learn/", pages.learn, name="learn-new"),
    path("stations/<str:code>/learn/", pages.learn, name="learn"),
]
