"""Pools several files into one campaign, by the same rules as `pottsnuc merge`."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pottsnuc._methods.interface import Method
from pottsnuc._methods.registry import METHODS
from pottsnuc._reading import layout
from pottsnuc._reading.files import CampaignError
from pottsnuc._reading.part import Location, Part, Run
from pottsnuc._settings import Scope
from pottsnuc._types import Array

_RUN = ["point", "replica"]
_REPLICA_BITS = 40


def pool(parts: list[Part]) -> Part:
    """Join equal points. Each seed gets a block of replicas, so a run of two files counts once."""
    listed = _stacked([part.tables["points"] for part in parts]).rename(columns={"point": "stored"})
    listed = _with_chosen_methods(listed)
    numbers: dict[object, int] = {}
    keys = layout.identities(listed)
    listed["point"] = np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)
    blocks = _blocks(parts, listed)
    origins = blocks.drop_duplicates(["point", "seed"]).sort_values(["point", "first_replica"])
    tables = {"points": _points(listed, origins), "origins": origins[[*parts[0].tables["origins"]]]}
    for name in parts[0].tables.keys() - tables.keys():
        tables[name] = _renumbered([part.tables[name] for part in parts], blocks)
    for method in METHODS.values():
        _reopen_cut_off(method, tables, listed)
        _check_agreement(method, tables[method.finished_table], parts)
    total = sum(len(tables[method.finished_table]) for method in METHODS.values())
    tables = _each_run_once(tables)
    points = tables["points"] = layout.with_counts(tables)
    notes = [note for part in parts for note in part.notes]
    if (repeated := total - points["finished"].sum()) > 0:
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
        locations=_locations(parts, blocks, len(points)),
        complete=complete,
        has_journal=any(part.has_journal for part in parts),
        notes=notes,
    )


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate the tables, omitting empty ones because they would change the column types."""
    marked = [table.assign(part=index) for index, table in enumerate(tables)]
    return pd.concat([table for table in marked if len(table)] or marked[:1], ignore_index=True)


def _with_chosen_methods(listed: pd.DataFrame) -> pd.DataFrame:
    """Give each point that still awaits its method the first choice that another file made."""
    requested = listed["chooser"].where(listed["chooser"] != "", listed["method"])
    keys = layout.identities(listed.assign(method=requested))
    chosen: dict[object, str] = {}
    for key, method in zip(keys, listed["method"], strict=True):
        if method in METHODS:
            chosen.setdefault(key, method)
    methods = [
        method if method in METHODS else chosen.get(key, method)
        for key, method in zip(keys, listed["method"], strict=True)
    ]
    return listed.assign(method=pd.Series(methods, dtype=object))


def _blocks(parts: list[Part], listed: pd.DataFrame) -> pd.DataFrame:
    """Return each file's origins, in their order, with their replica numbers after pooling."""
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
    pooled = seeds.rename("replicas").reset_index()
    pooled["first_replica"] = pooled.groupby("point")["replicas"].cumsum() - pooled["replicas"]
    return blocks.merge(pooled, how="left")


def _points(listed: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    sources = listed.groupby("point")
    points = listed.drop_duplicates("point").set_index("point").drop(columns=["part", "stored"])
    points["replicas"] = origins.groupby("point")["replicas"].sum()
    for setting in layout.all_settings():
        if setting.scope == Scope.EFFORT:
            points[setting.name] = setting.pool(listed[setting.name], listed["point"])
    # The limit on replicas only counts in files that request a precision. 0 is the highest.
    limits = listed[listed["precision"] > 0].groupby("point")["max_replicas"]
    highest = limits.max().where(limits.min() > 0, 0).reindex(points.index, fill_value=0)
    points["max_replicas"] = np.maximum(highest, points["replicas"]).where(highest > 0, 0)
    for name in points.columns.intersection(["mean", "stderr", "dispersion"]):
        points[name] = points[name].where(sources.size() == 1)
    return points.reset_index()


def _renumbered(tables: list[pd.DataFrame], blocks: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of all files, with the pool's numbers of points and replicas."""
    renumbered = []
    for index, table in enumerate(tables):
        own = blocks[blocks["part"] == index]
        replica = table["replica"].to_numpy()
        starts = _key(own["stored"], own["stored_first"])
        block = np.searchsorted(starts, _key(table["point"], replica), "right") - 1
        shift = (own["first_replica"] - own["stored_first"]).to_numpy()[block]
        # One file can hold two equal points, if a chooser picked a method that the other names.
        source = _key(index, table["point"])
        point = own["point"].to_numpy()[block]
        renumbered.append(table.assign(point=point, replica=replica + shift, source=source))
    return _stacked(renumbered)


def _key(point: Any, replica: Any) -> Array:
    return np.asarray((np.asarray(point, np.int64) << _REPLICA_BITS) + np.asarray(replica))


def _reopen_cut_off(method: Method, tables: layout.Tables, listed: pd.DataFrame) -> None:
    """A run that reached its file's max_sweeps is unfinished under another file's higher limit."""
    if method.cut_off is None:
        return
    runs, points = tables[method.finished_table], tables["points"]
    lower = listed[listed["max_sweeps"] != points["max_sweeps"].to_numpy()[listed["point"]]]
    had_lower = np.isin(runs["source"], _key(lower["part"], lower["stored"]))
    reopen = method.cut_off(runs, points) & had_lower
    if reopen.any():
        time = runs["time"].where(runs["censored"] == 0, -1) if "time" in runs else -1
        reopened = runs.assign(time=time, saved_sweeps=0)[reopen]
        columns = tables["unfinished"].columns.intersection(reopened.columns)
        unfinished = [rows[columns] for rows in (tables["unfinished"], reopened) if len(rows)]
        tables["unfinished"] = pd.concat(unfinished, ignore_index=True)
        tables[method.finished_table] = runs[~reopen]


def _check_agreement(method: Method, runs: pd.DataFrame, parts: list[Part]) -> None:
    repeated = runs[runs.duplicated(_RUN, keep=False)]
    versions = repeated.drop_duplicates([*_RUN, *method.reproducible])
    if len(conflicts := versions[versions.duplicated(_RUN, keep=False)].sort_values(_RUN)[:2]):
        first, second = (parts[index].paths[0] for index in conflicts["part"])
        name = next(key for key in method.reproducible if conflicts[key].nunique(dropna=False) > 1)
        raise CampaignError(
            f"{first} and {second} disagree about a run with the same seed: `{name}` is "
            f"{conflicts[name].iloc[0]} in one and {conflicts[name].iloc[1]} in the other. "
            "One of the files was edited or is damaged; leave it out"
        )


def _each_run_once(tables: layout.Tables) -> layout.Tables:
    """Keep the first file's rows of a finished run, and the most advanced row of another run."""
    kept = {}
    for name, table in tables.items():
        if name == "unfinished":
            ended = [tables[method.finished_table] for method in METHODS.values()]
            keys = np.concatenate([_key(rows["point"], rows["replica"]) for rows in ended])
            table = table[~np.isin(_key(table["point"], table["replica"]), keys)]
            table = table.sort_values(["time", "sweeps"]).drop_duplicates(_RUN, keep="last")
        elif "replica" in table:
            table = table[table["source"] == table.groupby(_RUN)["source"].transform("min")]
        order = np.argsort(_key(table["point"], table.get("replica", 0)), kind="stable")
        table = table.take(order).drop(columns=["part", "source"], errors="ignore")
        kept[name] = table.reset_index(drop=True)
    return kept


def _stored_runs(parts: list[Part], name: str, blocks: pd.DataFrame) -> list[Run]:
    listed = [np.array(part.arrays[name], int).reshape(-1, 2) for part in parts]
    runs = _renumbered([pd.DataFrame(pairs, columns=_RUN) for pairs in listed], blocks)
    return sorted(set(zip(runs["point"].tolist(), runs["replica"].tolist(), strict=True)))


def _locations(parts: list[Part], blocks: pd.DataFrame, count: int) -> list[list[Location]]:
    locations: list[list[Location]] = [[] for _ in range(count)]
    for block in blocks.itertuples():
        replicas = range(block.first_replica, block.first_replica + block.stored_replicas)
        whole = parts[block.part].locations[block.stored][0]
        locations[block.point].append(replace(whole, replicas=replicas, first=block.stored_first))
    return locations


def _attributes(parts: list[Part]) -> dict[str, Any]:
    """Return the first file's attributes, without those that describe only that file."""
    own = ("campaign", "revision", "previous_revision")
    comments = dict.fromkeys(str(part.attributes.get("comment", "")) for part in parts)
    jobs = dict.fromkeys(job for part in parts for job in part.attributes.get("jobs", ()))
    return {
        **{name: value for name, value in parts[0].attributes.items() if name not in own},
        "comment": "\n".join(filter(None, comments)),
        "jobs": list(jobs),
    }
