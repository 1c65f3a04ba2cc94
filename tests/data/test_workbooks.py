import datetime as dt
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from dsge_ss.data import read_data
from dsge_ss.errors import DataError

EXPECTED = pd.DataFrame(
    {"y": [1.5, 2.25, 3], "r": [-0.25, np.nan, 0.5]},
    pd.period_range("1996Q1", periods=3, freq="Q", name="date"),
)
ROWS = [
    ["date", " y ", "r"],
    [dt.datetime(1996, 3, 31), 1.5, -0.25],
    [dt.datetime(1996, 6, 30), "2,25", "#N/A"],
    [dt.datetime(1996, 9, 30), 3, 0.5],
]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("name", ["a.xlsx", "a.XLS", "a.csv"])
def test_the_only_sheet_with_numbers_whatever_the_extension(read, name):
    content = workbook(About=[["Notes"]], Data=[["Title"], [], *([None, *row] for row in ROWS)])
    assert_frame_equal(read(content, name), EXPECTED)


def test_the_old_format():
    path = Path(__file__).with_name("made_up.xls")
    assert_frame_equal(read_data(path), EXPECTED)
    assert_frame_equal(read_data(path, sheet="data", cell_range="B2:C4"), EXPECTED.iloc[:2, :1])


def test_choosing_among_sheets(read):
    content = workbook(Other=[["x"], [1], [2]], Data=ROWS)
    with pytest.raises(DataError, match="'Other', 'Data'. Choose one with sheet="):
        read(content)
    with pytest.raises(DataError, match="no sheet 'Dta'. The sheets are"):
        read(content, sheet="Dta")
    assert_frame_equal(read(content, sheet="Data"), EXPECTED)
    assert_frame_equal(read(content, sheet=2), EXPECTED)


def test_every_row_of_a_range_is_an_observation(read):
    content = workbook(Data=[["level", None, "growth"], [1], [2, None, 1], [3, None, 0.5]])
    np.testing.assert_array_equal(read(content, cell_range="$C$1:C99")["growth"], [np.nan, 1, 0.5])


def test_a_formula_without_a_result_is_not_taken_for_missing(read):
    with pytest.raises(DataError, match="row 3, column 'y': '=formula with no saved result'"):
        read(workbook(Data=[["y"], [1], ["=A2+1"], [3]]))


@pytest.mark.parametrize(
    "content", [workbook(Data=ROWS)[:900], b"\xd0\xcf\x11\xe0" + bytes(600)], ids=["xlsx", "xls"]
)
def test_damaged_workbooks(read, content):
    with pytest.raises(DataError, match="damaged"):
        read(content)
