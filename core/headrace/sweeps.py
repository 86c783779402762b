"""One analysis, at many values of one input."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from headrace.errors import InputError
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.readable import Readable
from headrace.results import plain, plain_fields
from headrace.threads import analysed


def sweep(
    project: Project, key: str, values: Iterable[Any], analysis: Callable[[Project], Any]
) -> pd.DataFrame:
    """Run an analysis at each value of one input, with all else as it is.

    A friction that is given as a measured loss stays that loss, whatever the pipe's size or length.
    To sweep those, give it by a law, such as Manning's.

    Parameters
    ----------
    project : Project
    key : str
        The input's dotted path, as for `Project.with_values`.
    values : iterable
        In the key's own unit, which is SI.
    analysis : callable
        Takes a project, as `simulate_surge` does. It may also return a number, or a dict of them.

    Returns
    -------
    pandas.DataFrame
        A row for each value. The first column is the key's, and the others are the result's plain fields.
        A result that has none, as that of `simulate_hammer`, gives columns such as "EVENT.pressure_rise".
        Where the analysis refuses a value, as for a tunnel too narrow for the flow, its row is empty
        and a last column, `refused`, says why.

    Raises
    ------
    InputError
        If the key leads nowhere, a value is out of its range, or the analysis refuses every value.

    Examples
    --------
    >>> from headrace import example, simulate_surge
    >>> found = sweep(example("enomoto"), "tank.shape.k1_per_m", [0.003, 0.01], simulate_surge)
    >>> found["highest_level_m"].round(1).tolist()
    [142.5, 138.8]
    """
    place_of(project, key)
    tried = list(values)
    results = analysed([project.with_values({key: value}) for value in tried], analysis)
    refusals = [result for result in results if isinstance(result, InputError)]
    if refusals and len(refusals) == len(results):
        raise refusals[0]
    rows = [{} if isinstance(result, InputError) else _row(result) for result in results]
    found = pd.DataFrame(rows).drop(columns=key, errors="ignore")
    found.insert(0, key, tried)
    if refusals:
        found["refused"] = [str(result) if isinstance(result, InputError) else "" for result in results]
    return found


def _row(result: Any) -> Mapping[str, Any]:
    if not (isinstance(result, Mapping) or dataclasses.is_dataclass(result)):
        return {"result": plain(result)}
    fields = plain_fields(result)
    if fields or not isinstance(result, Readable):
        return fields
    parts = result.summary().to_dict("index")
    return {f"{part}.{name}": value for part, own in parts.items() for name, value in own.items()}
