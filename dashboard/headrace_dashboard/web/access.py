"""Who may use the server: anyone at this machine, those with the password, or those whom a proxy has signed in."""

import datetime
import hashlib
import hmac
import ipaddress
import logging
import os
import re
from dataclasses import dataclass, field
from urllib.parse import urlencode, urlsplit

import flask
import htpy as h
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from headrace.errors import refuse
from headrace_dashboard.resources import resource
from headrace_dashboard.web.failures import Failures

log = logging.getLogger("headrace")
HEALTH = "/healthz"
SIGN_IN = "/sign-in"
# Wrong passwords that cost no wait.
_FREE_TRIES_A_PERSON = 3
_FREE_TRIES_AN_ADDRESS = 30


@dataclass(frozen=True)
class Access:
    password: str = field(default="", repr=False)
    secret_key: str = field(default="", repr=False)
    proxy_header: str = ""

    @classmethod
    def from_environment(cls, *, hosted: bool) -> "Access":
        access = cls(
            password=os.environ.get("HEADRACE_PASSWORD", ""),
            secret_key=os.environ.get("HEADRACE_SECRET_KEY", ""),
            proxy_header=os.environ.get("HEADRACE_PROXY_USER_HEADER", ""),
        )
        if hosted and not (access.password or access.proxy_header):
            raise refuse(
                "HEADRACE_PASSWORD",
                "must be set before Headrace serves beyond this machine. If a proxy signs people in, "
                "set HEADRACE_PROXY_USER_HEADER to the header that carries their name instead",
            )
        return access

    def signing_key(self) -> bytes:
        """The same in every worker, and another whenever the password changes."""
        return hashlib.scrypt(
            self.password.encode(), salt=f"headrace {self.secret_key}".encode(), n=2**14, r=8, p=1
        )


def is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().rstrip(".").rpartition(".")[2] == "localhost"


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: flask.Flask) -> bool:
        return flask.request.is_secure or flask.request.headers.get("X-Forwarded-Proto") == "https"


def _sign_in_page(message: str = "") -> str:
    styles = "".join(
        resource(f"assets/{name}").read_text(encoding="utf-8") for name in ("base.css", "controls.css")
    )
    field = h.input(
        type="password", name="password", autocomplete="current-password", autofocus=True, required=True
    )
    form = h.form(".sign-in", method="post")[
        h.h1["Headrace"],
        h.div(".field.wide")[
            h.label[h.span(".name")["Password"], field], message and h.p(".fault", role="alert")[message]
        ],
        h.button(".primary")["Sign in"],
    ]
    head = [
        h.meta(charset="utf-8"),
        h.title["Sign in · Headrace"],
        h.link(rel="icon", href="data:,"),
        h.style[Markup(styles)],
    ]
    return str(h.html(lang="en")[h.head[head], h.body[h.main[form]]])


def _add_sign_in(server: flask.Flask, access: Access) -> None:
    server.secret_key = access.signing_key()
    server.session_interface = _Cookies()
    server.config.update(
        SESSION_COOKIE_NAME="headrace",
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=datetime.timedelta(days=14),
    )
    failures = Failures()

    @server.route(SIGN_IN, methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        request = flask.request
        if request.method != "POST":
            return _sign_in_page()
        request.max_content_length = 10_000
        # Behind a router many people share an address; the forwarded one tells them apart, but can be forged.
        forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2][:60]
        allowances = {
            f"{request.remote_addr} {forwarded}": _FREE_TRIES_A_PERSON,
            str(request.remote_addr): _FREE_TRIES_AN_ADDRESS,
        }
        if wait := failures.attempt(allowances):
            return _sign_in_page(f"Too many attempts. Wait {wait} s."), 429, {"Retry-After": str(wait)}
        if not hmac.compare_digest(request.form.get("password", "").encode(), access.password.encode()):
            log.warning("wrong password from %s %r", request.remote_addr, forwarded)
            return _sign_in_page("That is not the password."), 401
        failures.forgive(allowances)
        flask.session["signed_in"] = True
        wanted = request.args.get("next", "")
        return flask.redirect(wanted if re.fullmatch(r"/[a-z]*(\?[\w=&-]*)?", wanted) else "/", 303)


def guard(server: flask.Flask, access: Access) -> None:
    """Put the check before every route, Dash's own included."""
    if access.password:
        _add_sign_in(server, access)

    def check() -> ResponseReturnValue | None:
        request = flask.request
        if request.path == HEALTH:
            return None
        if access.proxy_header:
            # Headers are Latin-1 on the wire; proxies put UTF-8 in them.
            flask.g.author = (
                request.headers.get(access.proxy_header, "")
                .encode("latin-1")
                .decode(errors="replace")
                .strip()
            )
            if not flask.g.author:
                return "Sign in through the proxy.", 401
        elif not access.password and not is_local(urlsplit(f"//{request.host}").hostname or ""):
            return "This server answers only to local host names.", 403
        if access.password and request.path != SIGN_IN and not flask.session.get("signed_in"):
            if request.method != "GET" or request.path.startswith(("/_", "/assets")):
                return "Sign in first.", 401
            return flask.redirect(f"{SIGN_IN}?{urlencode({'next': request.full_path.rstrip('?')})}")
        return None

    server.before_request_funcs.setdefault(None, []).insert(0, check)
