"""One establishment under each combination of options."""

import numpy as np
import pandas as pd

from ...engines.eri import LC50_TEST_HOURS
from ..chemicals.bases import from_study
from ..chemicals.catalogue import GIVEN
from ..chemicals.h_codes import GAS_WITH_WATER, has
from ..chemicals.identify import identify, suggestion
from ..chemicals.properties import BY_UN_NUMBER
from ..chemicals.stock import holding, release_from_less
from ..study.issues import InputRefusedError, did_you_mean, listing
from ..trees.study_models import StudyModel
from ..validate.inputs import Inputs
from .copies import check_site, copy_site, inventory_of, restock
from .options import Option, combine


class Variants:
    """`cases` says which options each copy in `inputs` takes."""

    def __init__(
        self, inputs: Inputs, site: str, options: list[Option], models: dict[str, StudyModel]
    ) -> None:
        check_site(inputs, site)
        if pd.notna(fault := inputs.register.at[site, "fault"]):
            raise InputRefusedError(f'The establishment "{site}" is set aside. {fault}')
        self.options, self._models = options, models
        self.closed = inputs.register.at[site, "in_operation"] == "no"
        self._stock = inputs.stock_of(pd.Index([site])).set_index("inventory_row")
        self._scenarios = list(inputs.scenarios["scenario_id"][inputs.scenarios["establishment_id"] == site])
        self._rows = [self._rows_of(option, inputs) for option in options]
        swaps = [
            set(rows if option.substitute else ()) for option, rows in zip(options, self._rows, strict=True)
        ]
        self.cases = combine(np.array([[a is not b and bool(a & b) for b in swaps] for a in swaps]))
        self.inputs = copy_site(inputs, site, inventory_of(inputs, site), len(self.cases))
        self._change_stock()
        restock(self.inputs)
        self._change_own_releases()
        self._change_answers()
        self._remove_events()

    def _rows_of(self, option: Option, inputs: Inputs) -> pd.Index:
        """The inventory rows that an option is about. One that cannot apply here is refused."""

        def refuse(problem: str) -> InputRefusedError:
            return InputRefusedError(f'Option "{option.name}": {problem}')

        stock, held = self._stock, listing(self._stock["chemical"].unique()) or "nothing"
        if option.scenario and option.scenario not in self._scenarios:
            raise refuse(
                f'the establishment has no scenario "{option.scenario}"; it has'
                f" {listing(self._scenarios) or 'none'}."
            )
        if option.chemical:
            stock = stock[holding(option.chemical, stock, inputs.catalogue)]
            if stock.empty:
                raise refuse(f'the establishment holds no "{option.chemical}"; it holds {held}.')
        of_stock = (
            option.stock_factor,
            option.dilute_to_pct,
            option.substitute,
            option.bund_area_m2,
            option.in_building,
        )
        if stock.empty and any(change is not None for change in of_stock):
            raise refuse("the establishment has no inventory to change. Add its stock to the study.")
        if (option.dilute_to_pct or option.substitute) and stock["chemical"].nunique() > 1:
            raise refuse(f"say which chemical it is for: the establishment holds {held}.")
        if option.substitute and not identify(option.substitute, None, inputs.catalogue).substance:
            hint = suggestion(option.substitute, inputs.catalogue)
            raise refuse(
                f'"{option.substitute}" is not known.{hint} Give its CAS number, or describe it under'
                " [chemicals]."
            )
        if option.dilute_to_pct and not option.substitute:
            if ((stock["state"] == "gas") & (stock["trait"] != "very_soluble")).any():
                raise refuse("this gas cannot be held as a solution. Try a substitute, or a smaller stock.")
            if has(stock["h_codes"], *GAS_WITH_WATER, "EUH014", "H250").any():
                raise refuse(
                    "it reacts with water or air, so it cannot be diluted. Try a substitute, or a"
                    " smaller stock."
                )
            if (from_study(stock, "h_codes") | (stock["h_codes_source"] == BY_UN_NUMBER)).any():
                raise refuse(
                    "its classes are those of its safety data sheet, and would not follow. Describe"
                    " the weaker product under [chemicals], and try it as a substitute."
                )
            if (stock["strength_pct"] <= option.dilute_to_pct).all():
                raise refuse(
                    f"it is held at {stock['strength_pct'].max():g}% already. Give a lower strength."
                )
        return stock.index

    def _on_stock(self, rows: pd.DataFrame) -> list[tuple[Option, pd.Series]]:
        return [
            (option, rows["row"].isin(own) & self.cases[rows["copy"], number])
            for number, (option, own) in enumerate(zip(self.options, self._rows, strict=True))
        ]

    def _on_releases(self, rows: pd.DataFrame) -> list[tuple[Option, pd.Series]]:
        """For rows with an `establishment_id`, and an `own_id` or `inventory_row` where they have one."""
        copy, found = self.inputs.register.index.get_indexer(rows["establishment_id"]), []
        for number, (option, own) in enumerate(zip(self.options, self._rows, strict=True)):
            about = rows["inventory_row"].isin(own) | (not option.chemical)
            about = (rows["own_id"] == option.scenario) if option.scenario else about
            found.append((option, about & self.cases[copy, number]))
        return found

    def _change_stock(self) -> None:
        frame, catalogue = self.inputs.tables.inventory.frame, self.inputs.catalogue
        before = self._stock.loc[frame["row"]].set_axis(frame.index)
        frame["quantity"], frame["unit"] = before["quantity_kg"], "kg"
        # Less stock is fewer containers of the same size.
        frame["container_size"] = (before["quantity_kg"] * before["vessel_share"]).where(
            before["vessel_share"] < 1
        )
        frame["container_unit"], frame["containers"] = "kg", np.nan
        strength, size = before["strength_pct"].copy(), pd.Series(1.0, frame.index)
        remixed = pd.Series(False, frame.index)
        for option, rows in self._on_stock(frame):
            if option.substitute:
                named = identify(option.substitute, None, catalogue)
                dissolved = rows & (before["state"] == "solution")
                frame.loc[
                    rows, ["cas", "product", "scenario", *(name for name in GIVEN if name in frame)]
                ] = None
                frame.loc[rows, "chemical"] = option.substitute
                if (own_strength := np.fmin(named.named_pct, named.usual_pct)) > 0:
                    strength[rows] = own_strength
                else:
                    frame.loc[dissolved, "state"] = "solution"
                remixed |= rows
        for option, rows in self._on_stock(frame):
            if option.dilute_to_pct:
                weaker = rows & (strength > option.dilute_to_pct)
                strength[weaker], frame.loc[weaker, "state"] = option.dilute_to_pct, "solution"
                remixed |= weaker
            size[rows] *= 1 if option.stock_factor is None else option.stock_factor
            if option.bund_area_m2:
                frame.loc[rows, "bund_area_m2"] = np.fmin(frame["bund_area_m2"][rows], option.bund_area_m2)
            if option.in_building is not None:
                frame.loc[rows, "in_building"] = "yes" if option.in_building else "no"
        frame["quantity"] = size * frame["quantity"].mask(
            remixed, 100 * before["substance_kg"] / before["strength_pct"]
        )
        frame["concentration_pct"] = before["concentration_pct"].mask(remixed, strength)
        diluted = strength / before["strength_pct"]
        frame["released_kg"] = diluted * release_from_less(frame["released_kg"], before["substance_kg"], size)
        self._changes = frame[["copy", "row"]].assign(
            size=size, diluted=diluted, held_kg=before["substance_kg"]
        )

    def _change_own_releases(self) -> None:
        """The study's own figures get only the credit that needs no dispersion model."""
        inputs, scenarios = self.inputs, self.inputs.scenarios
        after = inputs.stock.rows
        changes = self._changes.assign(
            inventory_row=self._changes["row"].astype(float),
            **{
                name: (
                    (after[column] / after["inventory_row"].map(self._stock[column])).mask(
                        after["chemical"] == after["inventory_row"].map(self._stock["chemical"]), 1
                    )
                )
                for name, column in (
                    ("lc50_mg_l", "aquatic_lc50_mg_l"),
                    ("standard_mg_l", "drinking_water_mg_l"),
                )
            },
        )
        # A scenario that names no chemical changes as far as all of the stock does.
        ratios = ["size", "diluted", "lc50_mg_l", "standard_mg_l"]
        by_copy = changes.groupby("copy")[ratios]
        alike = (
            by_copy.first()
            .where(by_copy.nunique(dropna=False) == 1, 1)
            .reindex(scenarios["copy"], fill_value=1)
        )
        ratio = scenarios[["copy", "inventory_row"]].merge(changes, how="left", on=["copy", "inventory_row"])
        ratio[ratios] = np.where(scenarios[["inventory_row"]].isna(), alike, ratio[ratios])
        released = release_from_less(scenarios["released_kg"], ratio["held_kg"], ratio["size"])
        ratio["shorter"] = (released / scenarios["released_kg"]).fillna(ratio["size"])
        scenarios["released_kg"] = released * ratio["diluted"]
        scenarios["duration_hours"] *= ratio["shorter"].mask(ratio["size"] == 0, 1)
        gone = scenarios["scenario_id"][(ratio["size"] == 0).to_numpy()]
        ratio = ratio.set_axis(scenarios["scenario_id"])
        _credit(inputs.profiles, ratio)
        _credit(given := inputs.consequences, ratio)
        rows = given[["establishment_id", "own_id"]].assign(
            inventory_row=given["scenario_id"].map(ratio["inventory_row"])
        )
        for option, chosen in self._on_releases(rows):
            given["recovery_years"] = given["recovery_years"].mask(
                chosen, given["recovery_years"].clip(upper=option.recovery_years)
            )
        # What is no longer held reaches nothing.
        given.loc[given["scenario_id"].isin(gone), "probability"] = 0.0
        scenarios.loc[gone.index, "pathway_probability"] = 0.0

    def _change_answers(self) -> None:
        for number, option in enumerate(self.options):
            for name, rating in option.answers.items():
                self.inputs.survey.loc[self.cases[:, number], name] = rating

    def _remove_events(self) -> None:
        judgements = self.inputs.judgements
        for number, option in enumerate(self.options):
            sites = self.inputs.register.index[self.cases[:, number]]
            for event in option.remove_events:
                for model in self._models_with(event, option):
                    same = judgements["establishment_id"].isin(sites) & (judgements["model"] == model)
                    never = pd.DataFrame(
                        {"establishment_id": sites, "model": model, "event": event, "probability": 0.0}
                    )
                    judgements = pd.concat(
                        [judgements[~(same & (judgements["event"] == event))], never], ignore_index=True
                    )
        self.inputs.judgements = judgements

    def _models_with(self, event: str, option: Option) -> list[str]:
        events = {
            name: [each.name for each in model.structure.events] for name, model in self._models.items()
        }
        if not (found := [name for name, names in events.items() if event in names]):
            hint = did_you_mean(event, [each for names in events.values() for each in names])
            raise InputRefusedError(
                f'Option "{option.name}": "{event}" is no basic event of a model that is attached to this'
                f" establishment.{hint} Its models: {listing(events) or 'none'}."
            )
        return found

    def amend(self, releases: pd.DataFrame) -> pd.DataFrame:
        """The options' changes to the copies' releases."""
        frequency, releases = "frequency_per_year", releases.copy()
        chosen = self._on_releases(releases)
        stated = [
            np.where(rows, np.nan if option.frequency_per_year is None else option.frequency_per_year, np.nan)
            for option, rows in chosen
        ]
        releases[frequency] = pd.Series(np.fmin.reduce(stated), releases.index).fillna(releases[frequency])
        for option, rows in chosen:
            if option.frequency_factor is not None:
                releases.loc[rows, frequency] *= option.frequency_factor
            releases.loc[rows, "duration_hours"] /= option.release_rate_factor or 1
            releases.loc[rows, "warned_share"] = releases["warned_share"][rows].clip(
                lower=option.warned_share
            )
            releases.loc[rows, "recovery_years"] = releases["recovery_years"][rows].clip(
                upper=option.recovery_years
            )
        return releases


def _credit(rows: pd.DataFrame, ratios: pd.DataFrame) -> None:
    """Concentrations fall with the strength, and a short exposure with the mass. The extent stays."""
    ratio = ratios.reindex(rows["scenario_id"]).set_axis(rows.index)
    for name in ("concentration_mg_l", "peak_concentration_mg_l"):
        if name in rows:
            rows[name] *= ratio["diluted"]
    for name in ("lc50_mg_l", "standard_mg_l"):
        if name in rows:
            rows[name] *= ratio[name]
    short = rows["exposure_hours"] < LC50_TEST_HOURS
    rows["exposure_hours"] *= ratio["shorter"].clip(upper=1).where(short, 1)
    if "criterion" in rows:
        against_standard = rows["criterion"].isin(["5.5", "7.2", "7.3", "7.4"])
        stronger = ratio["diluted"] / ratio["lc50_mg_l"].mask(against_standard, ratio["standard_mg_l"])
        # A toxic factor may be a dose's, which goes with the square. The less favourable is taken.
        rows["toxic_factor"] *= np.maximum(stronger, stronger**2)
        rows["amount"] *= ratio["diluted"].where(rows["criterion"] == "5.5", 1)
