"""Tables of results beside their targets."""
import textwrap

missed = []


def verdict(what, result, at_most):
    if result <= at_most:
        return "met"
    missed.append(what)
    return "MISSED"


def ms(nanoseconds):
    return f"{nanoseconds / 1e6:.{2 if nanoseconds < 1e7 else 1}f} ms"


def percentile(values, percent):
    return sorted(values)[(len(values) - 1) * percent // 100]


def table(title, method, head, rows):
    """Prints Markdown that also reads well on a terminal."""
    rows = [list(map(str, row)) for row in (head, *rows)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])
    print(f"## {title}\n\n{textwrap.fill(method, 100)}\n")
    for row in rows:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print(flush=True)
