"""Which consumer or address each meter of an export belongs to."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Ints, Objects
from ..model.customer_keys import account_key, account_keys, name_key
from ..model.metering_terms import METERED_LAYERS
from ..model.project import Inputs


class Joined(NamedTuple):
    """By meter: its row among the customers, or −1 with a key of `UNMATCHED` as the `reason`."""

    customer: Ints
    reason: Objects


def list_customers(inputs: Inputs) -> pd.DataFrame:
    """The consumers and then the addresses: `layer`, `feature`, `name`, `account`, `flats` and `shape`."""
    frames = []
    for layer in METERED_LAYERS:
        features = inputs[layer]
        columns = {name: features[name].to_numpy() for name in ("name", "account")}
        flats = features["flats"].to_numpy() if layer == "addresses" else np.nan
        shapes = np.asarray(features.geometry.values)
        frame = pd.DataFrame(
            {"feature": features.index.to_numpy(), **columns, "flats": flats, "shape": shapes}
        )
        frames.append(frame.assign(layer=layer))
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def join_meters(meters: pd.DataFrame, customers: pd.DataFrame) -> Joined:
    """By account where that is known, and otherwise by name. What fits several is joined to none."""
    accounts = [account_keys(each) for each in customers["account"]]
    by_account = _rows_by_key(accounts)
    by_name = _rows_by_key([name_key(name)] for name in customers["name"])
    customer, reason = np.full(len(meters), -1), np.full(len(meters), "", dtype=object)
    for meter, (account, names) in enumerate(zip(meters["account"], meters["names"], strict=True)):
        key = account_key(account)
        found = by_account.get(key, set())
        if len(found) != 1:
            named = _named(names, account, by_name, by_account)
            found = (found & named or found) if found else named
        if len(found) != 1:
            reason[meter] = "ambiguous" if found else "unknown"
        elif key and accounts[min(found)] and key not in accounts[min(found)]:
            reason[meter] = "other_account"
        else:
            customer[meter] = min(found)
    return Joined(customer, reason)


def _rows_by_key(keys: Iterable[Iterable[str]]) -> dict[str, set[int]]:
    rows: dict[str, set[int]] = {}
    for row, own in enumerate(keys):
        for key in filter(None, own):
            rows.setdefault(key, set()).add(row)
    return rows


def _named(
    names: Iterable[str], account: str, by_name: Mapping[str, set[int]], by_account: Mapping[str, set[int]]
) -> set[int]:
    """The customers that a meter's names point to. Either side may keep its accounts as names."""
    found = [by_name[key] for key in map(name_key, names) if key in by_name]
    found = found or [by_account[key] for key in map(account_key, names) if key in by_account]
    if not found:
        return by_name.get(name_key(account), set())
    return set.intersection(*found) or set.union(*found)
