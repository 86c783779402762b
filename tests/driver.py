"""Starting a real server, and using it through a real browser as a person would."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

from headrace.solvers.jit.cache import ready_mark

FLAGS = ["--disable-background-networking"]
# No page of a test lives long enough to repay V8's slowest compiler, or a graphics card made of software.
FOR_SHORT_VISITS = ["--disable-gpu", "--js-flags=--no-turbofan --no-flush-bytecode --min-semi-space-size=32"]
WINDOW = {"width": 1440, "height": 900}
# Playwright's own wait for a selector looks again after pauses that grow to half a second.
UNTIL = """([selector, present]) => new Promise((done) => {
    const watcher = new MutationObserver(look);
    function look() {
        if (Boolean(document.querySelector(selector)) !== present) return;
        watcher.disconnect();
        done(true);
    }
    watcher.observe(document, { subtree: true, childList: true, attributeFilter: ["class", "data-busy"] });
    look();
})"""


def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, "the browser tests need Chromium on PATH, or its path in CHROMIUM; `make test` installs it"
    return found


def launch(playwright):
    return playwright.chromium.launch(executable_path=chromium(), args=FLAGS)


def new_context(browser, width=WINDOW["width"], height=WINDOW["height"], **settings):
    """With nothing cached or stored."""
    return browser.new_context(viewport={"width": width, "height": height}, **settings)


def kept_context(playwright, folder):
    """With a cache on disk, which spares it most of the time that it takes to read Plotly."""
    return playwright.chromium.launch_persistent_context(
        folder, executable_path=chromium(), args=FLAGS + FOR_SHORT_VISITS, viewport=WINDOW
    )


@contextlib.contextmanager
def serving(folder, *arguments, **settings):
    """Run `headrace serve` on a free port of loopback, with its own database, and give its address."""
    environment = {key: value for key, value in os.environ.items() if not key.startswith("HEADRACE_")}
    environment |= {"DATABASE_URL": f"sqlite:///{Path(folder) / 'designs.sqlite3'}"} | settings
    command = [Path(sys.executable).with_name("headrace"), "serve", "--port", "0", *arguments]
    if not ready_mark().exists():
        subprocess.run([command[0], "prepare"], check=True)
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True, cwd=folder) as server:
        try:
            yield next(match[0] for line in server.stdout if (match := re.search(r"http://[\d.]+:\d+", line)))
        finally:
            server.terminate()


class Visitor:
    """One person's browser. It notes every console error and every request to another host."""

    def __init__(self, context, address, page=None):
        self.address, self.problems = address, []
        self.context = context
        self.page = page = page or self.context.new_page()
        page.set_default_timeout(120_000)  # the report of a large plant takes its time on a busy machine
        own = (address, "blob:", "data:", "file:")
        self.listeners = {
            "console": lambda message: message.type == "error" and self.problems.append(message.text),
            "pageerror": lambda error: self.problems.append(str(error)),
            "request": lambda request: request.url.startswith(own) or self.problems.append(request.url),
        }
        for event, listener in self.listeners.items():
            page.on(event, listener)

    def wait(self):
        self.page.wait_for_function(UNTIL, arg=["body.ready:not([data-busy])", True])
        return self

    def visit(self, path="/"):
        self.page.goto(self.address + path)
        return self.wait()

    def go(self, title):
        self.page.locator("nav").get_by_role("link", name=title, exact=True).click()
        return self.wait()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()
        return self.wait()

    def field(self, key):
        field = self.page.locator(f'[name="{key}"]').last
        field.evaluate("e => { while (e = e.parentElement?.closest('details')) e.open = true }")
        return field

    def type(self, key, text):
        self.field(key).select_text()
        self.field(key).press_sequentially(text) if text else self.field(key).press("Delete")
        return self.wait()

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).last.select_option(value)
        return self.wait()

    def pick(self, name):
        """Click a part of the schematic, by the name written at it."""
        self.page.locator(".schematic text").get_by_text(name, exact=True).click()
        return self.wait()

    def example(self, name):
        self.press("Open").page.locator(f"""[data-action*='"name":"{name}"']""").click()
        return self.wait()

    def upload(self, label, name, content):
        self.page.get_by_label(label).last.set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": content}
        )
        return self.wait()

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        self.wait()
        return started.value.suggested_filename, Path(started.value.path()).read_bytes()

    def text(self, selector="#summary"):
        return self.page.locator(selector).first.inner_text().replace("\u00a0", " ")

    def headline(self, label):
        card = self.page.locator(".headlines > *", has=self.page.locator(".label", has_text=label)).first
        return float(card.locator(".value").inner_text().split()[0].replace(",", "").replace("−", "-"))

    def plotted(self, slot, name, test="ys => true"):
        """The values of a line, once the graph holds one of that name that passes the test."""
        script = f"""name => {{
            const trace = document.querySelector('#graph-{slot} .js-plotly-plot')?._fullData?.find(t => t.name === name);
            const ys = trace && Array.from(trace.y).filter(Number.isFinite);
            return ys && ({test})(ys) && ys }}"""
        return self.page.wait_for_function(script, arg=name).json_value()

    def finish_job(self):
        self.page.wait_for_function(UNTIL, arg=["progress", False], timeout=600_000)
        return self.wait()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def callback_body(request, job=False):
    """What the browser posts for a screen, or for a step of a job."""
    if job:
        outputs = {"output": "job-reply.data", "outputs": {"id": "job-reply", "property": "data"}}
    else:
        targets = [("reply", "data"), *((f"graph-{slot}", "figure") for slot in range(6))]
        outputs = {
            "output": f"..{'...'.join(map('.'.join, targets))}..",
            "outputs": [{"id": i, "property": p} for i, p in targets],
        }
    source = "job-request" if job else "request"
    return outputs | {
        "inputs": [{"id": source, "property": "data", "value": request}],
        "changedPropIds": [f"{source}.data"],
    }
