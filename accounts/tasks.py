from django.contrib.sessions.backends.db import SessionStore

from accounts.models import LoginCode, Token
from accounts.rations import forget_old_attempts
from runtime import clock
from runtime.tasks import every


@every(600)
def forget_what_has_expired() -> None:
    forget_old_attempts()
    SessionStore.clear_expired()
    LoginCode.objects.filter(expires__lte=clock.now()).delete()
    Token.objects.filter(expires__lte=clock.now()).exclude(device=None).delete()
