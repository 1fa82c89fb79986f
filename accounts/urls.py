from django.contrib.auth.views import LogoutView
from django.urls import path
from django.utils.translation import gettext_lazy as _

from accounts.pages import login, people, profile, trail
from runtime.menu import Entry

app_name = "accounts"
urlpatterns = [
    path("login/", login.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("profile/", profile.profile, name="profile"),
    path("profile/password/", login.ChangePassword.as_view(), name="password"),
    path("tokens/", profile.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", profile.revoke, name="revoke"),
    path("people/", people.listing, name="people"),
    path("people/new/", people.edit, name="new-person"),
    path("people/import/", people.upload, name="import"),
    path("people/<int:pk>/", people.edit, name="person"),
    path("people/<int:pk>/log-device-out/", people.log_device_out, name="log-device-out"),
    path("audit/", trail.trail, name="audit"),
]

MENU = [
    Entry(_("People"), "accounts:people", role="administrator", order=80),
    Entry(_("Audit trail"), "accounts:audit", role="administrator", order=82),
    Entry(_("My account"), "accounts:profile", order=100),
    Entry(_("API tokens"), "accounts:tokens", order=110),
]
