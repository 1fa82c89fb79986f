"""Who may come in, and how the REST API behaves."""

ACCESS_MIDDLEWARE = ["django.contrib.auth.middleware.LoginRequiredMiddleware"]
