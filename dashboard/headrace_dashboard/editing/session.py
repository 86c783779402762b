"""All that one browser tab knows. It travels with each request; the server keeps none of it."""

import base64
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import orjson
from pydantic import Base64Bytes, BaseModel, Field

from headrace.errors import InputError, refuse
from headrace.messages import Message
from headrace.project.model import Project
from headrace.results import plain
from headrace_dashboard.editing.draft import Draft, Path, project_of
from headrace_dashboard.units import System

MOST_COMPARED = 6

# What a button gives its action: the action's name under "do", and whatever else that one takes.
Arguments: TypeAlias = dict[str, Any]


class Upload(BaseModel):
    """A file that the user has chosen."""

    name: str
    content: Base64Bytes


class JobState(BaseModel):
    """Long work, as assets/jobs.js keeps it."""

    fingerprint: str = ""  # of all that it depends on
    steps: int = 1
    parts: list[Any] = []  # the result of each step so far
    running: bool = False
    error: str = ""

    @property
    def finished(self) -> bool:
        return len(self.parts) == self.steps


class Session(BaseModel):
    """An action changes this in place, and the browser takes the changes."""

    path: str = "/"
    design: Draft = {}
    good: Draft | None = None  # the last design that gave results
    outline: Draft = {}  # of a new plant
    pending: Draft = {}  # an uploaded project that waits for the tables that it names
    options: dict[str, str] = {}  # tabs, pickers and other text that is no part of the design
    units: System = "si"
    theme: Literal["light", "dark"] = "light"
    presenting: bool = False  # large type, and no inputs
    helping: bool = False  # every input's help is shown, not only that of the one in focus
    welcome: bool = False  # a first visit's line has yet to be dismissed
    window_px: int = Field(default=1440, ge=0, exclude=True)  # its width, for keeping labels apart
    origin: str = Field(default="", exclude=True)  # the address at which the browser finds the server
    dialog: str = ""
    baseline: Draft | None = None
    compared: list[Draft] = Field(default=[], max_length=MOST_COMPARED)
    jobs: dict[str, JobState] = {}
    revision: str | None = None  # the saved revision that the design came from
    save_token: str = ""  # changes after each save, so that one that is sent twice is known
    upload: Upload | None = Field(default=None, exclude=True)
    hurried: bool = Field(default=False, exclude=True)  # the browser will ask again for what is slow
    summary_only: bool = Field(default=False, exclude=True)  # while the plots are still on their way
    printing: bool = Field(default=False, exclude=True)  # for a report, which has nothing to click
    signed_in_as: str = Field(default="", exclude=True)  # set by the server alone
    # For the user, once.
    message: str = Field(default="", exclude=True)
    kept: bool = Field(default=False, exclude=True)  # the design is now as it stands in a file or revision
    download: dict[str, str] | None = Field(default=None, exclude=True)  # a name, and content in base 64

    def project(self) -> Project:
        """The design, for an action that needs all of it to be valid."""
        try:
            return project_of(self.design)
        except InputError as error:
            raise refuse("", Message("Mend the marked input first. ", str(error.faults[0]))) from None

    def usable_project(self) -> Project:
        """The design, or while it has faults the last good one."""
        try:
            return self.project()
        except InputError:
            if self.good is None:
                raise
            return project_of(self.good)

    def open_draft(self, draft: Draft, revision: str | None = None) -> None:
        """Replace the design, and forget all that was of the old one."""
        self.design = draft
        self.good = None
        self.revision = revision
        self.dialog = ""
        self.jobs = {}

    def open(self, project: Project, revision: str | None = None) -> None:
        """Start on another design."""
        self.open_draft(plain(project), revision)
        self.kept = True
        self.welcome = False
        self.options = {key: value for key, value in self.options.items() if key == "author"}

    def begin_import(self, path: Path) -> None:
        """Open the dialog that reads the uploaded file into the table at this path."""
        self.options = {key: value for key, value in self.options.items() if not key.startswith("import:")}
        self.options["import:path"] = orjson.dumps(path).decode()
        self.dialog = "import"

    def send(self, stem: str, suffix: str, content: bytes) -> None:
        """Have the browser save a file, named after the user's own text."""
        name = "".join(c if c.isalnum() else " " for c in stem)
        self.download = {
            "name": ("-".join(name.split())[:80] or "headrace") + suffix,
            "content": base64.b64encode(content).decode(),
        }


Action: TypeAlias = Callable[[Session, Arguments], None]


def by_name(*actions: Action) -> dict[str, Action]:
    """Buttons ask for an action by the name of its function."""
    return {action.__name__: action for action in actions}
