// The portfolio model's formula, as kernels/portfolio/formula.py and its projection have it.
// It knows no page. docs/portfolio.md has the formulas.
//
// A `design` has `rows` (interventions, each after its `parent`), `effects`, and `groups` of causes.
// `p` has one place's parameters under their names in a store, in one draw or at central values.
// These functions run millions of times for many places, so they have plain loops and make few arrays.
const MOTHERS = 0,
  STILLBIRTHS = 1,
  NEWBORNS = 2,
  CHILDREN = 3;
const NO_PARENT = -1;
// An effect of 1 at a coverage of 1 leaves no deaths by which to tell the untreated risk.
const LEAST_REMAINING = 1e-12;

// The positions of an intervention, its parent, and so on to the top.
const pathOf = (design, at) => (at === NO_PARENT ? [] : [at, ...pathOf(design, design.rows[at].parent)]);

// By intervention: the product of the levers along its path.
function coverageOf({ rows }, levers) {
  const found = levers.slice();
  for (let at = 0; at < rows.length; at++) {
    if (rows[at].parent !== NO_PARENT) found[at] *= found[rows[at].parent];
  }
  return found;
}

// What holds in every year. An effect's factor is 1 − slope · (coverage − today's coverage).
function projectionOf(design, p, isCautious) {
  const need = (at) => (at === null ? 1 : p.local_need[at]);
  const today = p.today_of_parent,
    coverage = coverageOf(design, today);
  const isOffered = [],
    casesPerBirth = [],
    usdPerBirth = [],
    startUpUsd = [];
  for (let at = 0; at < design.rows.length; at++) {
    const row = design.rows[at];
    isOffered[at] = need(row.need) > 0;
    casesPerBirth[at] = row.casesPerBirth * need(row.need);
    usdPerBirth[at] = casesPerBirth[at] * (p.unit_cost[at] ?? 0) * (1 + design.overhead);
    startUpUsd[at] = isOffered[at] ? row.startUpUsd * p.share_of_country[0] : 0;
  }
  const slopes = p.effectiveness.slice();
  for (let at = 0; at < slopes.length; at++) {
    const effect = design.effects[at],
      effectiveness = Math.min(p.effectiveness[at] * (isCautious ? effect.cautiousShare : 1), 1);
    const reach = isOffered[effect.row] ? Math.min(effect.affected * need(effect.need), 1) * effectiveness : 0;
    slopes[at] =
      reach / Math.max(1 - (effect.isOfToday ? effectiveness : reach) * coverage[effect.row], LEAST_REMAINING);
  }
  return { design, p, today, coverage, isOffered, slopes, casesPerBirth, usdPerBirth, startUpUsd };
}

// A year under today's coverage, once the risks have fallen for `yearsOfDecline` at their recent pace.
function settingOf(projection, liveBirths, yearsOfDecline) {
  const { design, p } = projection,
    risks = p.cause_share.slice();
  for (let who = 0; who < design.groups.length; who++) {
    const { first, end } = design.groups[who],
      risk = p.death_risk[who] * (1 - p.yearly_decline[who]) ** yearsOfDecline;
    for (let cause = first; cause < end; cause++) risks[cause] *= risk;
  }
  return { projection, liveBirths, totalBirths: liveBirths / (1 - p.death_risk[STILLBIRTHS]), risks };
}

// What a coverage leads to in that year. `atRisk` and `deaths` are by group, and `risks` by cause.
// A baby who is saved may die later.
function outcomeAt({ projection, liveBirths, totalBirths, risks: todays }, coverage) {
  const { design, slopes, usdPerBirth } = projection,
    { effects, groups } = design;
  const risks = todays.slice();
  for (let at = 0; at < effects.length; at++) {
    const { row, first, end } = effects[at],
      change = coverage[row] - projection.coverage[row];
    if (change === 0) continue;
    for (let cause = first; cause < end; cause++) risks[cause] *= 1 - slopes[at] * change;
  }
  const whole = [0, 0, 0, 0];
  for (let who = 0; who < groups.length; who++) {
    for (let cause = groups[who].first; cause < groups[who].end; cause++) whole[who] += risks[cause];
  }
  let perBirth = 0;
  for (let at = 0; at < coverage.length; at++) perBirth += coverage[at] * usdPerBirth[at];
  const bornAlive = totalBirths * (1 - whole[STILLBIRTHS]);
  const atRisk = [liveBirths, totalBirths, bornAlive, bornAlive * (1 - whole[NEWBORNS])];
  const deaths = atRisk.slice();
  for (let who = 0; who < deaths.length; who++) deaths[who] *= whole[who];
  return { coverage, risks, atRisk, deaths, runningUsd: liveBirths * perBirth };
}

const outcomeOf = (setting, levers) => outcomeAt(setting, coverageOf(setting.projection.design, levers));

// The one-off cost of the rise from `highest`, the highest coverage so far, to this coverage.
function startUpCost({ startUpUsd }, highest, coverage) {
  let usd = 0;
  for (let at = 0; at < startUpUsd.length; at++) usd += startUpUsd[at] * Math.max(coverage[at] - highest[at], 0);
  return usd;
}

// The maternal mortality ratio; and the stillbirth, newborn and under-five rates.
const ratesOf = ({ deaths, atRisk }) => [
  (1e5 * deaths[MOTHERS]) / atRisk[NEWBORNS],
  (1000 * deaths[STILLBIRTHS]) / atRisk[STILLBIRTHS],
  (1000 * deaths[NEWBORNS]) / atRisk[NEWBORNS],
  (1000 * (deaths[NEWBORNS] + deaths[CHILDREN])) / atRisk[NEWBORNS],
];

// The four groups' risks of death, from those four rates.
const risksOf = ([maternal, stillbirth, newborn, underFive]) => [
  maternal / 1e5,
  stillbirth / 1000,
  newborn / 1000,
  (underFive - newborn) / (1000 - newborn),
];
