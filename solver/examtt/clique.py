"""Exams that all conflict with one another, and so need a slot each."""

from collections.abc import Iterator

import numpy as np

from examtt.instance import Instance, conflicting_pairs

_STARTS = 200
_SCANS = 2_000_000  # candidates looked at, after which no further start is tried


def large_clique(instance: Instance) -> list[int]:
    """A clique found greedily. It proves a lower bound on the slots; a larger one may exist."""
    adjacent = _adjacency(instance)
    busiest = int(np.argmax(np.diff(instance.offsets)))
    best = instance.enrolled[instance.offsets[busiest] : instance.offsets[busiest + 1]].tolist()
    scans = 0
    for start in sorted(range(instance.exams), key=lambda e: -adjacent[e].bit_count())[:_STARTS]:
        clique, candidates = [start], adjacent[start]
        while candidates and len(clique) + candidates.bit_count() > len(best):
            scans += candidates.bit_count()
            _, exam = max(((adjacent[e] & candidates).bit_count(), e) for e in _members(candidates))
            clique.append(exam)
            candidates &= adjacent[exam]
        best = max(best, clique, key=len)
        if scans > _SCANS:
            break
    return sorted(best)


def _adjacency(instance: Instance) -> list[int]:
    """Each exam's neighbours, as the bits of an integer."""
    first, second = np.divmod(conflicting_pairs(instance), instance.exams)
    rows = np.zeros((instance.exams, instance.exams // 8 + 1), np.uint8)
    for a, b in ((first, second), (second, first)):
        np.bitwise_or.at(rows, (a, b // 8), (1 << b % 8).astype(np.uint8))
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def _members(exams: int) -> Iterator[int]:
    while exams:
        yield (exam := exams.bit_length() - 1)
        exams ^= 1 << exam
