// The figures of a view's plan, at central values. A `part` is one place's share of it.

// The levers on the way to the last year's. A rise is a straight line, and a cut holds from the start.
// `today` may be a draw's, and `central` is today's at central values.
function leversOnTheWay(today, central, levers, progress) {
  const found = today.slice();
  for (let at = 0; at < found.length; at++) {
    if (levers[at] > central[at]) found[at] += progress * Math.max(levers[at] - today[at], 0);
    else if (levers[at] < central[at] && progress > 0) found[at] = (today[at] * levers[at]) / central[at];
  }
  return found;
}

// By year: the coverage on the way to these levers.
const courseOf = ({ design, today }, central, levers, years) =>
  years.map((_, at) => coverageOf(design, leversOnTheWay(today, central, levers, (at + 1) / years.length)));

// By year: the `setting` of a projection, and its outcome `before` any plan.
const yearsWithout = (place, projection, years) =>
  years.map((year) => {
    const setting = settingIn(place, projection, year);
    return { setting, before: outcomeAt(setting, projection.coverage) };
  });

// By year: `births`, `lives` saved, extra `costs`, and the four `rates` with and `baseline` without the plan.
// `without` is from `yearsWithout`, and `course` from `courseOf`.
function yearlyFigures(without, course, counts) {
  const { projection } = without[0].setting,
    hasStartUp = projection.startUpUsd.some(Boolean);
  const found = { births: [], lives: [], costs: [], rates: [], baseline: [] };
  let highest = projection.coverage;
  for (let year = 0; year < course.length; year++) {
    const { setting, before } = without[year],
      after = outcomeAt(setting, course[year]);
    found.births.push(setting.liveBirths);
    found.lives.push(counted(before.deaths, counts) - counted(after.deaths, counts));
    found.costs.push(
      after.runningUsd - before.runningUsd + (hasStartUp ? startUpCost(projection, highest, after.coverage) : 0),
    );
    found.rates.push(ratesOf(after));
    found.baseline.push(ratesOf(before));
    if (hasStartUp) highest = highest.map((each, row) => Math.max(each, after.coverage[row]));
  }
  return found;
}

// The four rates in the targets' year, which may lie outside the horizon.
function ratesInTargetYear({ projection }, levers, years) {
  const progress = Math.min(Math.max((DATA.targetYear - years[0] + 1) / years.length, 0), 1);
  const setting = settingOf(projection, 1, DATA.hasDecline ? DATA.targetYear - DATA.baseYear : 0);
  return ratesOf(outcomeOf(setting, leversOnTheWay(projection.today, projection.today, levers, progress)));
}

// Each lever that moves, with its last year's running cost and lives on top of those before it.
// Rises come in the league's order, and then the rest.
function stepsOf({ valuer: { setting, settings, today }, order }, levers, without) {
  const moved = [];
  for (const at of order) if (levers[at] > today[at]) moved.push(at);
  for (let at = 0; at < today.length; at++) {
    if (levers[at] !== today[at] && !moved.includes(at)) moved.push(at);
  }
  const soFar = today.slice();
  let before = without;
  const steps = moved.map((at) => {
    soFar[at] = levers[at];
    const after = outcomeOf(setting, soFar),
      byWho = before.deaths.slice();
    for (let who = 0; who < byWho.length; who++) byWho[who] -= after.deaths[who];
    const step = { at, cost: after.runningUsd - before.runningUsd, lives: counted(byWho, settings.counts), byWho };
    before = after;
    return step;
  });
  return { steps, outcome: before };
}

const TARGET_COUNT = DATA.measures.filter((each) => each.target !== null).length;
const meetsTarget = (rate, at) => DATA.measures[at].target !== null && rate <= DATA.measures[at].target;
const targetsMet = (rates) => rates.filter(meetsTarget).length;

// By start: the part that was last made of it.
const lastParts = new WeakMap();

// One place's figures. The slower ones are functions, and are worked out when first asked for.
function partOf(start, levers, view) {
  const known = lastParts.get(start);
  if (known && areSame(known.levers, levers)) return known;
  const { local, league } = start,
    { design, years, settings } = view,
    { place, projection } = local;
  // No slider changes these two.
  const eachYearWithout = known?.eachYearWithout ?? yearsWithout(place, projection, years);
  const targetsMetWithout = known?.targetsMetWithout ?? targetsMet(ratesInTargetYear(local, projection.today, years));
  const without = last(eachYearWithout).before,
    course = courseOf(projection, projection.today, levers, years),
    inTargetYear = ratesInTargetYear(local, levers, years);
  const { steps, outcome } = stepsOf(league, levers, without);
  const { births, lives, costs, rates, baseline } = yearlyFigures(eachYearWithout, course, settings.counts);
  const inDraws = (isCautious) => once(() => drawnFigures(start, levers, course, view, isCautious));
  const cautiously = () => yearsWithout(place, projectionOf(design, local.p, true), years);
  const part = {
    start,
    local,
    levers,
    place,
    eachYearWithout,
    without,
    steps,
    outcome,
    births,
    lives,
    costs,
    rates,
    baseline,
    inTargetYear,
    targetsMet: targetsMet(inTargetYear),
    targetsMetWithout,
    cautiousLives: once(() => yearlyFigures(cautiously(), course, settings.counts).lives),
    credits: once(() => creditsOf(league.valuer.setting, levers, settings.counts)),
    draws: inDraws(view.isCautious),
    cautiousDraws: inDraws(true),
    isPrepared: false,
  };
  lastParts.set(start, part);
  return part;
}

// The parts' four rates, weighted by their births in a year; and their coverage, by those in need.
function meanRates(parts, of, year) {
  const births = total(parts, (part) => part.births[year]);
  return totals(parts, of, (part) => part.births[year]).map((each) => each / births);
}
const meanCoverage = (parts, of) => weightedMeans(parts, of, (part) => part.start.inNeed);

// Some parts' figures without a plan, added up. No slider changes these.
const addedUpWithout = (parts, years) => ({
  births: totals(parts, (part) => part.births),
  inNeed: totals(parts, (part) => part.start.inNeed),
  deaths: totals(parts, (part) => part.without.deaths),
  coverageToday: meanCoverage(parts, (part) => part.without.coverage),
  ratesToday: meanRates(parts, (part) => part.local.ratesToday, 0),
  baseline: years.map((_, year) => meanRates(parts, (part) => part.baseline[year], year)),
});

// All the figures of some parts, added up.
function addedUp(parts, { years }, without = addedUpWithout(parts, years)) {
  const steps = new Map();
  for (const part of parts) {
    for (const { at, cost, lives, byWho } of part.steps) {
      if (!steps.has(at)) steps.set(at, { at, cost: 0, lives: 0, byWho: [0, 0, 0, 0] });
      const step = steps.get(at);
      step.cost += cost;
      step.lives += lives;
      for (let who = 0; who < byWho.length; who++) step.byWho[who] += byWho[who];
    }
  }
  return {
    ...without,
    parts,
    lives: totals(parts, (part) => part.lives),
    costs: totals(parts, (part) => part.costs),
    spending: total([...steps.values()], (step) => step.cost),
    steps:
      parts.length > 1 ? [...steps.values()].sort((a, b) => Math.abs(b.cost) - Math.abs(a.cost)) : [...steps.values()],
    coverage: meanCoverage(parts, (part) => part.outcome.coverage),
    rates: years.map((_, year) => meanRates(parts, (part) => part.rates[year], year)),
    inTargetYear: meanRates(
      parts,
      (part) => part.inTargetYear,
      Math.min(Math.max(DATA.targetYear - years[0], 0), years.length - 1),
    ),
  };
}

// Why a best plan buys no more, as the brief names it. A budget that runs out is `small`.
function stopOf(starts, parts, { aim, budget }) {
  if (aim === "targets" && parts.every((part) => part.targetsMet === TARGET_COUNT)) return "met";
  if (starts.every((each) => !each.league.order.length)) return "useless";
  if (budget !== null && starts.some((each) => each.shares.some((share) => share < 1))) return "small";
  return starts.every((each) => each.shares.length === each.league.order.length) ? "ceiling" : "threshold";
}

// The whole `plan`, and the `shown` part of it: that of the place in focus, if there is one.
function answerOf(view) {
  const starts = heldStartOf(view),
    levers = movedLevers(starts, view.moves);
  const parts = starts.map((start, at) => partOf(start, levers[at], view)),
    without = memo("without", starts, () => addedUpWithout(parts, view.years)),
    plan = addedUp(parts, view, without);
  const isMoved = starts[0].isHeld || levers.some((own, place) => !areSame(own, starts[place].levers));
  const isChosen = isBest(view.aim) && !isMoved,
    stop = isChosen ? stopOf(starts, parts, view) : "";
  return {
    view,
    starts,
    plan,
    isMoved,
    isChosen,
    stop,
    shown:
      view.focus && parts.length > 1
        ? addedUp(
            parts.filter((part) => part.place === view.focus),
            view,
          )
        : plan,
    unspent: view.budget !== null && stop && stop !== "small" ? Math.max(0, view.budget - plan.spending) : 0,
    // An effect near 1 at a coverage near 1 says nothing of the risk without it.
    isImpossible: parts.some(({ outcome }) =>
      outcome.deaths.some((each, who) => each > outcome.atRisk[who] || each < 0),
    ),
  };
}
