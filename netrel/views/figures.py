"""Figures in words. Each says whether it is exact, bounded or sampled."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from netrel.gates.analysis import Analysis
from netrel.model.probability import CONFIDENCE, ErrorFigure


def number(value: float) -> str:
    return "0" if value == 0 else f"{value:.4g}" if value >= 0.01 else f"{value:.3e}"


def _limit(value: float, rounding: str) -> str:
    return number(float(Context(prec=4, rounding=rounding).create_decimal(Decimal(repr(value)))))


def upper(value: float) -> str:
    """Rounded up, so that the printed bound is still a bound."""
    return _limit(value, ROUND_CEILING)


def lower(value: float) -> str:
    return _limit(value, ROUND_FLOOR)


def error_text(error: ErrorFigure) -> str:
    if error.kind == "exact":
        return f"{number(error.value)} (exact)"
    span = f"{lower(error.low)} to {upper(error.high)}"
    if error.kind == "sampled":
        return f"{number(error.value)} (sampled: {span} with {CONFIDENCE:.0%} confidence)"
    if error.low == 0 and error.value == error.high:
        return f"at most {upper(error.high)} (bounded)"
    return f"{number(error.value)} (bounded: {span})"


def activity_text(value: float, interval: tuple[float, float]) -> str:
    low, high = interval
    if low == high:
        return number(value)
    return f"< {upper(high)}" if low == 0 else f"{number(value)} ±{max(high - value, value - low):.2g}"


def standing(analysis: Analysis) -> str:
    return "exact" if analysis.exact else "sampled"


def engine_text(analysis: Analysis) -> str:
    sample = f"{analysis.patterns or 0:,} patterns, seed {analysis.seed}"
    if not analysis.exact:
        return f"{analysis.engine}: activities are sampled, not exact ({sample})"
    rest = f"; multiple faults are sampled ({sample})" if analysis.patterns else ""
    return f"{analysis.engine}: activities are exact{rest}"


def assumption_lines(analysis: Analysis) -> list[str]:
    return [f"{subject}: {words}" for subject, words in analysis.assumptions.items()]
