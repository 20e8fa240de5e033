"""What the product does, from request to answer. The routes and the command line both call it."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import orjson
from pydantic import BaseModel

from app.analysis import settlement
from app.analysis.planner import Planner
from app.analysis.policies import compare_policies
from app.analysis.sweeps import varied
from app.core.budget import budget
from app.core.errors import ImportLimitError, InvalidError
from app.files.day_request import DayRequest, as_list, day_to_plan
from app.files.records import read_records
from app.files.series.grid import aligned, without_gaps
from app.files.series.reader import listed, read_series
from app.files.sources import blaming
from app.files.spreadsheets import require_fit, to_xlsx
from app.files.tables import plan_tables, summary
from app.schemas.analysis import SettlementRequest, SweepRequest
from app.schemas.analysis_answers import comparison_answer, evidence, outcome, settlement_answer
from app.schemas.analysis_checks import require_owners, sweep_faults, swept_households
from app.schemas.checks import count_steps
from app.schemas.files import ImportForm, SeriesForm
from app.schemas.from_core import Answer, allocation_answer, to_json
from app.schemas.parsing import parse
from app.schemas.request import AllocationRequest
from app.schemas.to_core import nested_to_core, to_core
from app.solvers.choice import baseline_gain, solve


def allocate(request: AllocationRequest) -> Answer:
    """Plan a day."""
    day = to_core(request)
    baseline = baseline_gain(day.community)
    solution = solve(day.community, request.solver, request.lp_segments)
    if solution.plan.gain < baseline.sum():
        budget().require_finished()  # An unfinished plan is no help if it is worse than no farm.
    return allocation_answer(day, solution, baseline)


def tabulate(request: AllocationRequest) -> bytes:
    """Plan a day as a spreadsheet."""
    if request.include_schedules:
        require_fit(len(request.households) * count_steps(request), 0)
    answer = orjson.loads(to_json(allocate(request)))
    return to_xlsx([*plan_tables(answer), summary(answer)])


def compare(request: AllocationRequest) -> Answer:
    """Compare the optimum with the usual policies."""
    day, planner = to_core(request), Planner(request.solver, request.lp_segments)
    require_owners(day)
    plans = compare_policies(day.community, planner)
    return comparison_answer(day, planner, plans, baseline_gain(day.community))


def sweep(asked: SweepRequest) -> Answer:
    """Plan a day for each value of one parameter."""
    request = asked.request
    day, planner = nested_to_core(request), Planner(request.solver, request.lp_segments)
    households = swept_households(asked, day)
    planner.afford(day.community, len(asked.values), "/values", "Send the values in several parts.")
    InvalidError.raise_any(sweep_faults(asked, day, households))
    points = []
    keeps_batteries = asked.parameter in ("farm_energy_kwh", "share_kwh")
    baseline = baseline_gain(day.community) if keeps_batteries else None
    for index, value in enumerate(asked.values):
        community = varied(day.community, asked.parameter, value, households)
        try:
            plan = planner.best(community)
        except ImportLimitError as error:
            text = f"With {asked.parameter} at {value:g}: {error} Or leave this value out."
            raise ImportLimitError(text, f"/values/{index}") from None
        own = baseline_gain(community) if baseline is None else baseline
        points.append({"value": value, **outcome(plan, own)})
    return {"parameter": asked.parameter, **evidence(day, planner), "points": points}


def settle(asked: SettlementRequest) -> Answer:
    """Share out a day's gain."""
    request = asked.request
    day, planner = nested_to_core(request), Planner(request.solver, request.lp_segments)
    require_owners(day)
    if asked.samples is not None and asked.rule != "shapley":
        raise InvalidError("Only the rule 'shapley' takes samples. Leave it out.", "/samples")
    try:
        settled = settlement.settle(day.community, planner, asked.rule, asked.samples, asked.seed)
    except ImportLimitError as error:
        raise error.within(day.place) from None
    return settlement_answer(day, planner, asked.rule, settled)


def read(form: SeriesForm) -> Answer:
    """Read a price or meter file."""
    with blaming(form.file, "/file"):
        reading = read_series(form.file.data, form)
        if form.kind == "price" and len(reading.series) > 1:
            names = listed([each.name for each in reading.series])
            raise InvalidError(f"It holds several prices: {names}. Name one in `column`.")
        series = [
            without_gaps(each, None, form.fill_gaps, reading.zone, reading.notes)
            for each in aligned(reading.series)
        ]
    return {
        "start": datetime.fromtimestamp(series[0].start, reading.zone).isoformat(),
        "step_minutes": series[0].step / 60,
        **({"currency": reading.currency} if reading.currency else {}),
        "series": [{"name": each.name, "values": as_list(each.values)} for each in series],
        "notes": reading.notes,
    }


def assemble(form: ImportForm) -> Answer:
    """Build a day's request from a community's files."""
    records = read_records(form)
    built = DayRequest(records, day_to_plan(records))
    to_core(parse(AllocationRequest, to_json(built.request)))
    return {
        "request": built.request,
        "files": records.reports,
        "forecast": list(built.forecast),
        "notes": built.notes(),
    }


ROUTES: dict[str, tuple[Callable[[Any], Answer | bytes], type[BaseModel]]] = {
    "allocations": (allocate, AllocationRequest),
    "spreadsheets": (tabulate, AllocationRequest),
    "comparisons": (compare, AllocationRequest),
    "sweeps": (sweep, SweepRequest),
    "settlements": (settle, SettlementRequest),
    "series": (read, SeriesForm),
    "imports": (assemble, ImportForm),
}
"""Each route under /v1: what it does, and what it takes."""
