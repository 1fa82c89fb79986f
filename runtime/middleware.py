"""What wraps every response."""

from collections.abc import AsyncIterator, Callable

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIRequest
from django.http import FileResponse, HttpRequest, HttpResponse
from whitenoise.middleware import WhiteNoiseMiddleware

_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

_View = Callable[[HttpRequest], HttpResponse]


def content_security_policy(view: _View) -> _View:
    """Nothing inline and nothing from elsewhere, unless a view sets a policy of its own."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = view(request)
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    return respond


class StaticFiles(WhiteNoiseMiddleware):
    """WhiteNoise, with files streamed in the way that Django's ASGI server asks for."""

    def __call__(self, request: HttpRequest) -> HttpResponse | FileResponse:
        response: HttpResponse | FileResponse = super().__call__(request)
        if isinstance(request, ASGIRequest) and isinstance(response, FileResponse):
            _stream_asynchronously(response)
        return response


def _stream_asynchronously(response: FileResponse) -> None:
    if response.is_async:
        return
    response.block_size = 256 * 1024
    chunks = iter(response)

    async def stream() -> AsyncIterator[bytes]:
        while chunk := await sync_to_async(lambda: next(chunks, b""))():
            yield chunk

    response.streaming_content = stream()
