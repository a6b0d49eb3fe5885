"""Writes a program in Clarabel's conic form, with each block as S + t*I for a semidefinite S."""

from math import sqrt

import clarabel
import numpy as np
from scipy import sparse
from typing_extensions import override

from liepost.algebra.semidefinite import SemidefiniteProgram, SemidefiniteSolver


class ClarabelSolver(SemidefiniteSolver):
    @override
    def solve(
        self, program: SemidefiniteProgram, seconds: float
    ) -> tuple[float, list[float]] | None:
        blocks, free, rows = program
        is_diagonal = [i == j for size in blocks for j in range(size) for i in range(j + 1)]
        width = len(is_diagonal) + free + 1
        equations = [*rows, {k: 1 / sum(blocks) for k, d in enumerate(is_diagonal) if d}]
        slacks = [{k: -1, width - 1: 1} if d else {k: -sqrt(2)} for k, d in enumerate(is_diagonal)]
        triples = [(i, k, c) for i, row in enumerate(equations + slacks) for k, c in row.items()]
        i, k, c = zip(*triples, strict=True)
        right, cost = np.zeros(len(equations + slacks)), np.zeros(width)
        right[len(rows)], cost[-1] = 1, -1
        matrix = sparse.csc_matrix((c, (i, k)), shape=(len(right), width))
        cones = [clarabel.ZeroConeT(len(equations))]
        cones += [
            clarabel.PSDTriangleConeT(n) if n > 1 else clarabel.NonnegativeConeT(1) for n in blocks
        ]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit, settings.max_iter = False, max(seconds, 0.01), 60
        # A thread pool would not survive the fork that a time limit makes.
        settings.max_threads, settings.chordal_decomposition_enable = 1, False
        settings.tol_gap_abs = settings.tol_feas = 1e-9
        try:
            solution = clarabel.DefaultSolver(
                sparse.csc_matrix((width, width)), cost, matrix, right, cones, settings
            ).solve()
        except BaseException as error:
            if type(error).__name__ != "PanicException":
                raise
            return None
        z = solution.x
        has_failed = "Infeasible" in str(solution.status) or solution.r_prim > 1e-5
        return None if has_failed or not np.isfinite(z).all() else (z[-1], z[:-1])
