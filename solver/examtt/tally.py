"""The counts and scores of a run."""

from dataclasses import dataclass, field


@dataclass
class Tally:
    """What a run has counted. ``best`` and ``initial`` are (clashes, penalty)."""

    best: tuple[int, int] | None = None
    initial: tuple[int, int] | None = None  # the best before the first generation
    generations: int = 0
    moves: int = 0
    children: int = 0
    clash_free_children: int = 0
    trace: list[tuple[float, int]] = field(default_factory=list)  # (CPU seconds, penalty)
