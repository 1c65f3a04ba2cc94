"""Where Eurostat keeps the series that the data recipes name.

The codes follow Eurostat's documented forms, and have not been tried on the live service.
"""

from __future__ import annotations

from collections.abc import Iterator

Query = tuple[str, dict[str, str]]

_ACCOUNTS = {
    "gdp": "B1GQ",
    "consumption": "P31_S14_S15",
    "government": "P3_S13",
    "investment": "P51G",
    "exports": "P6",
    "imports": "P7",
}
_LABOUR = {
    "employment": ("EMP_DC", "THS_PER"),
    "employees": ("SAL_DC", "THS_PER"),
    "hours": ("EMP_DC", "THS_HW"),
    "employee_hours": ("SAL_DC", "THS_HW"),
}
_PRICES = {
    "hicp": "CP00",
    "hicp_services": "SERV",
    "hicp_energy": "NRG",
    "hicp_industrial_goods": "IGD_NNRG",
    "hicp_food": "FOOD",
}


def _queries() -> Iterator[tuple[str, Query]]:
    for prefix, geo in (("cz", "CZ"), ("ea12", "EA12")):
        adjusted = {"geo": geo, "s_adj": "SCA"}
        for name, item in _ACCOUNTS.items():
            for kind, unit in (("real", "CLV15_MNAC"), ("nominal", "CP_MNAC")):
                filters = {**adjusted, "na_item": item, "unit": unit}
                yield f"{prefix}_{name}_{kind}", ("namq_10_gdp", filters)
        filters = {**adjusted, "na_item": "D11", "unit": "CP_MNAC", "nace_r2": "TOTAL"}
        yield f"{prefix}_wages_salaries", ("namq_10_a10", filters)
        for name, (item, unit) in _LABOUR.items():
            filters = {**adjusted, "na_item": item, "unit": unit, "nace_r2": "TOTAL"}
            yield f"{prefix}_{name}", ("namq_10_a10_e", filters)
    for prefix, geo in (("cz", "CZ"), ("ea", "EA")):
        for name, item in _PRICES.items():
            yield f"{prefix}_{name}", ("prc_hicp_midx", {"geo": geo, "coicop": item, "unit": "I15"})
    wages = {"geo": "CZ", "s_adj": "SCA", "nace_r2": "B-S", "lcstruct": "D11", "unit": "I20"}
    yield "cz_lci_wages", ("lc_lci_r2_q", wages)
    yield "czk_per_eur", ("ert_bil_eur_q", {"currency": "CZK", "statinfo": "AVG", "unit": "NAC"})


QUERIES: dict[str, Query] = dict(_queries())
