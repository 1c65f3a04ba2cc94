"""Made-up numbers in the layouts of statistical offices."""

import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from dsge_ss.errors import DataError

EXPECTED = pd.DataFrame(
    {"CZ": [1.5, np.nan, 3.5], "DE": [4.0, 5.0, 6.25]},
    pd.period_range("2020Q1", periods=3, freq="Q", name="date"),
)
SDMX = "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\n" + "".join(
    f"ESTAT:X(1.0),02/06/26 11:00:00,Q,{geo},2020-Q{quarter},{value},{flag},\n"
    for geo, quarter, value, flag in [
        ("CZ", 1, 1.5, ""),
        ("CZ", 3, 3.5, "p"),
        ("DE", 1, 4, ""),
        ("DE", 2, 5, "e"),
        ("DE", 3, 6.25, ""),
    ]
)
JSON_STAT = {
    "id": ["freq", "geo", "time"],
    "size": [1, 2, 3],
    "dimension": {
        "freq": {"category": {"label": {"Q": "Quarterly"}}},
        "geo": {"category": {"index": {"DE": 1, "CZ": 0}}},
        "time": {"category": {"index": ["2020-Q1", "2020-Q2", "2020-Q3"]}},
    },
    "value": {"0": 1.5, "2": 3.5, "3": 4, "4": 5, "5": 6.25},
}
FORMS = {
    "Eurostat TSV": "freq,geo\\TIME_PERIOD\t2020-Q1 \t2020-Q2 \t2020-Q3 \n"
    "Q,CZ\t1.5 \t: c\t3.5 p\nQ,DE\t4 b\t5 ep\t6.25 \n",
    "Eurostat's old TSV": "unit,geo\\time\t2020Q3 \t2020Q2 \t2020Q1\n"
    "I,CZ\t3.5 p\t: \t1.5\nI,DE\t6.25 \t5 \t4\n",
    "Eurostat's sheet": "Dataset:,GDP\n\nTIME,2020-Q1,,2020-Q2,,2020-Q3,\nGEO (Labels),,,,,,\n"
    "CZ,1.5,,:,,3.5,p\nDE,4,,5,e,6.25,\n\nSpecial value\n:,not available\n",
    "SDMX-CSV": SDMX,
    "SDMX-CSV with units": SDMX.replace("STATUS\n", "STATUS\n,,,,,-,,\n"),
    "sparse JSON-stat": json.dumps(JSON_STAT),
    "dense JSON-stat": json.dumps(JSON_STAT | {"value": [1.5, None, 3.5, 4, 5, 6.25]}),
    "FRED": "observation_date,CZ,DE\n2020-01-01,1.5,4\n2020-04-01,.,5\n2020-07-01,3.5,6.25\n",
    "ECB": '"DATE","TIME PERIOD","CZ","DE"\n"2020-03-31","2020Q1","1.5","4"\n'
    '"2020-06-30","2020Q2","","5"\n"2020-09-30","2020Q3","3.5","6.25"',
    "CNB": "\ufeffObdobí;CZ;DE;\n2020-09-30;3,5;6,25;\n2020-06-30;;5;\n2020-03-31;1,5;4;\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_downloads_as_they_come(read, form):
    assert_frame_equal(read(FORMS[form]), EXPECTED)


def test_a_lone_series_is_named_by_its_whole_key(read):
    frame = read("freq,unit,geo\\TIME_PERIOD\t2019 \t2020 \nA,PC,CZ\t1 p\t2 p\n")
    assert frame["A.PC.CZ"].rename(str).to_dict() == {"2019": 1, "2020": 2}


def test_groups_above_a_single_series(read):
    assert list(read("Key,Values\ndate,real GDP\n2020Q1,1\n2020Q2,2\n")) == ["real GDP"]


def test_observations_of_freds_api(read):
    rows = [{"date": "2020-01-01", "value": "1.5"}, {"date": "2020-04-01", "value": "."}]
    assert read(json.dumps({"observations": rows}))["value"].equals(EXPECTED["CZ"][:2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SDMX.replace("DE,2020-Q3", "DE,2020-Q2"), r"duplicate date 2020-Q2 .*line 5, line 6"),
        (json.dumps(JSON_STAT | {"value": [1]}), "do not match"),
        (FORMS["Eurostat TSV"].replace("\t5 ep", ""), "line 3 has 3 fields"),
        ('{"error": 1}', "neither a JSON-stat"),
        ('{"a":' * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_downloads(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)
