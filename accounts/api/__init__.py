from django.urls import path

from accounts.api import auth, people, tokens, trail

urlpatterns = [
    path("auth/otp/", auth.SendCode.as_view()),
    path("auth/verify/", auth.VerifyCode.as_view()),
    path("auth/session/", auth.OpenSession.as_view()),
    path("auth/logout/", auth.LogOut.as_view()),
    path("me/", people.Me.as_view()),
    path("people/", people.People.as_view()),
    path("people/import/", people.Import.as_view()),
    path("people/<int:id>/", people.OnePerson.as_view()),
    path("people/<int:id>/device/", people.PersonsDevice.as_view()),
    path("tokens/", tokens.Tokens.as_view()),
    path("tokens/<int:id>/", tokens.OneToken.as_view()),
    path("audit/", trail.Trail.as_view()),
]
