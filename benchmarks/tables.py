"""Markdown tables, and the forms of their cells."""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def with_error(value, error, digits=3):
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def loss_and_exceedances(loss, exceeded):
    """Return a cell such as "0.91 (1.5)": a loss, and the exceedances divided by those expected."""
    return f"{loss:.2f} ({exceeded:.1f})"
