"""Every app's pages under `/`, and its REST routes under `/api/v1/`."""

from django.urls import include, path

from runtime.discovery import app_modules

urlpatterns = [
    *(path("api/v1/", include(module)) for module in app_modules("api")),
    *(path("", include(module)) for module in app_modules("urls") if module.__name__ != __name__),
]
