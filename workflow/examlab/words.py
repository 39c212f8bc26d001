"""Numbers in words, for people."""


def counted(number: int, noun: str) -> str:
    """Such as "1 run" and "1,300 runs"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    """Such as "30 s", "5 h" and "3 days"."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{round(seconds / length, 1):g} {unit}"
    return f"{seconds:.3g} s"
