"""What a run found, and its stored form."""

import json
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from son_meta.errors import InputError
from son_meta.files import StrPath, json_text, write_text
from son_meta.notebook.result import result_html, trace_figure, trace_frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FORMAT = "son-meta-result/1"


class TracePoint(NamedTuple):
    """The best cost so far at one moment of a run."""

    evaluations: int
    seconds: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best solution of one run. Its cost is recomputed from scratch by the problem."""

    instance: str
    algorithm: str
    cost: float
    """The number that is minimised."""
    lower_bound: float | None
    optimal: bool
    """True only if proven."""
    params: dict[str, Any]
    """The values used, with relative and fitted ones made absolute."""
    neighbourhoods: dict[str, float]
    seed: int
    evaluations: int
    seconds: float
    stop: str
    """time, evaluations, target, stall, optimal, interrupted, or finished by itself."""
    assignment: Any = field(repr=False)
    """The solution in the problem's own words."""
    solution: tuple[int, ...] = field(repr=False)
    trace: tuple[TracePoint, ...] = field(repr=False)
    """Of feasible solutions only."""
    maximise: bool = False
    violations: dict[str, float] = field(default_factory=dict)
    """The constraints that the solution breaks, and by how much; empty if it is feasible."""
    routes: list[list[str]] | None = field(default=None, repr=False)
    """Under circuits or delays, the path between each pair of providers that has traffic."""
    jobs: int = 1
    """How many searches ran at once. Like the seed, it is needed to repeat the run."""

    @property
    def objective(self) -> float:
        """The cost in the problem's own sense."""
        return 0.0 - self.cost if self.maximise else self.cost

    def to_dict(self) -> dict[str, Any]:
        """Return the result as a JSON document."""
        document = {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}
        document["objective"] = self.objective
        if self.routes is None:
            del document["routes"]
        return document | {"solution": list(self.solution), "trace": [*map(list, self.trace)]}

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        """Rebuild a result from `to_dict`'s document. Other keys are ignored."""
        found = document.get("format") if isinstance(document, dict) else None
        if found != FORMAT:
            raise InputError(f"format is {found!r}, but this version reads {FORMAT!r}")
        try:
            needed = (f.name for f in fields(cls) if f.default is f.default_factory is MISSING)
            values = {f.name: document[f.name] for f in fields(cls) if f.name in document}
            values |= {name: document[name] for name in needed}
            values["solution"] = tuple(values["solution"])
            values["trace"] = tuple(TracePoint(*point) for point in values["trace"])
        except KeyError as error:
            raise InputError(f"the key {error} is missing") from error
        except TypeError as error:
            raise InputError("'solution' or 'trace' has the wrong shape") from error
        # A replan's proof holds only under its pins and charges, so it goes where they do.
        if any(document.get(key) and key not in values for key in ("kept", "move_cost")):
            values |= {"lower_bound": None, "optimal": False}
        return cls(**values)

    def to_frame(self) -> "DataFrame":
        """Return the trace as a pandas data frame."""
        return trace_frame(self.to_dict())

    def plot(self) -> "Figure":
        """Return a matplotlib figure of the best cost against evaluations."""
        return trace_figure(self.to_dict())

    def _repr_html_(self) -> str:
        return result_html(self.to_dict())

    def save(self, path: StrPath) -> None:
        write_text(path, json_text(self.to_dict()))

    @classmethod
    def load(cls, path: StrPath) -> Self:
        document = read_json(path)
        try:
            return cls.from_dict(document)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best solution so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def broken(amounts: Mapping[str, float]) -> dict[str, float]:
    """Return the violations that are above zero, without the specks that summing leaves."""
    return {name: round(amount, 7) or amount for name, amount in amounts.items() if amount}


def read_json(path: StrPath) -> Any:
    """Parse a JSON file in any Unicode encoding."""
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
