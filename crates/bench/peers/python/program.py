"""A linear program in HiGHS that grows, with a clock that runs only inside HiGHS.

Separation and pricing are written in Python here and would be far faster in a real code, so they
are not charged to the peer at all.
"""

import highspy
import numpy as np
from scipy import sparse

from wire import Floats, Run

# HiGHS's own feasibility tolerance is 1e-7. A smaller violation would be found again and again.
VIOLATION = 2e-7


class OutOfTime(Exception):
    pass


class Program:
    def __init__(self, run: Run, solver: str, time_limit: float, threads: int) -> None:
        self.run = run
        self.highs = highspy.Highs()
        self.time_limit = time_limit
        options = {"output_flag": False, "threads": threads, "time_limit": time_limit}
        # The bound needs no vertex.
        for name, value in {**options, "solver": solver, "run_crossover": "off"}.items():
            self.highs.setOptionValue(name, value)

    def use_primal_simplex(self) -> None:
        self.highs.setOptionValue("simplex_strategy", 4)

    def add_rows(self, matrix: sparse.sparray, lower: Floats, upper: Floats) -> None:
        rows = sparse.csr_array(matrix, dtype=float)
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)

    def add_columns(self, costs: Floats, matrix: sparse.sparray, upper: float = np.inf) -> None:
        columns, count = sparse.csc_array(matrix, dtype=float), len(costs)
        bounds = np.zeros(count), np.full(count, upper)
        entries = columns.nnz, columns.indptr, columns.indices, columns.data
        self.highs.addCols(count, costs, *bounds, *entries)

    def solve(self) -> tuple[float, Floats, Floats]:
        """Returns the minimum, the solution and the multipliers of the rows."""
        self.run.evaluations += 1
        with self.run.timed():
            self.highs.run()
        # Without a vertex, HiGHS sometimes cannot undo its presolve within the tolerances.
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kUnknown:
            self.highs.setOptionValue("run_crossover", "on")
            with self.run.timed():
                self.highs.run()
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kTimeLimit or self.run.seconds > self.time_limit:
            raise OutOfTime
        if status != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS ended as {status}")
        solution = self.highs.getSolution()
        value = self.highs.getInfo().objective_function_value
        return value, np.array(solution.col_value), np.array(solution.row_dual)
