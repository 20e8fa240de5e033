"""The call to HiGHS."""

import highspy
import numpy as np

from app.core.errors import SolverError
from app.solvers.lp.programme import Matrices, Optimum

_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "solver": "simplex",
    # Presolve spends minutes on the many parallel columns of one household.
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


def solve_with_highs(lp: Matrices) -> Optimum:
    """Return an optimal vertex. HiGHS's tolerances are absolute, so the numbers are scaled."""
    gains = np.abs(lp.gain[lp.gain != 0])
    money = float(np.median(gains)) if len(gains) else 1.0
    energy = float(np.abs(lp.right).max()) or 1.0
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    rows, columns = lp.matrix.shape
    highs.passModel(
        columns,
        rows,
        lp.matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        lp.gain / money,
        lp.lower / energy,
        lp.upper / energy,
        lp.right / energy,
        lp.right / energy,
        lp.matrix.indptr.astype(np.int32),
        lp.matrix.indices.astype(np.int32),
        lp.matrix.data,
        np.zeros(columns, dtype=np.int32),
    )
    highs.run()
    status = highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        raise SolverError(f"HiGHS ended with '{highs.modelStatusToString(status)}'")
    solution = highs.getSolution()
    values = np.clip(np.array(solution.col_value) * energy, lp.lower, lp.upper)
    return Optimum(values, np.array(solution.row_dual) * money)
