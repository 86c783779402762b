"""Finding where a design just passes."""

from collections.abc import Callable


def edge(
    passes: Callable[[float], bool], good: float, bad: float, within: float, whole: bool = False
) -> float:
    """The last value that passes on the way from a good one to a bad one, by halving. It is one that was tried.

    >>> edge(lambda value: value >= 3, good=8, bad=0, within=1)
    3.0
    """
    while abs(bad - good) > (1 if whole else within):
        middle = float(round((good + bad) / 2)) if whole else (good + bad) / 2
        if passes(middle):
            good = middle
        else:
            bad = middle
    return good
