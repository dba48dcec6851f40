"""What a result holds, apart from its methods, so that the code that they call can take it too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from modeco.core.arrays import Array, Floats
from modeco.core.problem import Alternatives
from modeco.engine.proof import COMPLETE
from modeco.engine.run import Run
from modeco.storage import run_folder


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ResultData:
    """The attributes of `Result`, whose docstring describes them."""

    front: Floats = field(repr=False)
    solutions: Array = field(repr=False)
    objective_names: tuple[str, ...]
    seed: int
    generations: int
    evaluations: int
    failures: int = 0
    seconds: float
    stop_reason: str
    hypervolume: float | None
    reference_point: tuple[float, ...]
    history: Sequence[Mapping[str, Any]] = field(repr=False)
    _run: Run = field(repr=False)
    _maps: Mapping[str, Floats] = field(repr=False)
    _alternatives: Alternatives = field(default_factory=Alternatives, repr=False)
    _details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    _doubt: str = field(default="", repr=False)
    """Why the front is not proven, if it might have been."""
    _original: run_folder.Original | None = None
    """Set if the result was read from a folder. Its run then has no state, so saving copies the files."""

    @property
    def proven(self) -> bool:
        return self.stop_reason == COMPLETE

    @property
    def utilisation(self) -> float | None:
        return None if self._run.utilisation is None else self._run.utilisation.share
