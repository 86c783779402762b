import base64
import mimetypes
import os
import subprocess
import sys

import pytest
import requests

from driver import callback_body, serving
from headrace_dashboard.storage.designs import store
from headrace_dashboard.web.access import Access
from headrace_dashboard.web.app import create_app
from headrace_dashboard.web.respond import respond
from headrace_dashboard.web.server import serve_locally
from support import CASES, faults_of


def client(**access):
    return create_app(Access(**access)).server.test_client()


def test_every_route_but_health_and_sign_in_needs_the_password():
    guarded = client(password="sesame")
    paths = {
        rule.rule.replace("<path:filename>", "base.css").replace("<", "").replace(">", "")
        for rule in guarded.application.url_map.iter_rules()
    }
    assert {"/_dash-update-component", "/_dash-layout", "/assets/base.css"} <= paths
    for path in paths - {"/healthz", "/sign-in"}:
        assert {guarded.get(path).status_code, guarded.post(path, json={}).status_code} <= {302, 401}, path
    assert guarded.get("/healthz").json["status"] == "ok"


def test_signing_in_sets_a_safe_cookie_that_every_worker_takes_until_the_password_changes():
    first = client(password="sésame")
    response = first.post(
        "/sign-in?next=/tank%3Frevision=ab",
        data={"password": "sésame"},
        headers={"X-Forwarded-Proto": "https"},
    )
    assert response.location == "/tank?revision=ab"
    assert all(word in response.headers["Set-Cookie"] for word in ("HttpOnly", "SameSite=Lax", "Secure"))
    for password, status in (("sésame", 200), ("another", 401)):
        other = client(password=password)
        other.set_cookie("headrace", first.get_cookie("headrace").value)
        assert other.get("/_dash-layout").status_code == status


@pytest.mark.parametrize(
    "target", ["//elsewhere.example", "/\\elsewhere.example", "https://elsewhere.example"]
)
def test_signing_in_leads_to_no_other_site(target):
    assert (
        client(password="x").post("/sign-in", query_string={"next": target}, data={"password": "x"}).location
        == "/"
    )


def test_repeated_failures_are_slowed():
    guarded = client(password="sesame")
    attempts = [guarded.post("/sign-in", data={"password": word}) for word in ("a", "b", "c", "sesame")]
    assert [attempt.status_code for attempt in attempts] == [401, 401, 401, 429]
    assert int(attempts[-1].headers["Retry-After"]) >= 1


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8050", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("localhost.example", 403),
        ("example.test", 403),
    ],
)
def test_without_a_password_only_local_names_are_answered(host, status):
    assert client().get("/", headers={"Host": host}).status_code == status


def test_hosting_needs_a_password_or_a_proxy(monkeypatch):
    for name in ("HEADRACE_PASSWORD", "HEADRACE_PROXY_USER_HEADER"):
        monkeypatch.delenv(name, raising=False)
    assert "HEADRACE_PASSWORD" in faults_of(lambda: serve_locally(None, "0.0.0.0", 0))
    done = subprocess.run(
        [sys.executable, "-c", "import headrace_dashboard.wsgi"],
        env=os.environ,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr.startswith("HEADRACE_PASSWORD")) == (1, True)


def test_the_proxys_name_is_the_author_whatever_the_browser_says():
    proxied = client(proxy_header="X-Forwarded-User")
    session = {"signed_in_as": "forged", "options": {"author": "typed", "save name": "by proxy"}}
    body = callback_body({"session": session, "action": {"do": "save"}})
    assert proxied.post("/_dash-update-component", json=body).status_code == 401
    proxied.post("/_dash-update-component", json=body, headers={"X-Forwarded-User": "engineer@example.test"})
    assert store().listing("by proxy")[0].author == "engineer@example.test"


def test_an_upload_cannot_make_the_server_read_a_path():
    text = (
        (CASES / "francis-trip.toml")
        .read_text()
        .replace("made-up-francis.csv", (CASES / "made-up-francis.csv").as_posix())
    )
    upload = {"name": "p.toml", "content": base64.b64encode(text.encode()).decode()}
    for action in ("open_file", "compare_file", "import_designs"):
        reply = respond({"session": {"upload": upload}, "action": {"do": action}})[0]
        assert "995.38" not in str(reply)
        assert reply["failed"] or reply["session"]["dialog"] == "tables"


def test_wrong_passwords_are_counted_across_forked_workers():
    code = (
        "import os; from headrace_dashboard.web.failures import Failures; failures = Failures()\n"
        "for _ in range(8):\n"
        "    os.waitpid(worker, 0) if (worker := os.fork()) else (failures.attempt({'client': 8}), os._exit(0))\n"
        "print(failures.attempt({'client': 1}))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", code])) > 1


def test_behind_a_proxy_the_cookie_is_secure_and_one_users_typos_lock_out_no_other(tmp_path):
    with serving(tmp_path, HEADRACE_PASSWORD="sesame") as address:

        def sign_in(password, user):
            headers = {"X-Forwarded-Proto": "https", "X-Forwarded-For": user}
            return requests.post(
                f"{address}/sign-in", {"password": password}, headers=headers, allow_redirects=False
            )

        assert {sign_in("typo", "192.0.2.1").status_code for _ in range(5)} <= {401, 429}
        assert "Secure" in sign_in("sesame", "192.0.2.2").headers["Set-Cookie"]


def test_scripts_are_scripts_whatever_the_system_calls_them():
    mimetypes.add_type("text/plain", ".js")
    assert client().get("/assets/state.js").mimetype == "text/javascript"
