"""Files that may hold several instances."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from son_meta import InputError, Problem

Chosen = TypeVar("Chosen", bound=Problem)


def choose(problems: Sequence[Chosen], instance: int | str | None, source: str) -> Chosen:
    """Return the instance with this number, from 1. One is needed where there is a choice."""
    numbers = {str(number): problem for number, problem in enumerate(problems, 1)}
    if len(problems) == 1 and str(instance) in ("None", "1"):
        return problems[0]
    if instance is None:
        raise InputError(
            f"it holds {len(problems)} instances; choose one, as with --reader-option instance=1"
        )
    if str(instance) not in numbers:
        raise InputError(f"`instance` must be from 1 to {len(problems)}, not {instance!r:.40}")
    numbers[str(instance)].name = f"{Path(source).stem}-{instance}"
    return numbers[str(instance)]
