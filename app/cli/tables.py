"""Answers as tables for the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.schemas.from_core import Answer


def plain(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Print text to the left and numbers, with two decimals, to the right."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for title, cell in zip(header, rows[0], strict=True):
        justify = "left" if isinstance(cell, str) else "right"
        table.add_column(Text(plain(title)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(plain(c) if isinstance(c, str) else f"{c:z,.2f}") for c in row))
    console = Console()
    Console(width=None if console.is_terminal else 200).print(table)


def money(amount: float, answer: Answer) -> str:
    """Return an amount with the answer's currency."""
    return f"{amount:z,.2f} {plain(answer.get('currency', ''))}".strip()


def print_allocation(answer: Answer) -> None:
    """Print each household's share and savings, then the totals and the certificate."""
    fields = ("id", "share_kwh", "baseline_cost", "cost", "savings")
    print_table(
        ("Household", "Share kWh", "Baseline cost", "Cost", "Savings", "Held back by"),
        (
            (*(home[field] for field in fields), ", ".join(home["binding_limits"]))
            for home in answer["households"]
        ),
    )
    print(
        f"\nSavings: {money(answer['savings'], answer)} of {money(answer['baseline_cost'], answer)}"
        f". Farm income: {money(answer['farm_income'], answer)}.\n"
        f"Shared: {answer['allocated_kwh']:,.2f} kWh; {answer['unallocated_kwh']:,.2f} kWh stay "
        f"at the farm. One more kWh is worth {answer['marginal_value_per_kwh']:.4g}.\n"
        f"The plan is {answer['status']} (gap {answer['optimality_gap']:.1e}, "
        f"solver {answer['solver']})."
    )
