"""The catalogue sizes that suit a pipe's material and pressure, with their prices."""

import numpy as np
import pandas as pd

from ..model.errors import InputError, Problem
from ..model.findings import Findings
from ..model.project import Inputs
from ..model.schema import SETTINGS_TABLE
from ..model.terms import HIGH, TIER_NAMES
from ..model.text import msg, named
from ..norms.flow import roughness_mm
from .costs import PriceList
from .ratings import load_catalogues


class Shop:
    """Makes the offer for each kind of pipe from the catalogues and the price list."""

    def __init__(self, inputs: Inputs, findings: Findings, replacing: bool) -> None:
        self._settings, self._findings, self._replacing = inputs.settings, findings, replacing
        self._catalogues, self.prices = load_catalogues(inputs), PriceList(inputs.tables)
        self._unpriced: dict[str, None] = {}

    def offer(self, tier: int, material: str, is_named: bool, kpa: float, fid: int) -> pd.DataFrame:
        rows = self.rated(tier, material, is_named, kpa, fid)
        if material == "steel_used" and not self._replacing:
            rows = rows.assign(material=rows["material"].replace("steel", material))
        price = rows["inner_mm"].to_numpy()
        if self.prices.has_pipes:
            pipes = zip(rows["material"], rows["size"], strict=True)
            price = np.array([self.prices.pipe(TIER_NAMES[tier], *pipe) for pipe in pipes])
            if np.isnan(price).all():
                text = msg(
                    'no size of the catalogue "{catalog}" has a price. '
                    "Add its prices, or use another catalogue.",
                    catalog=rows["catalog"].iloc[0],
                )
                raise InputError(Problem(text, "prices"))
            self._unpriced.update(dict.fromkeys(rows["size"][np.isnan(price)]))
        law = self._settings["method.friction"]
        rows = rows.assign(price=price, roughness_mm=[roughness_mm(name, law) for name in rows["material"]])
        rows = rows.dropna(subset="price").sort_values(["inner_mm", "price"]).drop_duplicates("inner_mm")
        # A size that costs more than a wider one is never worth laying.
        return rows[rows["price"] <= rows["price"][::-1].cummin()[::-1]]

    def report(self) -> None:
        if self._unpriced:
            text = msg("Sizes with no price were not considered: {sizes}.", sizes=list(self._unpriced))
            self._findings.add("unpriced_sizes", text)

    def rated(self, tier: int, material: str, is_named: bool, kpa: float, fid: int) -> pd.DataFrame:
        """The sizes of the pipe's catalogue that hold this pressure, smallest bore first."""
        table, key = self._catalogues, f"sizing.catalog.{TIER_NAMES[tier]}"
        names = table["catalog"].str.casefold()
        name = (self._settings[key] or "").casefold()
        if name and not (names == name).any():
            text = msg(
                'there is no catalogue "{catalog}". Choose one of: {known}.',
                catalog=self._settings[key],
                known=sorted(set(table["catalog"])),
            )
            raise InputError(Problem(text, SETTINGS_TABLE, field=key))
        family = material.partition("_")[0]
        name = name or ("pe_sdr11" if (family, tier) == ("pe", HIGH) else family)
        offered = names == name if (names == name).any() else table["material"].str.startswith(family)
        rated = table["max_kpa"] >= kpa
        if (offered & rated).any():
            return table[offered & rated]
        if (
            not self._settings[key]
            and (self._replacing or not is_named)
            and (rated & (names == "steel")).any()
        ):
            text = msg("no polyethylene pipe is rated for {pressure} kPa, so steel is chosen.", pressure=kpa)
            self._findings.add("steel_chosen", text, "pipes", fid)
            return table[rated & (names == "steel")]
        text = msg(
            'no size of the catalogue "{catalog}" is rated for {pressure} kPa. '
            "Change the material, or set {key}.",
            catalog=name,
            pressure=kpa,
            key=named(key),
        )
        raise InputError(Problem(text, "pipes", int(fid), field="size"))
