"""Datasets as the CSV files of a workspace."""

import io
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from .._errors import InputError
from ..data import Dataset, Reading
from ..data.internal import check_size

_WORDS = ("kind", "unit", "compounding", "name", "credit")
_BY_SERIES = ("kinds", "units", "currencies")
_MOST_BAR_CELLS = 5_000_000  # beyond them, a series keeps only the bars that a figure needs


class Files(dict[Dataset, str]):
    """The CSV file of each dataset, and what the index says of it. Bars and rates are such too.

    The series `with_ranges` keep all their bars, however large the data are.
    """

    def __init__(self, with_ranges: list[str]) -> None:
        self.with_ranges = with_ranges
        self.described: dict[str, dict[str, Any]] = {}

    def add(self, dataset: Dataset, stem: str) -> str:
        if dataset in self:
            return self[dataset]
        index, bars = dataset.values.index, dataset.bars
        if sum(prices.size for prices in bars.values()) > _MOST_BAR_CELLS:
            needed = {
                part: prices if part == "close" else prices.filter(self.with_ranges)
                for part, prices in bars.items()
            }
            bars = {part: prices for part, prices in needed.items() if not prices.empty}
        rates = [self.add(table, f"rates-{len(self)}") for table in dataset.rates]
        about = {name: getattr(dataset, name) for name in _WORDS} | {
            "series": dataset.names,
            "rows": len(index),
            "index": {"name": index.name, "type": str(index.dtype)},
            "history": list(dataset.history),
            "readings": [asdict(reading) for reading in dataset.readings],
            "fingerprint": dataset.fingerprint,
            **{name: dict(getattr(dataset, name)) for name in _BY_SERIES},
            "bars": {
                part: self.add(Dataset(prices, "prices"), f"{stem}-{part}")
                for part, prices in bars.items()
            },
            "rates": rates,
        }
        self[dataset] = name = f"{stem}.csv"
        self.described[name] = about
        return name


def dataset_from(about: dict[str, Any], content: bytes, earlier: Mapping[str, Dataset]) -> Dataset:
    names, kind = [str(name) for name in about["series"]], about["index"]["type"]
    check_size(about["rows"], len(names))
    types = {"row": pa.string()} | {str(j): pa.float64() for j in range(len(names))}
    options = (
        csv.ReadOptions(column_names=list(types), skip_rows_after_names=1),
        csv.ParseOptions(newlines_in_values=True),
    )
    # Arrow reads every number back to the last bit.
    table = (
        csv.read_csv(io.BytesIO(content), *options, csv.ConvertOptions(column_types=types))
        .to_pandas()
        .set_index("row")
    )
    index = table.index if kind == "int64" else pd.to_datetime(table.index, format="ISO8601")
    values = pd.DataFrame(
        table.to_numpy(np.float64), index.astype(kind).rename(about["index"]["name"]), names
    )
    readings = tuple(
        Reading(**file | {"headers": tuple(file["headers"]), "sheets": tuple(file["sheets"])})
        for file in about["readings"]
    )
    dataset = Dataset(
        values,
        **{name: about[name] for name in _WORDS},
        readings=readings,
        history=tuple(about["history"]),
        **{name: about.get(name, {}) for name in _BY_SERIES},
        bars={part: earlier[name].values for part, name in about.get("bars", {}).items()},
        rates=tuple(earlier[name] for name in about.get("rates", ())),
    )
    if dataset.fingerprint != about["fingerprint"]:
        raise InputError("It is damaged: its data are not those that were saved.")
    return dataset
