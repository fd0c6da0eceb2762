"""From indicators to parameters, draw by draw. docs/countries.md has each formula."""

from sweep.inputs.recipes import births, demography, economy, maternal, nutrition

# Each may use what an earlier one gives.
RECIPES = (
    demography.women,
    demography.fertility,
    demography.other_deaths,
    demography.other_disability,
    demography.boys,
    maternal.early_losses,
    maternal.early_losses_without_gbd,
    maternal.disability,
    demography.fertility_level,
    demography.size,
    maternal.complications,
    maternal.disorders,
    maternal.deaths_by_age,
    maternal.mortality_level,
    maternal.deaths_by_cause,
    births.stillbirths,
    births.newborn_deaths,
    nutrition.antenatal_care,
    nutrition.iron,
    nutrition.hemoglobin_spread,
    nutrition.hemoglobin,
    nutrition.hemoglobin_spread_not_pregnant,
    nutrition.hemoglobin_not_pregnant,
    nutrition.underweight,
    births.size_at_birth,
    births.gestation_shifts,
    economy.threshold,
    economy.delivery,
)
