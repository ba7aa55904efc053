"""Which consumer or address each meter of an export belongs to."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.arrays import Bools, Ints, Objects
from ..model.customer_keys import account_key, account_keys, listed_accounts, name_key, place_key
from ..model.metering_terms import METERED_LAYERS
from ..model.project import Inputs


class Joined(NamedTuple):
    """By meter: its row among the customers, or −1 with a key of `UNMATCHED` as the `reason`."""

    customer: Ints
    reason: Objects
    missing: pd.Series
    """The accounts that no meter has, by their customer, whose other accounts are joined."""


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
    placed = _placed(meters, customers)
    for meter, (account, names) in enumerate(zip(meters["account"], meters["names"], strict=True)):
        key = account_key(account)
        found = by_account.get(key, set())
        if len(found) != 1:
            named = placed.get(meter) or _named(names, account, by_name, by_account)
            found = (found & named or found) if found else named
        if len(found) != 1:
            reason[meter] = "ambiguous" if found else "unknown"
        elif key and accounts[min(found)] and key not in accounts[min(found)]:
            reason[meter] = "other_account"
        else:
            customer[meter] = min(found)
    is_placed = np.array([own in placed.get(meter, ()) for meter, own in enumerate(customer)], dtype=bool)
    is_doubtful = _is_of_unclear_settlement(meters, customer, accounts) & ~is_placed
    customer[is_doubtful], reason[is_doubtful] = -1, "ambiguous"
    return Joined(customer, reason, _missing_accounts(meters, customer, customers))


def _placed(meters: pd.DataFrame, customers: pd.DataFrame) -> dict[int, set[int]]:
    """By meter, the customers whose names have both its settlement and its name, in either order."""
    meters = meters[meters["settlement"] != ""]
    if not len(meters):
        return {}
    by_place = _rows_by_key([place_key(name)] for name in customers["name"])
    placed: dict[int, set[int]] = {}
    for meter, settlement, names in zip(meters.index, meters["settlement"], meters["names"], strict=True):
        place = place_key(settlement)
        for name in map(name_key, names):
            for key in (f"{place} {name}", f"{name} {place}"):
                if key in by_place:
                    placed.setdefault(meter, set()).update(by_place[key])
    return placed


def _is_of_unclear_settlement(meters: pd.DataFrame, customer: Ints, accounts: list[list[str]]) -> Bools:
    """By meter, whether its customer is joined from several settlements, and no account tells which."""
    is_unclear = np.zeros(len(meters), dtype=bool)
    rows = meters.assign(customer=customer)[(customer >= 0) & (meters["settlement"] != "")]
    rows = rows.assign(place=[place_key(each) for each in rows["settlement"]])
    rows = rows[rows.groupby("customer")["place"].transform("nunique") > 1]
    keys = [account_key(each) for each in rows["account"]]
    is_listed = np.array(
        [key in accounts[own] for key, own in zip(keys, rows["customer"], strict=True)], bool
    )
    places = rows.assign(key=keys).groupby("key")["place"].transform("nunique").to_numpy()
    is_unclear[rows.index.to_numpy()] = ~is_listed | (places > 1)
    return is_unclear


def _missing_accounts(meters: pd.DataFrame, customer: Ints, customers: pd.DataFrame) -> pd.Series:
    """A customer that is joined by its name alone misses none, since its rows may be of all its accounts."""
    listed = {row: own for row, own in enumerate(map(listed_accounts, customers["account"])) if len(own) > 1}
    seen: dict[int, set[str]] = {}
    for row, account, names in zip(customer.tolist(), meters["account"], meters["names"], strict=True):
        if row in listed:
            seen.setdefault(row, set()).update(listed[row].keys() & map(account_key, (account, *names)))
    missing = [
        (row, text)
        for row, keys in seen.items()
        for key, text in listed[row].items()
        if keys and key not in keys
    ]
    rows = np.array([row for row, _ in missing], dtype=np.intp)
    return pd.Series([text for _, text in missing], index=rows, dtype=object)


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
