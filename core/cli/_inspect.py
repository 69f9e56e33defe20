"""quantail inspect"""

import json
from typing import TYPE_CHECKING, Any

from ._common import AsJson, Load, with_dataset

if TYPE_CHECKING:
    from ..data import Dataset


def _describe(dataset: "Dataset") -> dict[str, Any]:
    from .._format import label
    from ..data.internal import extents

    columns = {
        name: column for reading in dataset.readings for name, column in reading.columns.items()
    }
    about = dataset.series.to_dict("index")
    dates = ("first_date", "last_date")
    series = [
        {"name": name, "column": columns.get(str(name)), **row}
        | about[name]
        | {"bars": [part for part, prices in dataset.bars.items() if name in prices]}
        | {edge: label(row[edge]) if dataset.dated else None for edge in dates}
        for name, row in extents(dataset).to_dict("index").items()
    ]
    return {
        "kind": dataset.kind,
        "unit": dataset.unit,
        "compounding": dataset.compounding,
        "frequency": dataset.frequency,
        "periods_per_year": dataset.periods_per_year,
        "n_common_dates": len(dataset.values.dropna()),
        "series": series,
        "files": [{"file": reading.file, **reading.facts} for reading in dataset.readings],
        "notes": dataset.notes,
    }


@with_dataset
def inspect(load: Load, as_json: AsJson = False) -> None:
    """Say how files are read: the series found, and all that was assumed."""
    dataset = load().dataset
    description = _describe(dataset)
    if as_json:
        print(json.dumps(description, indent=2))
        return
    print(f"{dataset.name}: {dataset.description}")
    for reading in dataset.readings:
        print(f"\n{reading.file}", *(f"  {k}: {v}" for k, v in reading.facts.items()), sep="\n")
    print("\nSeries")
    for row in description["series"]:
        dates = f", {row['first_date']} to {row['last_date']}" if dataset.dated else ""
        ends = f"from {row['first_value']:.8g} to {row['last_value']:.8g}"
        facts = [row["kind"] if row["kind"] != dataset.kind else None, row["currency"]]
        about = f" ({', '.join(filter(None, facts))})" if any(facts) else ""
        print(f"  {row['name']}: {row['n']:,} values{dates}, {ends}{about}")
    if description["notes"]:
        print("\nNotes", *(f"  - {note}" for note in description["notes"]), sep="\n")
