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
function stepsOf({ valuer: { setting, settings, today }, order }, levers) {
  const moved = order.filter((at) => levers[at] > today[at]);
  for (let at = 0; at < today.length; at++) {
    if (levers[at] !== today[at] && !moved.includes(at)) moved.push(at);
  }
  const soFar = today.slice(),
    first = outcomeOf(setting, soFar);
  let before = first;
  const steps = moved.map((at) => {
    soFar[at] = levers[at];
    const after = outcomeOf(setting, soFar),
      byWho = before.deaths.map((each, who) => each - after.deaths[who]);
    const step = { at, cost: after.runningUsd - before.runningUsd, lives: counted(byWho, settings.counts), byWho };
    before = after;
    return step;
  });
  return { steps, without: first, outcome: before };
}

const TARGET_COUNT = DATA.measures.filter((each) => each.target !== null).length;
const meetsTarget = (rate, at) => DATA.measures[at].target !== null && rate <= DATA.measures[at].target;
const targetsMet = (rates) => rates.filter(meetsTarget).length;

// One place's figures. The slower ones are functions, and are worked out when first asked for.
function partOf(start, levers, view) {
  const { local, league } = start,
    name = `part ${local.place.label}`,
    known = remembered.get(name)?.value;
  if (known?.start === start && areSame(known.levers, levers)) return known;
  const { design, years, settings } = view,
    course = courseOf(local.projection, local.projection.today, levers, years);
  const inDraws = (isCautious) => once(() => drawnFigures(local, levers, course, view, isCautious));
  const cautiously = () => yearsWithout(local.place, projectionOf(design, local.p, true), years);
  const inTargetYear = ratesInTargetYear(local, levers, years);
  // No slider changes these.
  const { without, targetsMetWithout } = memo(`without ${local.place.label}`, start, () => ({
    without: yearsWithout(local.place, local.projection, years),
    targetsMetWithout: targetsMet(ratesInTargetYear(local, local.projection.today, years)),
  }));
  const part = {
    start,
    local,
    levers,
    place: local.place,
    ...stepsOf(league, levers),
    ...yearlyFigures(without, course, settings.counts),
    inTargetYear,
    targetsMet: targetsMet(inTargetYear),
    targetsMetWithout,
    cautiousLives: once(() => yearlyFigures(cautiously(), course, settings.counts).lives),
    credits: once(() => creditsOf(league.valuer.setting, levers, settings.counts)),
    draws: inDraws(view.isCautious),
    cautiousDraws: inDraws(true),
  };
  remembered.set(name, { value: part });
  return part;
}

// Some parts added up. Rates are weighted by births, and coverage by those in need.
function addedUp(parts, { years }) {
  const births = totals(parts, (part) => part.births);
  const meanRates = (of, year) => totals(parts, of, (part) => part.births[year]).map((each) => each / births[year]);
  const meanCoverage = (of) => weightedMeans(parts, of, (part) => part.start.inNeed);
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
    parts,
    births,
    inNeed: totals(parts, (part) => part.start.inNeed),
    lives: totals(parts, (part) => part.lives),
    costs: totals(parts, (part) => part.costs),
    deaths: totals(parts, (part) => part.without.deaths),
    spending: total([...steps.values()], (step) => step.cost),
    steps:
      parts.length > 1 ? [...steps.values()].sort((a, b) => Math.abs(b.cost) - Math.abs(a.cost)) : [...steps.values()],
    coverageToday: meanCoverage((part) => part.without.coverage),
    coverage: meanCoverage((part) => part.outcome.coverage),
    ratesToday: meanRates((part) => part.local.ratesToday, 0),
    rates: years.map((_, year) => meanRates((part) => part.rates[year], year)),
    baseline: years.map((_, year) => meanRates((part) => part.baseline[year], year)),
    inTargetYear: meanRates(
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
    plan = addedUp(parts, view);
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
