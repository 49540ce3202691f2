"""Records as pandas data frames. pandas is optional."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from son_meta.errors import import_extra

if TYPE_CHECKING:
    from pandas import DataFrame


def frame(
    rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None, numbers: str = ""
) -> "DataFrame":
    """Return a row for each record. A mapping in one becomes columns such as `params.t_0`.

    `columns` are those of a frame with no rows. The columns named in `numbers` are floats even if
    every value is missing.
    """
    pandas = import_extra("pandas", "notebook")
    flat = [_flattened(row) for row in rows]
    found = pandas.DataFrame(flat, columns=None if flat else columns)
    return found.astype({name: float for name in numbers.split() if name in found})


def _flattened(row: Mapping[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in row.items() if not isinstance(value, Mapping)}
    for key in (key for key in row if key not in flat):
        flat |= {f"{key}.{name}": value for name, value in row[key].items()}
    return flat
