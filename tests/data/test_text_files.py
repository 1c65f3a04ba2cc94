import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from dsge_ss.data import read_data
from dsge_ss.errors import ArgumentError, DataError, DSGEError, DSGEWarning

BODY = "1996Q1,1234.5,-0.25\n1996Q2,1240,0.5\n1996Q3,1250.75,1.125\n"
CLEAN = "date,y,r\n" + BODY
UNDATED = "y,r\n1234.5,-0.25\n1240,0.5\n1250.75,1.125\n"
EXPECTED = pd.DataFrame(
    {"y": [1234.5, 1240, 1250.75], "r": [-0.25, 0.5, 1.125]},
    pd.period_range("1996Q1", periods=3, freq="Q", name="date"),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
PROPERTY = settings(
    deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)

SAME = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"]},
    "code page": ("Čtvrtletní údaje\n" + CLEAN).encode("cp1250"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "thousands points": EUROPEAN.replace(";12", ";1.2"),
    "thousands spaces": EUROPEAN.replace(";12", ";1\u202f2"),
    "thousands commas": CLEAN.replace(",", ";").replace(";12", ";1,2"),
    "quoted": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "sep line": "sep=;\n" + EUROPEAN,
    "minus sign": CLEAN.replace("-", "\u2212"),
    "brackets": CLEAN.replace("-0.25", "(0.25)"),
    "titles": "Output, rates; 1996\nExported,2024-01-05\nRows,3\n\n" + CLEAN,
    "units": "date,y,r\n,(mil. CZK),%\n" + BODY,
    "units with figures": "date,y,r\n(quarter),(1000),(2015=100)\n" + BODY,
    "dashes": "date,y,r\n,-,-\n" + BODY,
    "groups": "Key,Values,Values\n" + CLEAN,
    "comments": "# made by a script\n" + CLEAN + "# end\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "footer": CLEAN + "Total,3725.25,1.375\n\nSource: our own, made up\n",
    "stray spaces": CLEAN.replace(",", " ,\xa0"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "newest first": "date,y,r\n" + "".join(reversed(BODY.splitlines(keepends=True))),
    "unnamed dates": ",y,r\n" + BODY,
    "row labels of R": "y,r\n" + BODY,
    "row numbers": EXPECTED.reset_index().to_csv(),
    "dates last": EXPECTED.assign(when=EXPECTED.index).to_csv(index=False),
    "dates across": EXPECTED.T.to_csv(),
    "long": EXPECTED.reset_index().melt("date").to_csv(index=False),
    "year and quarter": "Year,Quarter,y,r\n" + BODY.replace("Q", ",").replace("\n1996", "\n"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
}


@pytest.mark.parametrize("form", SAME)
def test_every_ordinary_form_gives_the_clean_result(read, form):
    assert_frame_equal(read(SAME[form]), EXPECTED, check_exact=True)


@pytest.mark.parametrize(
    "content",
    [
        UNDATED,
        "# " + UNDATED.replace(",", " "),
        "Title\n\n" + UNDATED.replace("\n", "\n\n") + "Source: none\n",
        EXPECTED.reset_index(drop=True).to_csv(),
        "obs,y,r\n" + BODY.replace("1996Q", ""),
    ],
)
def test_undated_files_get_a_range_or_the_given_start(read, content):
    assert_frame_equal(read(content), EXPECTED.reset_index(drop=True), check_index_type=True)
    assert_frame_equal(read(content, start="1996Q1"), EXPECTED)


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "NaN", "#N/A", ".", ":", "..", "\u2013", "null"])
def test_marks_of_missing_values(read, mark):
    assert_frame_equal(read(CLEAN.replace("1240", mark)), EXPECTED.replace(1240, np.nan))


def test_a_skipped_row_number_is_a_missing_observation(read):
    assert read("obs,y\n1,5\n2,6\n3,7\n5,8\n")["y"].fillna(0).tolist() == [5, 6, 7, 0, 8]


def test_one_column_with_decimal_commas(read):
    assert read("y\n0,5\n1,25\n-2\n")["y"].tolist() == [0.5, 1.25, -2]


@pytest.mark.parametrize(
    ("content", "argument", "value", "expected"),
    [
        ("date;y\n1996Q1;1,234\n1996Q2;2,345\n", "decimal", ",", [1.234, 2.345]),
        ("date;y\n1996Q1;1.234\n1996Q2;987\n", "decimal", ",", [1234, 987]),
        ("y,r\n1,2\n,\n3,4\n", "blank_rows", "missing", [1, np.nan, 3]),
        ("y,r\n,\n1,2\n3,4\n", "blank_rows", "missing", [np.nan, 1, 3]),
        ("y\n1\n\n3\n", "blank_rows", "skip", [1, 3]),
        ("date,y\n1996Q1,1\n1996Q2,x\n", "missing", "x", [1, np.nan]),
        ("y,r\n1,x\n2,3\n", "columns", "Y", [1, 2]),
        ("1,2\n3,4\n", "names", ["y", "r"], [1, 3]),
        ("1996Q1,2\n1996Q2,4\n", "names", ["y"], [2, 4]),
        ("y,r\nout,rate\n1,2\n3,4\n", "names", ["y", "r"], [1, 3]),
        ("a,b\n1,2\n3,4\nc,d\n5,6\n7,8\n9,9\n", "cell_range", "1:3", [1, 3]),
        ("růst\n1\n2\n".encode("cp1250"), "encoding", "cp1250", [1, 2]),
        ("a,b,y\n1996Q1,1997Q1,1\n1996Q2,1997Q2,2\n", "date_column", "b", [1, 2]),
    ],
)
def test_the_message_names_the_argument_that_settles_it(read, content, argument, value, expected):
    with pytest.raises(DataError, match=f"{argument}="):
        read(content)
    np.testing.assert_array_equal(read(content, **{argument: value}).iloc[:, 0], expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1240", "12x0"), r"data.csv: line 3, column 'y': '12x0' is not a number"),
        (CLEAN.replace("1240", "1e999"), "line 3, column 'y': the value is infinite"),
        (CLEAN.replace("1240", "124²"), "'124²' is not a number"),
        (CLEAN.replace("Q3", "Q1"), r"duplicate date 1996Q1 \(line 2, line 4\)"),
        (CLEAN.replace("Q3", "Q5"), "line 4: '1996Q5' is not a date"),
        (CLEAN.replace("1996Q1", ""), "line 2: the date is missing"),
        (CLEAN.replace("1240,", ""), "line 3 has 2 fields where 3"),
        (CLEAN.replace("0.5", "0,5"), "line 3 has 4 fields where 3"),
        (CLEAN.replace("1240", '"1240'), "line 3 .* quotation mark"),
        (CLEAN.replace(",r", ",y"), "several columns are called 'y'"),
        (EUROPEAN.replace("0,5", "0.5"), "decimal point but .* decimal comma"),
        ("y\n5%\n6%\n7\n", "percent signs"),
        ("y\n1\nabc\n3\n", "line 3"),
        ("y\n1\n2\nabc\n", "line 4, column 'y'"),
        ("y,r\nn.v.,n.v.\n2,3\n4,5\n", "line 2, column 'y'"),
        ("y\n#VALUE!\n2\n3\n", "line 2, column 'y'"),
        ("y,r\nabout 1.5,\n2,3\n4,5\n", "line 2, column 'y'"),
        ("y,r\n1,2\n3,4\nabout 5,\n", "line 4, column 'y'"),
        ("when,y\nlate 1996,1\nearly 1996,2\n", "'late 1996' is not a date"),
        ("", "empty"),
        ("date,y\n", "no numbers"),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        (b"\x89PNG\0\0\0\1" + bytes(range(256)), "neither text"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_names_survive_code_pages_that_agree(read):
    assert list(read("Období;úrok\n1996Q1;1\n1996Q2;2\n".encode("cp1250"))) == ["úrok"]


def test_numeric_codes_for_missing_values(read):
    assert read("y\n-999.0\n2\n", missing=[-999])["y"].isna().tolist() == [True, False]


def test_text_columns_are_left_out_with_a_warning(read):
    with pytest.warns(DSGEWarning, match="left out: country"):
        assert_frame_equal(read(EXPECTED.assign(country="CZ").to_csv()), EXPECTED)


def test_start_must_agree_with_the_file(read):
    with pytest.raises(DataError, match="begin in 1996Q1, but start=2000Q1"):
        read(CLEAN, start="2000Q1")
    assert str(read(CLEAN, start="2000Q1", date_column=False).index[-1]) == "2000Q3"


@pytest.mark.parametrize(
    "options",
    [
        {"freq": "often"},
        {"decimal": ";"},
        {"separator": ";;"},
        {"cell_range": "D9:A1"},
        {"encoding": "none-such"},
        {"start": "soon"},
        {"names": ["a", "a"]},
        {"date_column": 0},
    ],
)
def test_bad_arguments(read, options):
    with pytest.raises(ArgumentError, match=next(iter(options))):
        read(CLEAN, **options)


def test_finding_the_file(tmp_path):
    (tmp_path / "us.csv").write_text(CLEAN)
    assert_frame_equal(read_data(tmp_path / "us"), EXPECTED)
    with pytest.raises(DataError, match="no such file. Did you mean 'us.csv'"):
        read_data(tmp_path / "usa.csv")
    with pytest.raises(DataError, match="folder"):
        read_data(tmp_path)
    (tmp_path / "us.m").write_text("y = [1 2];")
    with pytest.raises(DataError, match="us.m, us.csv. Give the extension"):
        read_data(tmp_path / "us")


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_an_archive_of_one_table(read):
    assert_frame_equal(read(zipped({"README.txt": "", "q.csv": CLEAN}), "a.zip"), EXPECTED)


def understated(archive):
    """Make an archive's directory claim that its last file is tiny."""
    position = archive.rindex(b"PK\x01\x02") + 24
    return archive[:position] + (5).to_bytes(4, "little") + archive[position + 4 :]


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"1" * 20_000_001, "20 MB"),
        (lambda: gzip.compress(b"1" * 20_000_001, 1), "20 MB"),
        (lambda: zipped({"[Content_Types].xml": bytes(100_000_001)}), "100 MB"),
        (lambda: understated(zipped({"[Content_Types].xml": bytes(100_000_001)})), "100 MB"),
        (lambda: "1," * 2_000_001, "2,000,000 cells"),
        (lambda: "a," * 3000 + "\n1" * 3000, "2,000,000 cells"),
    ],
)
def test_limits(read, make, limit):
    with pytest.raises(DataError, match=f"limit of {limit}"):
        read(make())


@settings(PROPERTY, max_examples=60)
@given(
    st.lists(st.tuples(*[st.floats(allow_infinity=False)] * 2), min_size=2, max_size=8),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (";", "."), (" ", ".")]),
    st.booleans(),
)
def test_what_pandas_writes_comes_back_exactly(read, rows, marks, newest_first):
    index = pd.period_range("1999Q3", periods=len(rows) + 1, freq="Q", name="date")
    frame = pd.DataFrame([(0.5, 0.5), *rows], index, ["y", "r"])
    saved = frame[::-1] if newest_first else frame
    text = saved.to_csv(sep=marks[0], decimal=marks[1], na_rep="NA")
    assert_frame_equal(read(text), frame, check_exact=True)


@pytest.mark.filterwarnings("ignore::dsge_ss.errors.DSGEWarning")
@settings(PROPERTY, max_examples=200)
@given(
    st.sampled_from([text for text in SAME.values() if isinstance(text, str)]),
    st.integers(0, 80),
    st.integers(0, 12),
    st.text(',;\t\n "0159.-Q:/#y', max_size=4),
)
def test_a_damaged_file_gives_a_frame_or_our_error(read, text, position, cut, inserted):
    try:
        frame = read(text[:position] + inserted + text[position + cut :])
    except DSGEError as error:
        assert "data.csv: " in str(error)
    else:
        assert (frame.dtypes == "float64").all() and frame.index.is_monotonic_increasing
