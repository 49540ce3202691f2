"""Which evaluator and which moves a shape has, and how often each move is worth drawing."""

from collections.abc import Callable
from typing import Any

import numpy as np

from son_meta.model.engine import sequence_moves, value_moves
from son_meta.model.engine.kit import Kit
from son_meta.model.engine.sequences import SequencesEvaluator
from son_meta.model.engine.values import ValuesEvaluator
from son_meta.model.statement.parts import Part
from son_meta.model.statement.shapes import Lists, Shape, Values
from son_meta.search.evaluator import Evaluator, Neighbourhood

OWN_WEIGHT = 3.0


def evaluator(shape: Shape, parts: list[Part], original: Evaluator | None = None) -> Evaluator:
    kit = Kit(shape, parts, original)
    return (ValuesEvaluator if isinstance(shape, Values) else SequencesEvaluator)(kit)


def neighbourhoods(shape: Shape) -> dict[str, Callable[[Any], Neighbourhood]]:
    if isinstance(shape, Values):
        return {
            "change": value_moves.Change,
            "swap": value_moves.Swap,
            "rebuild": value_moves.Reassign,
        }
    return {
        "insert": sequence_moves.Insert,
        "reverse": sequence_moves.Reverse,
        "swap": sequence_moves.Swap,
        "exchange": sequence_moves.Exchange,
        **({"split": sequence_moves.Split} if isinstance(shape, Lists) else {}),
        "rebuild": sequence_moves.Reinsert,
    }


def own_move(shape: Shape, part: Part, evaluator: Any) -> Neighbourhood:
    kit = Kit(shape, [part])
    make: Any = (
        value_moves.OwnChange if isinstance(shape, Values) else sequence_moves.OwnRearrangement
    )
    return make(evaluator, kit.bind(part, kit.longest))


def default_mix(shape: Shape, parts: list[Part]) -> dict[str, float]:
    if isinstance(shape, Values):
        # A swap pays where one change upsets a balance, which one item or a pair cannot state.
        balanced = any(_may_balance(part) for part in parts)
        mix = {"change": 5.0, "swap": 5.0} if balanced else {"change": 10.0}
    elif any(part.per == "step" for part in parts):
        mix = {"insert": 4.0, "reverse": 3.0, "exchange": 2.0, "swap": 1.0}
    else:
        mix = {"insert": 6.0, "swap": 3.0, "exchange": 0.5, "reverse": 0.5}
    if isinstance(shape, Lists):
        mix |= {"swap": 3.0, "split": 0.2}
    return mix | {part.name: OWN_WEIGHT for part in parts if part.per == "move"}


def _may_balance(part: Part) -> bool:
    return part.per in ("total", "solution") or np.diff(part.starts).max(initial=0) > 2
