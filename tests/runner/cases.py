"""Run a file as the command line does, and read back what it saved."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from dsge_ss.cli import main

FOLDER = Path(__file__).parent / "dynare"
GAP, GROWTH = ((FOLDER / f"{name}.inc").read_text() for name in ("gap", "growth"))
PRIORS = "estimated_params; rho, beta_pdf, 0.5, 0.2; stderr e, inv_gamma_pdf, 0.4, 2; end;\n"


def run_file(path, out, *flags):
    return main(["run", str(path), "--out", str(out), "--no-figures", "--jobs", "1", *flags])


def run_text(folder, text, *flags):
    """The results go to ``folder / "out"``; the simulated data lie beside the file."""
    shutil.copy(FOLDER / "simulated.csv", folder)
    (folder / "m.mod").write_text(text)
    return run_file(folder / "m.mod", folder / "out", "--overwrite", *flags)


def table(folder, name, **options):
    return pd.read_csv(folder / "out" / "tables" / f"{name}.csv", **{"index_col": 0} | options)


def numbers(path, columns):
    """The named columns of a saved table, or for "*" all that are not labels."""
    rows = list(csv.reader(path.read_text().splitlines()))
    header, has_two = rows[0], rows[0][0] != "" and rows[1][0] == ""
    labels = 2 if header[0] == "horizon" else 1
    kept = range(labels, len(header)) if columns == "*" else map(header.index, columns.split(","))
    kept = list(kept)
    return np.array([[float(row[i] or "nan") for i in kept] for row in rows[1 + has_two :]])
