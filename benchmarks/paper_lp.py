"""The paper's LP as a peer: Q linear pieces of the battery law in every step, in SciPy's HiGHS."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tests.support.conic import idle_cost
from tests.support.reading import read


def least_cost(request, pieces=21):
    """Return the cost of its plan. It takes only the paper's inputs, as the benchmarks give.

    As in the paper, a step has a variable X, a variable Y, and one row Y ≤ a + b X per piece.
    The first piece is the lossless part, and the others are chords up to the day's highest load.
    """
    day = read(request)
    homes, steps = day.demand.shape
    cells = homes * steps
    rated, alpha = day.rated[:, None], day.alpha[:, None]
    top = np.maximum(day.demand.max(axis=1, keepdims=True), 2 * rated)
    delivered = np.hstack([0 * rated, rated + (top - rated) * np.linspace(0, 1, pieces)])
    drawn = np.maximum(delivered, rated * (delivered / rated) ** alpha)
    slope = np.diff(delivered) / np.diff(drawn)
    offset = delivered[:, :-1] - slope * drawn[:, :-1]

    by_piece = sparse.kron(sparse.eye(cells), np.ones((pieces, 1)))
    by_home = sparse.kron(sparse.eye(homes), np.full((1, steps), day.hours))
    law = sparse.diags(np.repeat(slope, steps, axis=0).ravel()) @ by_piece
    result = linprog(
        np.concatenate([np.zeros(cells), -day.price.ravel() * day.hours, np.zeros(homes)]),
        A_ub=sparse.block_array(
            [
                [-law, by_piece, None],
                [by_home, None, -sparse.eye(homes)],
                [None, None, np.ones((1, homes))],
            ]
        ),
        b_ub=np.concatenate([np.repeat(offset, steps, axis=0).ravel(), [0] * homes, [day.energy]]),
        bounds=np.column_stack(
            [
                np.zeros(2 * cells + homes),
                np.concatenate([np.full(cells, np.inf), day.demand.ravel(), day.capacity]),
            ]
        ),
    )
    return idle_cost(day) + result.fun
