"""One analysis, at many values of one input."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from headrace.errors import InputError, refuse
from headrace.project.measured_losses import with_swept
from headrace.project.model import Project, required_project
from headrace.project.paths import place_of
from headrace.readable import Readable
from headrace.results import plain, plain_fields
from headrace.threads import analysed

Found = TypeVar("Found")


def at_each(
    project: Project, changes: Sequence[Mapping[str, Any]], analysis: Callable[[Project], Found]
) -> list[Found | InputError]:
    """The analysis of the design with each set of values, or why it is refused. Every sweep goes through here."""
    return analysed(changes, lambda values: analysis(with_swept(project, values)))


def sweep(
    project: Project, key: str, values: Iterable[Any], analysis: Callable[[Project], Any]
) -> pd.DataFrame:
    """Run an analysis at each value of one input, with all else as it is.

    A friction that is given as a measured loss follows its pipe's size and length, by Manning's law.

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
        A row for each value. The first column is the key's, and the others are the result's plain fields,
        and those of its parts, such as "whole.saving".
        A result that has none, as that of `simulate_hammer`, gives columns such as "EVENT.pressure_rise".
        Where the analysis refuses a value, as for a tunnel too narrow for the flow, its row is empty,
        `passed` is false, and a last column, `refused`, says why.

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
    place_of(required_project(project), key)
    if isinstance(values, str) or not np.iterable(values):
        raise refuse("values", f"must be a list of values, not {values!r}")
    if not callable(analysis):
        raise refuse("analysis", f"must be a function, such as headrace.simulate_surge, not {analysis!r:.40}")
    tried = list(values)
    for value in tried:
        project.with_values({key: value})  # which refuses one that is out of its range
    results = at_each(project, [{key: value} for value in tried], analysis)
    refusals = [result for result in results if isinstance(result, InputError)]
    if refusals and len(refusals) == len(results):
        raise refusals[0]
    rows = [{} if isinstance(result, InputError) else _row(result) for result in results]
    found = pd.DataFrame(rows).drop(columns=key, errors="ignore")
    found.insert(0, key, tried)
    if refusals:
        _mend_flags(found)
        found["refused"] = [str(result) if isinstance(result, InputError) else "" for result in results]
    return found


def _mend_flags(found: pd.DataFrame) -> None:
    """The gap that a refusal leaves is NaN, which would count as true."""
    for name in found:
        if pd.api.types.infer_dtype(found[name]) == "boolean":
            found[name] = found[name].astype("boolean")
    if "passed" in found and found["passed"].dtype == "boolean":
        found["passed"] = found["passed"].fillna(False).astype(bool)


def _row(result: Any) -> Mapping[str, Any]:
    if isinstance(result, pd.Series):
        result = result.to_dict()
    if not (isinstance(result, Mapping) or dataclasses.is_dataclass(result)):
        return {"result": plain(result)}
    fields = plain_fields(result)
    if not isinstance(result, Readable):
        return fields
    parts: dict[Any, Any] = result.summary().to_dict("index") if not fields else _parts(result)
    for part, own in parts.items():
        label = ".".join(part) if isinstance(part, tuple) else part
        fields |= {f"{label}.{name}": value for name, value in own.items()}
    return fields


def _parts(result: Any) -> dict[str, Mapping[str, Any]]:
    """The fields that hold figures of their own, such as a taper's saving or a governor's load step."""
    values = {field.name: getattr(result, field.name) for field in dataclasses.fields(result) if field.repr}
    return {name: plain_fields(part) for name, part in values.items() if dataclasses.is_dataclass(part)}
