"""An agency's own limits of its estimate of natural-origin spawners."""


def natural_limits(fish: float, lower: float | None, upper: float | None) -> dict[str, float]:
    """The columns to store, if the limits enclose the estimate. Symmetric ones can go below 0."""
    if lower is None or upper is None or not lower <= fish <= upper != lower:
        return {}
    return {"natural_lower": max(lower, 0), "natural_upper": upper}
