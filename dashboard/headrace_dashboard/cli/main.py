"""The commands. Each imports only what it needs, so that an answer comes quickly."""

import gc
import json
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from rich.console import Console, RenderableType
from rich.text import Text

import headrace
from headrace.errors import Fault, InputError, refuse
from headrace.results import plain
from headrace_dashboard.cli import operating, summaries
from headrace_dashboard.cli.console import write_plainly_where_needed

app = typer.Typer(
    help="Design the waterway of a hydropower plant.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

File = Annotated[Path, typer.Argument(help="A project file, or a WHAMO deck.", show_default=False)]
TankNode = Annotated[
    str | None, typer.Option(help="The node of the tank to study. By default, the main tank.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")]


def _load(file: Path, as_written: bool = False) -> "headrace.Project":
    """What was assumed of its tables, or of a deck, goes to standard error, so that it shows beside --json too."""
    from headrace.io.opening import deck_text
    from headrace.io.records.decoding import read_bytes
    from headrace.project.tables import table_notes

    project = headrace.load(file, as_written=as_written)
    is_deck = deck_text(read_bytes(file)) is not None
    notes = project.notes.splitlines() if is_deck else table_notes(project)
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    return project


def _print(
    result: Any, summarise: Callable[[Any], Iterable[RenderableType]], title: str, as_json: bool
) -> None:
    if as_json:
        print(json.dumps(plain(result), allow_nan=False, indent=2))
        return
    console = Console()
    notes = (Text(f"Note: {note}") for note in getattr(result, "notes", ()))
    for part in (Text(title, style="bold"), *summarise(result), *notes):
        console.print(part)


def _add_analysis(name: str, function: str, help: str) -> None:
    @app.command(name, help=help)
    def command(file: File, as_json: AsJson = False) -> None:
        project = _load(file)
        result = getattr(headrace, function)(project)
        _print(result, getattr(summaries, name), project.name, as_json)
        if not getattr(result, "passed", True):
            raise typer.Exit(1)


def _add_tank_study(name: str, function: str, help: str) -> None:
    @app.command(name, help=help)
    def command(file: File, as_json: AsJson = False, tank: TankNode = None) -> None:
        project = _load(file)
        result = getattr(headrace, function)(project, tank=tank)
        _print(result, getattr(summaries, name), project.name, as_json)


_add_analysis("conditions", "design_conditions", "Peak flow, usable drawdown and Thoma's area.")
_add_analysis("surge", "simulate_surge", "The highest and lowest levels in every load case.")
_add_tank_study("taper", "choose_taper", "K1 and K2 of a tapered tank, and the volume saved.")
_add_analysis("economics", "size_conduit", "The conduits that make the cheapest kWh, and their cost.")
_add_analysis("hammer", "simulate_hammer", "Water hammer and overspeed in every event.")
_add_analysis(
    "regulation", "study_regulation", "Starting times, the governor's margins, and the closing time."
)
_add_analysis("fit", "fit_measurements", "The inputs that make the runs match the measurements.")
_add_tank_study("size", "size_tank", "The smallest tank of each type that keeps the limits.")
_add_analysis(
    "check", "check_design", "Every limit with its verdict. Exits with 0 only if the design passes."
)


@app.command("import")
def import_deck(
    deck: Annotated[Path, typer.Argument(help="A WHAMO deck.", show_default=False)],
    as_written: Annotated[
        bool, typer.Option("--as-written", help="With straight schedules, and no cut at column 80.")
    ] = False,
) -> None:
    """Print a WHAMO deck as a project file."""
    sys.stdout.buffer.write(headrace.dumps(_load(deck, as_written)).encode())


def _filters(texts: list[str]) -> dict[str, str]:
    filters = dict[str, str]()
    for text in texts:
        column, equals, wanted = text.partition("=")
        if not (column and equals) or column in filters:
            raise refuse(
                "where", f'"{text}" must be COLUMN=TEXT, such as Station=12, and name its column once'
            )
        filters[column] = wanted
    return filters


def _by_flag(fault: Fault) -> Fault:
    """A fault of an argument, keyed by the flag that gives it."""
    if not fault.key:
        return fault
    return Fault("--" + fault.key.replace("_", "-"), fault.reason)


@app.command()
def record(
    file: Annotated[Path, typer.Argument(help="A text file or Excel workbook.", show_default=False)],
    column: Annotated[str | None, typer.Option(help="The values' heading, or its number from 1.")] = None,
    unit: Annotated[str | None, typer.Option(help="Such as m3/s, l/s, cfs, kW or MW.")] = None,
    date_order: Annotated[
        Literal["ymd", "dmy", "mdy"] | None, typer.Option(help="Of year, month and day.")
    ] = None,
    decimal: Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")] = None,
    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet.")] = None,
    time_column: Annotated[str | None, typer.Option(help="The times' heading, or its number from 1.")] = None,
    first_row: Annotated[int | None, typer.Option(help="The line on which the data start.")] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=TEXT", help="Keep only these rows, such as one station's. May be repeated."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Read a record of flow or load, and say how it was read."""
    try:
        found = headrace.read_record(
            file,
            column=column,
            unit=unit,
            date_order=date_order,
            decimal=decimal,
            sheet=sheet,
            time_column=time_column,
            first_row=first_row,
            where=_filters(where or []),
        )
    except InputError as error:
        raise InputError(map(_by_flag, error.faults)) from None
    _print(found, summaries.record, file.name, as_json)


@app.command()
def report(
    file: File,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The report: .html, or .xlsx for a workbook.")
    ],
    units: Annotated[Literal["si", "us"], typer.Option(help="SI or US customary.")] = "si",
    as_json: AsJson = False,
    prepared_by: Annotated[str, typer.Option(help="For the title block.")] = "",
    checked_by: Annotated[str, typer.Option(help="For the title block.")] = "",
    revision: Annotated[str, typer.Option(help="For the title block. Blank: the file's name.")] = "",
    sections: Annotated[
        str, typer.Option(help='Their names with commas between, or "all". Blank: the usual ones.')
    ] = "",
    compare: Annotated[list[Path] | None, typer.Option(help="An alternative's file. Up to five.")] = None,
) -> None:
    """Write the review report."""
    project = _load(file)
    from headrace_dashboard.editing.session import MOST_COMPARED, Session
    from headrace_dashboard.report.content import gather
    from headrace_dashboard.report.formats import WRITERS
    from headrace_dashboard.report.issue import Issue, sections_named

    writer = WRITERS.get(output.suffix.lower())
    if writer is None:
        raise refuse("--output", f"must end in {' or '.join(WRITERS)}")
    if len(compare or ()) >= MOST_COMPARED:
        raise refuse("--compare", f"takes up to {MOST_COMPARED - 1} files")
    if not sections and output.suffix.lower() == ".xlsx":
        sections = "all"  # a workbook has no pages to spare, so it keeps every series
    chosen = sections_named(sections)
    if compare:
        chosen += ("alternatives",)
    issue = Issue(prepared_by, checked_by, revision or f"The file {file.name}", sections=chosen)
    alternatives = [plain(_load(path)) for path in compare or ()]
    gathered = gather(project, units, issue, Session(compared=alternatives))
    try:
        output.write_bytes(writer(gathered))
    except OSError as error:
        raise refuse("--output", f"cannot write {output}: {error.strerror}") from None
    if as_json:
        print(json.dumps({"report": str(output), "warnings": gathered.warnings}))
    else:
        print(f"Wrote {output}")


@app.command()
def example(name: Annotated[str | None, typer.Argument(help="The example to print.")] = None) -> None:
    """List the shipped examples, or print one."""
    from headrace import examples

    if name:
        sys.stdout.buffer.write(examples.example_text(name).encode())
        return
    for each in examples.example_names():
        print(f"{each:24}{examples.example(each).name}")


@app.command()
def serve(
    file: Annotated[
        Path | None, typer.Argument(help="A project file for new visitors to start from.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(envvar="PORT", min=0, max=65535, help="The port to listen on.")] = 8050,
) -> None:
    """Serve the dashboard."""
    from headrace_dashboard.web.server import serve_locally

    serve_locally(_load(file) if file else None, host, port)


for operation in (operating.backup, operating.restore, operating.prepare):
    app.command()(operation)


def main() -> None:
    write_plainly_where_needed()
    gc.set_threshold(50_000)  # loading the solvers makes many objects, and next to no garbage
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # spares the collector a last pass over them
