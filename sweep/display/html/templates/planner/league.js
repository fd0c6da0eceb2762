// The league and the choice of a plan, as sweep/planning has them. It knows no page.
//
// `settings` has the horizon's count of `years`; the `pace`, `objective` and `discountRate`; by group,
// whether it `counts`, as 1 or 0; by intervention, whether it is `allowed`; and any `goals`, by rate, to reach.
const LEVER_SCALE = 1e8;
const HALVINGS = 40;

const discounted = (years, rate) => (rate ? -Math.expm1(-rate * years) / rate : years);

// The sum over the groups, each under its weight. A group that does not count has a weight of 0.
function counted(byGroup, weights) {
  let found = 0;
  for (let who = 0; who < byGroup.length; who++) found += weights[who] * byGroup[who];
  return found;
}

// Values levers in the last year's `setting`. `top` has each lever after its whole step.
function valuerOf(setting, yearsLost, settings) {
  const { projection } = setting,
    { design, today, isOffered } = projection;
  const top = design.rows.map((row, at) =>
    isOffered[at] ? Math.min(Math.max(row.ceiling, today[at]), today[at] + settings.pace * settings.years) : today[at],
  );
  const weights = yearsLost.map((years, who) => settings.counts[who] * discounted(years, settings.discountRate));
  const hasStartUp = projection.startUpUsd.some(Boolean);
  function figures(levers) {
    const outcome = outcomeOf(setting, levers);
    const startUp = hasStartUp ? startUpCost(projection, projection.coverage, outcome.coverage) : 0;
    const dalys = counted(outcome.deaths, weights);
    const deaths = counted(outcome.deaths, settings.counts);
    const burden = settings.objective === "dalys" ? dalys : deaths;
    return {
      outcome,
      spending: outcome.runningUsd,
      cost: outcome.runningUsd + startUp / settings.years,
      dalys,
      deaths,
      burden,
    };
  }
  return { setting, settings, today, top, figures };
}

// The extra cost and the burden averted of some figures, against the `first`.
const gainOf = (first, figures) => ({
  spending: figures.spending - first.spending,
  cost: figures.cost - first.cost,
  effect: first.burden - figures.burden,
  dalys: first.dalys - figures.dalys,
  lives: first.deaths - figures.deaths,
});

// Whether the outcome `then` lowers a rate that `now` leaves above its goal.
function servesGoal(now, then, goals) {
  const before = ratesOf(now),
    after = ratesOf(then);
  return goals.some((goal, at) => goal !== null && before[at] > goal && after[at] < before[at] * (1 - 1e-9));
}

// The steps in `order`, and the `curve` of gains from today. A step that averts nothing stays out.
function leagueOf(valuer) {
  const { today, top, settings, figures } = valuer,
    prices = valuer.setting.projection.p.unit_cost;
  const left = new Set(
    [...today.keys()].filter((at) => settings.allowed[at] && prices[at] !== null && top[at] > today[at] + 1e-6),
  );
  const levers = today.slice(),
    first = figures(levers),
    order = [],
    curve = [gainOf(first, first)];
  for (let now = first; ; ) {
    let best,
      least = Infinity;
    for (const at of left) {
      levers[at] = top[at];
      const then = figures(levers),
        effect = now.burden - then.burden;
      levers[at] = today[at];
      const ratio = Math.max(then.cost - now.cost, 0) / effect;
      // A smaller effect than this is rounding.
      const isBetter = effect > 1e-12 * now.burden && ratio < least;
      if (isBetter && (!settings.goals || servesGoal(now.outcome, then.outcome, settings.goals))) {
        best = { at, then };
        least = ratio;
      }
    }
    if (!best) break;
    left.delete(best.at);
    levers[best.at] = top[best.at];
    now = best.then;
    order.push(best.at);
    curve.push(gainOf(first, now));
  }
  return { valuer, order, curve, dalyRatios: pooledRatios(curve.map(({ cost, dalys }) => ({ cost, effect: dalys }))) };
}

// The levers with each of the league's first steps taken to its share.
function leversAt({ valuer: { today, top }, order }, shares) {
  const levers = today.slice();
  shares.forEach((share, step) => {
    levers[order[step]] += share * (top[order[step]] - today[order[step]]);
  });
  return levers;
}

// How much of each of the curve's steps this spending buys.
function sharesBought(curve, usd) {
  return curve.slice(1).map((point, step) => {
    const left = usd - curve[step].spending,
      cost = point.spending - curve[step].spending;
    const share = cost > 0 ? left / cost : Number(left >= 0);
    // Rounding may leave a step a hair short of whole, or a hair past nothing.
    if (share > 1 - 1e-11) return 1;
    return share > 1e-9 ? share : 0;
  });
}

// The shares, with the last step cut back to what the goals need.
function justEnough(league, shares, goals) {
  const withLast = (share) => [...shares.slice(0, -1), share];
  const rates = (share) => ratesOf(outcomeOf(league.valuer.setting, leversAt(league, withLast(share))));
  // A rate that stays above its goal keeps all that the step does for it.
  const enough = rates(1).map((rate, at) => Math.max((goals[at] ?? Infinity) * (1 - 1e-9), rate * (1 + 1e-12)));
  let low = 0,
    high = 1;
  for (let turn = 0; turn < HALVINGS; turn++) {
    const middle = (low + high) / 2;
    if (rates(middle).every((rate, at) => rate <= enough[at])) high = middle;
    else low = middle;
  }
  return withLast(high > 1 - 1e-6 ? 1 : high);
}

// For each league: the `shares` taken of its steps within the threshold, and the last year's `levers`.
// `budget` may be null. A `floor` is a fraction of what a place's births would earn it.
function choose(leagues, thresholds, budget, floor) {
  const curves = leagues.map(({ curve, dalyRatios }, place) =>
    curve.slice(0, 1 + dalyRatios.filter((ratio) => ratio <= thresholds[place]).length),
  );
  const births = leagues.map((each) => each.valuer.setting.liveBirths),
    allBirths = sum(births);
  const given =
    budget === null
      ? null
      : allocate(
          curves,
          budget,
          [],
          births.map((each) => (floor * budget * each) / allBirths),
        );
  return leagues.map((league, place) => {
    const {
      today,
      settings: { goals },
    } = league.valuer;
    let shares = sharesBought(curves[place], given ? given[place] : Infinity);
    if (goals && shares.length) shares = justEnough(league, shares, goals);
    const levers = leversAt(league, shares).map((lever, at) => {
      // Down for a budget, which is never overspent; up for a target, which must be met.
      const written =
        (goals ? Math.ceil(lever * LEVER_SCALE - 1e-6) : Math.floor(lever * LEVER_SCALE + 1e-6)) / LEVER_SCALE;
      return written > today[at] + 1e-7 ? written : today[at];
    });
    return { shares, levers };
  });
}
