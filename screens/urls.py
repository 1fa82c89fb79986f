from django.urls import path

from screens.views import language

app_name = "screens"
urlpatterns = [
    path("language/", language.choose, name="language"),
    path("language/<slug:language>/phrases.js", language.phrases, name="phrases"),
]
