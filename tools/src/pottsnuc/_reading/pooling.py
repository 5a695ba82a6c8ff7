"""Several files as one campaign, with the points and replicas that `pottsnuc merge` gives them."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pottsnuc._reading import layout
from pottsnuc._reading.files import CampaignError
from pottsnuc._reading.part import Part, Place, Run
from pottsnuc._types import Array

_RUN = ["point", "replica"]
_REPLICA_BITS = 40


def pool(parts: list[Part]) -> Part:
    """Join equal points. Each seed gets a block of replicas, so a run of two files counts once."""
    listed = _stacked([part.tables["points"] for part in parts]).rename(columns={"point": "stored"})
    numbers: dict[object, int] = {}
    keys = layout.identities(listed)
    listed["point"] = np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
    blocks = _blocks(parts, listed)
    origins = blocks.drop_duplicates(["point", "seed"]).sort_values(["point", "first_replica"])
    tables = {"points": _points(listed, origins), "origins": origins[[*parts[0].tables["origins"]]]}
    for name in parts[0].tables.keys() - tables.keys():
        tables[name] = _moved([part.tables[name] for part in parts], blocks)
    _reopen_cut_off(tables, listed)
    _check_agreement(tables["runs"], parts)
    offered = sum(len(tables[name]) for name in layout.FINISHED_IN.values())
    tables = _each_run_once(tables)
    points = tables["points"] = layout.with_counts(tables)
    notes = [note for part in parts for note in part.notes]
    if (repeated := offered - points["finished"].sum()) > 0:
        notes.append(
            f"{repeated:,} runs are in more than one file, and count once. "
            "Parts add runs only if their seeds differ."
        )
    done = (points["finished"] >= points["replicas"]) | (points["dropped"] != 0)
    complete = all(part.complete for part in parts) and bool(done.all())
    return Part(
        paths=[path for part in parts for path in part.paths],
        attributes={**_attributes(parts), "complete": complete},
        tables=tables,
        arrays={name: _stored_runs(parts, name, blocks) for name in parts[0].arrays},
        places=_places(parts, blocks, len(points)),
        complete=complete,
        has_journal=any(part.has_journal for part in parts),
        notes=notes,
    )


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The empty tables are left out, as they would blur the types of the columns."""
    marked = [table.assign(part=index) for index, table in enumerate(tables)]
    return pd.concat([table for table in marked if len(table)] or marked[:1], ignore_index=True)


def _blocks(parts: list[Part], listed: pd.DataFrame) -> pd.DataFrame:
    """Return each file's origins, in their order, with the place that each gets in the pool."""
    for part in parts:
        if part.tables["origins"]["point"].nunique() < len(part.tables["points"]):
            raise CampaignError(
                f"{part.paths[0]} lacks /origins, so its runs cannot be told from those of the "
                "other files. Leave it out, or restore it from a copy"
            )
    names = {"point": "stored", "first_replica": "stored_first", "replicas": "stored_replicas"}
    blocks = _stacked([part.tables["origins"] for part in parts]).rename(columns=names)
    blocks = blocks.merge(listed[["part", "stored", "point"]], how="left")
    seeds = blocks.groupby(["point", "seed"], sort=False)["stored_replicas"].max()
    room = seeds.rename("replicas").reset_index()
    room["first_replica"] = room.groupby("point")["replicas"].cumsum() - room["replicas"]
    return blocks.merge(room, how="left")


def _points(listed: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    sources = listed.groupby("point")
    points = listed.drop_duplicates("point").set_index("point").drop(columns=["part", "stored"])
    points["replicas"] = origins.groupby("point")["replicas"].sum()
    points["dropped"] = sources["dropped"].min()
    points["max_sweeps"] = sources["max_sweeps"].max().where(sources["max_sweeps"].min() > 0, 0)
    for name in points.columns.intersection(["traces", "snapshots"]):
        points[name] = sources[name].max()
    for name in points.columns.intersection(["mean", "stderr", "dispersion"]):
        points[name] = points[name].where(sources.size() == 1)
    return points.reset_index()


def _moved(tables: list[pd.DataFrame], blocks: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of all files, with the pool's numbers of points and replicas."""
    moved = []
    for index, table in enumerate(tables):
        own = blocks[blocks["part"] == index]
        replica = table["replica"].to_numpy()
        starts = _key(own["stored"], own["stored_first"])
        block = np.searchsorted(starts, _key(table["point"], replica), "right") - 1
        shift = (own["first_replica"] - own["stored_first"]).to_numpy()[block]
        moved.append(table.assign(point=own["point"].to_numpy()[block], replica=replica + shift))
    return _stacked(moved)


def _key(point: Any, replica: Any) -> Array:
    return np.asarray((np.asarray(point, np.int64) << _REPLICA_BITS) + np.asarray(replica))


def _reopen_cut_off(tables: layout.Tables, listed: pd.DataFrame) -> None:
    """A run that met its file's max_sweeps is unfinished under the higher limit of another."""
    runs, points = tables["runs"], tables["points"]
    lower = listed[listed["max_sweeps"] != points["max_sweeps"].to_numpy()[listed["point"]]]
    until = points["until"].to_numpy()
    cut_off = (runs["censored"] != 0) | (until == "max-sweeps")[runs["point"]]
    cut_off |= (runs["relaxation_time"] < 0) & (until == "relaxation")[runs["point"]]
    cut_off &= np.isin(_key(runs["point"], runs["part"]), _key(lower["point"], lower["part"]))
    if cut_off.any():
        reopened = runs[cut_off].assign(time=runs["time"].where(runs["censored"] == 0, -1))
        columns = tables["unfinished"].columns.intersection(runs.columns)
        begun = [rows[columns] for rows in (tables["unfinished"], reopened) if len(rows)]
        tables.update(runs=runs[~cut_off], unfinished=pd.concat(begun, ignore_index=True))


def _check_agreement(runs: pd.DataFrame, parts: list[Part]) -> None:
    twice = runs[runs.duplicated(_RUN, keep=False)].drop_duplicates([*_RUN, "time", "sweeps"])
    if len(odd := twice[twice.duplicated(_RUN, keep=False)].sort_values(_RUN)):
        first, second = (parts[index].paths[0] for index in odd["part"].iloc[:2])
        raise CampaignError(
            f"{first} and {second} disagree about a run with one seed: its time is "
            f"{odd['time'].iloc[0]} against {odd['time'].iloc[1]}. "
            "One of them was edited or is damaged; leave it out"
        )


def _each_run_once(tables: layout.Tables) -> layout.Tables:
    """Keep the first file's rows of a finished run, and the furthest that any other has come."""
    kept = {}
    for name, table in tables.items():
        if name == "unfinished":
            ended = [tables[other] for other in layout.FINISHED_IN.values()]
            keys = np.concatenate([_key(rows["point"], rows["replica"]) for rows in ended])
            table = table[~np.isin(_key(table["point"], table["replica"]), keys)]
            table = table.sort_values(["time", "sweeps"]).drop_duplicates(_RUN, keep="last")
        elif "replica" in table:
            table = table[table["part"] == table.groupby(_RUN)["part"].transform("min")]
        order = np.argsort(_key(table["point"], table.get("replica", 0)), kind="stable")
        kept[name] = table.take(order).drop(columns="part", errors="ignore").reset_index(drop=True)
    return kept


def _stored_runs(parts: list[Part], name: str, blocks: pd.DataFrame) -> list[Run]:
    listed = [np.array(part.arrays[name], int).reshape(-1, 2) for part in parts]
    runs = _moved([pd.DataFrame(pairs, columns=_RUN) for pairs in listed], blocks)
    return sorted(set(zip(runs["point"].tolist(), runs["replica"].tolist(), strict=True)))


def _places(parts: list[Part], blocks: pd.DataFrame, count: int) -> list[list[Place]]:
    places: list[list[Place]] = [[] for _ in range(count)]
    for block in blocks.itertuples():
        replicas = range(block.first_replica, block.first_replica + block.stored_replicas)
        whole = parts[block.part].places[block.stored][0]
        places[block.point].append(replace(whole, replicas=replicas, first=block.stored_first))
    return places


def _attributes(parts: list[Part]) -> dict[str, Any]:
    """Those of the first file, less the ones that would describe it alone."""
    own = ("campaign", "revision", "previous_revision")
    comments = dict.fromkeys(str(part.attributes.get("comment", "")) for part in parts)
    jobs = dict.fromkeys(job for part in parts for job in part.attributes.get("jobs", ()))
    return {
        **{name: value for name, value in parts[0].attributes.items() if name not in own},
        "comment": "\n".join(filter(None, comments)),
        "jobs": list(jobs),
    }
