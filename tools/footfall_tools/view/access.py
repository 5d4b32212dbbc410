"""Who may watch, and who may change things."""

import hmac
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote, urlsplit

from aiohttp import web

from footfall.sockets.endpoints import is_loopback
from footfall_drivers.errors import UsageError

_SHORTEST_TOKEN = 12
_LOOKING = ("GET", "HEAD")
_NO_SECRETS = (".css", ".js")
_WRONG_TOKEN = (
    "The token is wrong, or is from an earlier start. Open the address that footfall last printed."
)


@dataclass(frozen=True, slots=True)
class Access:
    token: str | None = None
    may_edit: bool = False

    def check(self, host: str) -> None:
        """Whether it is enough for a server on that address."""
        if self.token is None and not is_loopback(host):
            raise UsageError(
                f"On {host}, anyone on the network could watch. Put a long random token in a "
                "file, and name it with --token-file."
            )
        if self.token is not None and len(self.token) < _SHORTEST_TOKEN:
            text = f"The token is too short. Give it {_SHORTEST_TOKEN} characters or more."
            raise UsageError(text)

    def refusal(self, request: web.Request) -> str | None:
        if request.method not in _LOOKING:
            return self._refusal_to_change(request)
        if self.token is None:
            is_ours = is_loopback(_host_name(request))
            return None if is_ours else "Open this page as localhost or 127.0.0.1."
        # Any host name will do here: another site that rebinds its name lacks the token.
        query = parse_qs(request.rel_url.raw_query_string.replace("+", "%2B"))
        is_open = request.path.endswith(_NO_SECRETS)
        if is_open or self._knows(query.get("token", [""])[0]) or self._has_bearer(request):
            return None
        has_tried = "token" in query or "Authorization" in request.headers
        return _WRONG_TOKEN if has_tried else "Add ?token=... to the address."

    def _refusal_to_change(self, request: web.Request) -> str | None:
        if not self.may_edit:
            return "This view is read-only. To change things, start it with --edit."
        own = [f"{scheme}://{request.host}" for scheme in ("http", "https")]
        site = request.headers.get("Sec-Fetch-Site", "same-origin")
        if request.headers.get("Origin", own[0]) not in own or site != "same-origin":
            return "A change is taken only from this page itself, not from another origin."
        if not self._has_bearer(request):  # no form or link can set a header
            return "A change needs the token. Open the address that footfall printed."
        return None

    def _has_bearer(self, request: web.Request) -> bool:
        """The page encodes it as in an address, since a header takes only ASCII."""
        given = request.headers.get("Authorization", "").removeprefix("Bearer ")
        return self._knows(given) or self._knows(unquote(given))

    def _knows(self, given: str) -> bool:
        encoded = given.encode(errors="replace")
        return self.token is not None and hmac.compare_digest(encoded, self.token.encode())


def safety_headers(frame_origins: Sequence[str], *, is_report: bool) -> dict[str, str]:
    """The report is framed by the page. It has a style of its own, and no script."""
    framers = " ".join(["'self'"] * is_report + list(frame_origins)) or "'none'"
    sources = "'none'; style-src 'unsafe-inline'" if is_report else "'self'; img-src 'self' data:"
    return {
        "Cache-Control": "no-store",
        "Content-Security-Policy": f"default-src {sources}; frame-ancestors {framers}",
        "Referrer-Policy": "no-referrer",
        "X-Content-Type-Options": "nosniff",
    }


def _host_name(request: web.Request) -> str:
    try:
        return urlsplit("//" + request.headers.get("Host", "")).hostname or ""
    except ValueError:
        return ""
