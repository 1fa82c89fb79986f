from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.pages import login

app_name = "accounts"
urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
]
