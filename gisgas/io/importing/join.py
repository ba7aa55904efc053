"""A table's rows, added to the features of the same name."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

import pandas as pd
from geopandas import GeoDataFrame

from ...model.errors import Problem
from ...model.spelling import plain
from ...model.text import msg, named
from .part import Part
from .report import Report
from .unused import is_empty

_PREFIX = re.compile(r"^(?:(?:квартал|кв|quarter|block|no|n|#)[ .]*)+(?=\d)")
_LOOK_ALIKE = str.maketrans("аекорсухё–—", "aekopcyxe--", "\"«»“”' ")


def join_key(name: str) -> str:
    """Punctuation counts, so that 1-12 and 11-2 stay apart.

    >>> join_key("Квартал № 017"), join_key("17 А") == join_key("17a")
    ('17', True)
    """
    return re.sub(r"^0+(?=\d)", "", _PREFIX.sub("", plain(name))).translate(_LOOK_ALIKE)


def join_table(part: Part, features: GeoDataFrame | None, problems: list[Problem]) -> dict[str, pd.Index]:
    """The table's filled cells go over the features' own. Returns, by field, the features that differed."""
    name, entry, table = part.source.name, part.entry, part.frame
    if features is None or "name" not in entry.fields:
        text = msg(
            "the table has no coordinates, so it needs a column mapped to name, and a layer of {layer} "
            "to join. Add them, or map columns to x and y.",
            layer=named(entry.layer),
        )
        problems.append(Problem(text, name))
        return {}
    part.ids = ids = match_rows(table, features, name, problems, skip_unmatched=entry.unmatched == "skip")
    given = {*entry.fields, *entry.defaults}
    replaced = {}
    for field, column in table.loc[ids.index].drop(columns="name").items():
        filled = ~is_empty(column) & (column.dtype != bool or field in given)
        before = features.loc[ids[filled], field]
        if (differs := ~is_empty(before) & (before != column[filled].to_numpy())).any():
            replaced[str(field)] = before.index[differs]
        features.loc[ids[filled], field] = column[filled].to_numpy()
    others = part.other_columns()
    for own, kept in part.kept.items():
        part.kept[own] = f"{kept} ({name})" if kept in features else kept
        cells = others[kept].loc[ids.index].to_numpy()
        features[part.kept[own]] = pd.Series(cells, index=ids.to_numpy(), dtype=object)
    return replaced


def review_join(
    part: Part, replaced: Mapping[str, pd.Index], layers: Mapping[str, GeoDataFrame], report: Report
) -> None:
    name, features = part.source.name, layers[part.entry.layer]
    for field, ids in replaced.items():
        text = msg(
            "the table replaced other values of {field} that the layer had. See which are right.",
            field=named(field),
        )
        report.add("warning", name, text, part.cause(features[features.index.isin(ids)], [field]))
    missed = features.drop(part.ids.to_numpy())
    text = msg(
        "features with no row in the table: {names}.", names=[own or "-" for own in missed["name"].iloc[:20]]
    )
    report.add("warning", name, text, part.cause(missed, sorted(part.entry.fields.keys() - {"name"})))


def match_rows(
    table: pd.DataFrame, features: pd.DataFrame, source: str, problems: list[Problem], *, skip_unmatched: bool
) -> pd.Series:
    """The id of the one feature that each row names, indexed by row."""
    ids: dict[str, list[int]] = {}
    for fid, name in features["name"].items():
        ids.setdefault(join_key(name), []).append(fid)
    ids.pop("", None)
    matched: dict[int, int] = {}
    first_rows: dict[str, int] = {}
    for row, name in table["name"].items():
        key = join_key(name)
        if key in first_rows:
            text = msg("row {row} has the same name. Merge the two, or rename one.", row=first_rows[key])
        elif len(ids.get(key, ())) > 1:
            text = msg("{count} features have this name. Merge them, or rename them.", count=len(ids[key]))
        elif key in ids:
            first_rows[key], matched[row] = row, ids[key][0]
            continue
        elif skip_unmatched:
            continue
        else:
            text = msg(
                "no feature has this name (nearest: {nearest}). Correct it, "
                'or put unmatched = "skip" in the mapping.',
                nearest=_nearest(name, features["name"]) if len(problems) < 200 else "…",
            )
        problems.append(Problem(text, source, int(row), name))
    return pd.Series(matched, dtype="int64")


def _nearest(name: str, names: Iterable[str]) -> str:
    return ", ".join(get_close_matches(name, set(names), n=3, cutoff=0.4)) or "-"
