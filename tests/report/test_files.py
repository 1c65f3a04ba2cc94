import csv
import io
import json
import os
import re
import shutil
import subprocess
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsge_ss.errors import DataError, DSGEWarning, StoreError
from dsge_ss.report import tables
from dsge_ss.report.folder import Folder
from dsge_ss.report.page import Page
from tests.report.cases import AWKWARD, record

FRAME = pd.DataFrame({"a": [1.5]})


def written(path, *names, overwrite=False):
    folder = Folder(path, overwrite)
    for name in names:
        folder.add_table(name, FRAME, latex=False)
    folder.write()
    return sorted(each.name for each in (path / "tables").iterdir())


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", " =A1", "\r=A1"])
def test_formulas_stay_text_everywhere_in_a_csv(name):
    frame = pd.DataFrame({name: [name], "x": [-0.1]}, pd.Index([name], name=name))
    rows = list(csv.reader(io.StringIO(tables.to_csv(frame), newline="")))
    assert rows == [[f"'{name}", f"'{name}", "x"], [f"'{name}", f"'{name}", "-0.1"]]


@given(st.lists(st.floats(), min_size=1, max_size=5))
def test_csv_keeps_every_digit(values):
    text = tables.to_csv(pd.DataFrame({"x": values}))
    _, *rows = csv.reader(text.splitlines())
    np.testing.assert_array_equal([float(cell or "nan") for _, cell in rows], values)


@given(st.text(alphabet="\\{}$%&#_^~[]*<\n aβ"))
def test_latex_text_has_no_commands_but_ours(text):
    ours = r"\\text(backslash|asciitilde|asciicircum|less)\{\}|\\[{}$%&#_]|\{[][*]\}|\$\\beta\$"
    assert set(re.sub(ours, "", tables.tex_text(text))) <= set(" a")


def test_small_and_special_numbers_are_shown():
    values = [0.00078, -0.0042, 1234.56789, -1e-17, np.nan, np.inf, 3, True]
    html = tables.to_html(pd.DataFrame({"x": pd.Series(values, dtype=object)}))
    shown = ["7.8e−04", "−0.0042", "1234.568", "0.000", "", "∞", "3", "yes"]
    assert re.findall("<td>(.*?)</td>", html) == shown


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(folder, tmp_path):
    names = [AWKWARD, "[1em]", "*", "Hloušek β", "a\n\nb", "^^41"] * 8
    columns = pd.MultiIndex.from_product([names[:2], names[2:4]])
    texts = [tables.to_latex(pd.DataFrame(-np.inf, names, columns))]
    texts += [path.read_text(encoding="utf-8") for path in (folder / "tables").glob("*.tex")]
    head = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([head, *texts, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-draftmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0 and len(texts) > 10, run.stdout[-1000:]


def test_file_names_are_plain_and_distinct(tmp_path):
    found = written(tmp_path, "../../up", "Y", "y", "y_2", "CON", "", "-rf", "x" * 300)
    stems = ["con_", "rf", "unnamed", "up", "x" * 60, "y", "y_2", "y_2_2"]
    assert found == [f"{stem}.csv" for stem in stems]


def test_overwriting_removes_only_the_earlier_result(tmp_path):
    (tmp_path / "draws").mkdir()
    (tmp_path / "draws" / "chain").touch()
    (tmp_path / "notes.txt").touch()
    written(tmp_path, "old", "both")
    (tmp_path / "tables" / "mine.csv").touch()
    edited = record(tmp_path)
    edited["files"] += ["notes.txt", "tables/../notes.txt", "draws/chain"]
    (tmp_path / "record.json").write_text(json.dumps(edited))
    with pytest.raises(StoreError, match="already holds"):
        Folder(tmp_path)
    assert written(tmp_path, "both", overwrite=True) == ["both.csv", "mine.csv"]
    assert (tmp_path / "notes.txt").exists() and (tmp_path / "draws" / "chain").exists()


def test_the_users_own_inputs_are_never_replaced(tmp_path):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "inputs" / "data.csv").touch()
    with pytest.raises(StoreError, match="no part of an earlier result"):
        Folder(tmp_path, overwrite=True)


def test_a_result_that_appears_meanwhile_is_kept(tmp_path):
    slow = Folder(tmp_path)
    written(tmp_path, "quick")
    with pytest.raises(StoreError, match="already holds"):
        slow.write()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").touch()
    for out in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(StoreError, match="file is not a folder"):
            Folder(out, overwrite=True)


def test_a_full_disk_leaves_the_earlier_result(tmp_path, monkeypatch):
    written(tmp_path, "old")

    def full(*_):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    with pytest.raises(StoreError, match="No space"):
        written(tmp_path, "new", overwrite=True)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["old.csv", "record.json", "tables"]


def test_failures_and_warnings_go_on_the_page(tmp_path):
    page = Page("title", Folder(tmp_path))
    with page.section("expected"):
        warnings.warn("Look here.", DSGEWarning, stacklevel=1)
        raise DataError("Too few.")
    with pytest.warns(DSGEWarning, match="unexpectedly: KeyError"), page.section("unexpected"):
        raise KeyError("lost")
    text = page.write().read_text(encoding="utf-8")
    assert "Look here." in text and "could not be computed. Too few." in text
    assert len(record(tmp_path)["omitted"]) == 2
