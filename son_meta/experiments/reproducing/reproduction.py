"""What `reproduce` returns, and its files."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from son_meta.experiments.reproducing import paper
from son_meta.experiments.reproducing.figures import draw_part
from son_meta.experiments.reproducing.parts import Figure, Table1, Table2
from son_meta.files import StrPath, json_text, make_folder, write_text

FORMAT = "son-meta-reproduction/1"


@dataclass(frozen=True)
class Reproduction:
    """The tables and figures that were asked for, under the names table1 to figure5."""

    full: bool
    seed: int
    parts: dict[str, Table1 | Table2 | Figure]

    def to_dict(self) -> dict[str, Any]:
        """Return everything as a JSON document."""
        document: dict[str, Any] = {"format": FORMAT, "full": self.full, "seed": self.seed}
        for name, part in self.parts.items():
            fit = {"k": part.k, "paper_k": paper.K} if isinstance(part, Table2) else {}
            document[name] = asdict(part) | fit | {"finding": part.finding}
        return document

    def save(self, folder: StrPath) -> None:
        """Write results.json and an image of each part, such as table1.png, making the folder."""
        document, *images = output_paths(folder, self.parts)
        write_text(document, json_text(self.to_dict()))
        for part, path in zip(self.parts.values(), images):
            draw_part(part, path)


def output_paths(folder: StrPath, parts: Iterable[str]) -> list[Path]:
    """Make the folder, and return the paths of the document and of each part's image."""
    make_folder(folder)
    return [Path(folder, "results.json"), *(Path(folder, f"{name}.png") for name in parts)]
