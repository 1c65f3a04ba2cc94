import pandas as pd
import pytest

from dsge_ss.errors import DataError, DSGEWarning

QUARTERS = pd.period_range("1998Q3", "2001Q2", freq="Q")
MONTHS = pd.period_range("1999-08", "2001-02", freq="M")
DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d. %m. %y", "%m/%d/%y", "%d-%b-%Y"]
DAYS += ["%B %d, %Y", "%Y%m%d", "%Y-%m-%dT00:00:00Z", "%Y-%m", "%b-%y", "%YM%m", "%m/%Y"]


def table(dates, header="date"):
    return f"{header};y\n" + "".join(f"{date};{i}\n" for i, date in enumerate(dates))


@pytest.mark.parametrize(
    "pattern",
    [
        "%YQ%q",
        "%Y-Q%q",
        "%Y q%q",
        "Q%q %Y",
        "Q%q/%y",
        "%Y:%q",
        "%Y:0%q",
        "%Y:Q%q",
        "%qQ%y",
        "%q. Q %Y",
        "%Y.%q",
        "%Y%q",
        "%Y0%q",
    ],
)
def test_spellings_of_quarters(read, pattern):
    assert read(table(QUARTERS.strftime(pattern))).index.equals(QUARTERS)


@pytest.mark.parametrize("pattern", DAYS)
@pytest.mark.parametrize("periods", [QUARTERS, MONTHS], ids=["quarters", "months"])
def test_days_that_stand_for_periods(read, pattern, periods):
    for how in ("start", "end"):
        frame = read(table(periods.to_timestamp(how=how).strftime(pattern))[:-1])
        assert frame.index.equals(periods)
        assert frame["y"].tolist() == list(range(len(periods)))


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (["1996", "1996.25", "1996.5"], "1996Q1 1996Q2 1996Q3"),
        (["1996,75", "1997,00"], "1996Q4 1997Q1"),
        (["1996.09", "1996.1", "1996.11"], "1996-09 1996-10 1996-11"),
        (["1996.000", "1996.083", "1996.167"], "1996-01 1996-02 1996-03"),
        (["1996:IV", "1997:I"], "1996Q4 1997Q1"),
        (["1996", "1997"], "1996 1997"),
        (["1996-01-01", "1997-01-01"], "1996 1997"),
        (["35065", "35156"], "1996Q1 1996Q2"),
        (["729025", "729116"], "1996Q1 1996Q2"),
        (["Oct-47", "Jan-48", "Apr-48"], "1947Q4 1948Q1 1948Q2"),
        (["1996-01-04", "1996-01-05", "1996-01-06"], "1996-01-04 1996-01-05 1996-01-06"),
    ],
)
def test_other_conventions(read, dates, expected):
    assert list(map(str, read(table(dates, "Time")).index)) == expected.split()


@pytest.mark.parametrize("pattern", ["%YQ%q", "%Y:%q", "%d/%m/%Y"])
def test_skipped_quarters_are_missing_not_closed_up(read, pattern):
    frame = read(table(QUARTERS.delete([2, 5, 6]).strftime(pattern)))
    assert frame.index.equals(QUARTERS)
    assert frame.index[frame["y"].isna()].equals(QUARTERS[[2, 5, 6]])


@pytest.mark.parametrize(
    ("dates", "argument", "value", "last"),
    [
        (["01/01/1996", "01/02/1996", "01/03/1996"], "dayfirst", True, "1996-03"),
        (["01/01/1996", "01/02/1996", "01/03/1996"], "dayfirst", False, "1996-01-03"),
        (["1996:1", "1996:2", "1996:3"], "freq", "Q", "1996Q3"),
        (["1996:1", "1996:2", "1996:3"], "freq", "M", "1996-03"),
        (["1996-03-31"], "freq", "Q", "1996Q1"),
        (["1996-03-31", "1996-06-30", "1996-09-30", "1996-10-01"], "freq", "Q", "1996Q4"),
    ],
)
def test_ambiguous_dates(read, dates, argument, value, last):
    with pytest.raises(DataError, match=f"{argument}="):
        read(table(dates))
    assert str(read(table(dates), **{argument: value}).index[-1]) == last


@pytest.mark.parametrize(
    ("dates", "options", "message"),
    [
        (["1996-01-31", "1996-02-30"], {}, "line 3: '1996-02-30' is not a date"),
        (["1996Q1", "1996Q2", "1996"], {}, "different kinds"),
        (["1996Q1", "1996Q2"], {"freq": "M"}, "quarterly, but freq='M'"),
        (["1996M1", "1996M2"], {"freq": "Q"}, "duplicate date 1996Q1"),
        (["1996", "1996", "1997"], {}, "duplicate date 1996"),
    ],
)
def test_faulty_dates(read, dates, options, message):
    with pytest.raises(DataError, match=message):
        read(table(dates), **options)


def test_a_mistyped_year_draws_a_warning(read):
    with pytest.warns(DSGEWarning, match="mistyped date"):
        read(table(["1996Q1", "1969Q2", "1996Q3"]))


def test_a_series_that_looks_like_years_stays_a_series(read):
    assert read("gdp,t\n1996,0.5\n1997,0.7\n").to_numpy().tolist() == [[1996, 0.5], [1997, 0.7]]
