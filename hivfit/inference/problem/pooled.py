"""What was learnt across countries, by kind of epidemic and by the last year that it drew on."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from hivfit.constants.time_varying_rates import GENERALISED_FROM
from hivfit.data.country_data import CountryData
from hivfit.indicators import ADULTS
from hivfit.inference.problem.bands import nearest_bands
from hivfit.models.declaration import Model, cached_by_content

SHIPPED = Path(__file__).with_name("pooled.csv")
GENERALISED, SMALL = "generalised", "small"
PROGRAMME, ANY_MODEL = "programme", "any_model"
# For an area whose region is not known.
ANY_REGION = "any_region"


def epidemic_kind(data: CountryData) -> str:
    """Generalised if adult prevalence has reached 1%."""
    peaks = [
        np.nan_to_num(series.estimate.plain).max() for series in nearest_bands(data, "prevalence", ADULTS)
    ]
    return GENERALISED if max(peaks, default=0) >= GENERALISED_FROM else SMALL


@cached_by_content
def topic_of(model: Model) -> str:
    """The model's name, and a mark of the equations with which its priors are learnt."""
    return f"{model.name}@{model.structure[:6]}"


@dataclass(frozen=True, eq=False)
class Pool:
    """`table` has the columns `topic,epidemic,through,quantity,value,spread,declared`.

    `epidemic` is a kind, or a region. `declared` is the prior from which learning began, as `as_text` gives it.
    """

    table: pd.DataFrame

    def latest(self, topic: str, epidemic: str, year: int) -> pd.DataFrame:
        """By quantity, the newest values that used no year after `year`. Empty if there are none."""
        table = self.table
        rows = table[(table["topic"] == topic) & (table["epidemic"] == epidemic) & (table["through"] <= year)]
        return rows[rows["through"] == rows["through"].max()].set_index("quantity")

    def topic_for(self, name: str) -> str:
        """The topic of the model with this name, whatever its equations were then. Empty if there is none."""
        return next((topic for topic in self.table["topic"].unique() if topic.startswith(f"{name}@")), "")

    def values(self, topic: str, epidemic: str, year: int) -> dict[str, float]:
        return {
            str(name): float(value) for name, value in self.latest(topic, epidemic, year)["value"].items()
        }


def pooled_outlook(data: CountryData, last_year: int, pool: Pool) -> dict[str, float]:
    values = pool.values(PROGRAMME, epidemic_kind(data), last_year)
    return {f"{PROGRAMME}.{name}": value for name, value in values.items()}


@cache
def read_pool(path: Path = SHIPPED) -> Pool:
    return Pool(pd.read_csv(path))
