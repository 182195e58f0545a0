"""Runs a problem's exported solvers. Each gives the taps, the values and the statuses."""

import numpy as np

from tests.export.ports import c_library, octave, python_module

OK, NO_BANK, BAD_EDGE, DOUBTFUL = 0, 1, 3, 4


def in_python(folder, _, cases):
    solver = python_module(folder / "python" / "solver.py")
    return solver.solve_with_status(**dict(zip(solver.PARAMETERS, cases.T, strict=True)))


def in_c(folder, scratch, cases):
    solver = c_library(folder / "c" / "solver.c", scratch).solver_best_lowpass
    taps, values = np.full((len(cases), 64), np.nan), np.full((len(cases), 1), np.nan)
    rows = zip(np.ascontiguousarray(cases), taps, values, strict=True)
    status = np.array([solver(*(each.ctypes for each in row)) for row in rows])
    return taps[:, np.isfinite(taps).any(axis=0)], values[:, 0], status


def in_matlab(folder, scratch, cases):
    call = "columns = num2cell(cases, 1); [taps, values, status] = best_lowpass(columns{:})"
    found = octave(folder / "matlab", scratch, call, cases=cases)
    return found["taps"], found["values"][:, 0], found["status"][:, 0]


LANGUAGES = [in_python, in_c, in_matlab]
