"""What health is worth in the country, and what it costs to deliver a supplement there."""

import numpy as np

from sweep.inputs.recipes.recipe import Drawn, recipe

# The tablets' part of `ifa_total`: our built-in price, which a user's own does not change.
IFA_TABLETS_USD = 0.91


@recipe(
    "gdp_per_head threshold_daly_gdp_share",
    "cost_effectiveness_threshold threshold_share_of_gdp",
    helpers="gdp_per_head threshold_daly_gdp_share",
    on_any_dataset=True,
)
def threshold(i: Drawn, p: Drawn) -> Drawn:
    share = i["threshold_daly_gdp_share"]
    return {
        "cost_effectiveness_threshold": share * i["gdp_per_head"],
        "threshold_share_of_gdp": share,
    }


@recipe("ifa_total", "delivery_cost")
def delivery(i: Drawn, p: Drawn) -> Drawn:
    return {"delivery_cost": np.maximum(0.0, i["ifa_total"] - IFA_TABLETS_USD)}
