"""Series from Eurostat and FRED."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

import pandas as pd

from dsge_ss._messages import listing
from dsge_ss.data.download import download
from dsge_ss.data.options import FREQUENCIES, Options, as_texts
from dsge_ss.data.reader import parse
from dsge_ss.data.reshaping import json_stat_codes
from dsge_ss.errors import ArgumentError, DataError


def fetch_eurostat(
    dataset: str,
    filters: Mapping[str, str | Iterable[str]],
    *,
    cache: str | os.PathLike[str] | bool = True,
    refresh: bool = False,
    timeout: float = 30.0,
    base_url: str = "https://ec.europa.eu/eurostat/api/dissemination",
) -> pd.DataFrame:
    """Download series from Eurostat's statistics API.

    This has been tested against a mock, not against the live service.

    Parameters
    ----------
    dataset : str
        Eurostat's code, such as ``"namq_10_gdp"``.
    filters : mapping
        The code or codes wanted of each dimension, such as ``{"geo": ["CZ", "EA20"]}``.
    cache : path or bool
        The folder that keeps answers. True means ``dsge_ss`` in ``$XDG_CACHE_HOME`` or
        ``~/.cache``, and False keeps nothing. A kept answer is used however old it is.
    refresh : bool
        Download again, and replace the kept answer if that succeeds.
    timeout : float
        Seconds to wait for the answer.
    base_url : str
        The address of the service or of a mirror.

    Returns
    -------
    DataFrame
        One column a series, named by the codes that tell it from the others, joined by dots.
        ``attrs["retrieved"]`` is the time of the download.
    """
    if not isinstance(filters, Mapping):
        raise ArgumentError("filters must map dimensions to codes, like {'geo': 'CZ'}.")
    wanted = {_code(name): list(map(_code, as_texts(codes))) for name, codes in filters.items()}
    query = urlencode([("format", "JSON"), ("lang", "EN"), *sorted(wanted.items())], doseq=True)
    url = f"{base_url.rstrip('/')}/statistics/1.0/data/{_code(dataset)}?{query}"

    def read(text: str) -> pd.DataFrame:
        frame = parse(text.encode(), Path("answer.json"), Options())
        for name, codes in json_stat_codes(json.loads(text)).items():
            known = {code.upper() for code in codes}
            if absent := [code for code in wanted.get(name, []) if code.upper() not in known]:
                raise DataError(f"it has nothing for {name} = {listing(absent)}.")
        return frame

    return download("Eurostat", url, read, cache, refresh, timeout)


def fetch_fred(
    series: str | Iterable[str],
    *,
    cache: str | os.PathLike[str] | bool = True,
    refresh: bool = False,
    timeout: float = 30.0,
    base_url: str = "https://fred.stlouisfed.org",
) -> pd.DataFrame:
    """Download series from FRED's CSV export, which needs no key.

    This has been tested against a mock, not against the live service.

    Parameters
    ----------
    series : str or list of str
        FRED codes of one frequency, such as ``"GDPC1"``.
    cache, refresh, timeout, base_url
        As in `fetch_eurostat`. Each series is one download.

    Returns
    -------
    DataFrame
        One column a code. ``attrs["retrieved"]`` is the time of the oldest download.
    """
    frames = {}
    for code in [_code(code) for code in as_texts(series)]:
        url = f"{base_url.rstrip('/')}/graph/fredgraph.csv?id={code}"
        frames[code] = download("FRED", url, partial(_fred_frame, code), cache, refresh, timeout)
    if not frames:
        raise ArgumentError("series must name at least one FRED code.")
    kinds = {code: FREQUENCIES[frame.index.freqstr[0]] for code, frame in frames.items()}
    if len(set(kinds.values())) > 1:
        raise DataError(
            f"The series differ in frequency: {listing(f'{x} is {y}' for x, y in kinds.items())}. "
            "Fetch them separately, and convert monthly ones with to_quarterly."
        )
    joined = pd.concat(frames.values(), axis=1)
    joined = joined.reindex(pd.period_range(joined.index.min(), joined.index.max(), name="date"))
    joined.attrs["retrieved"] = min(frame.attrs["retrieved"] for frame in frames.values())
    return joined


def _fred_frame(code: str, text: str) -> pd.DataFrame:
    frame = parse(text.encode(), Path("answer.csv"), Options(columns=(code,), decimal="."))
    if not isinstance(frame.index, pd.PeriodIndex):
        raise DataError("it has no dates.")
    return frame


def _code(text: object) -> str:
    if not (isinstance(text, str) and re.fullmatch(r"\w[\w.$-]{0,99}", text, re.ASCII)):
        raise ArgumentError(f"{text!r} is not a code: codes have letters, digits, '_' and '-'.")
    return text
