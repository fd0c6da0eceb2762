// The levers of a view: those of the best plan or of a scenario, and her moves of the sliders on top.
const isBest = (aim) => ["budget", "worth", "targets"].includes(aim);

// USD per DALY past which each place buys nothing. Countries' own would send a shared budget to the richer.
function thresholdsOf({ places, threshold, aim }) {
  const hasNone = aim === "targets" || (aim === "budget" && new Set(places.map((each) => each.base)).size > 1);
  return places.map((each) => threshold ?? (hasNone ? Infinity : each.threshold));
}

// The last year's levers of an aim that is no best plan. Where she has corrected today's coverage, a
// scenario's rise never becomes a cut, and its cut stays the same share of today's.
function leversOfScenario({ place, projection: { design, today, isOffered } }, aim) {
  if (aim === "everything")
    return today.map((lever, at) => (isOffered[at] ? Math.max(lever, design.rows[at].ceiling) : lever));
  const own = DATA.scenarios.find((each) => each.key === aim)?.levers[place.label] ?? {};
  return today.map((now, at) => {
    const lever = own[design.rows[at].name],
      stored = place.p.today_of_parent[at];
    if (lever === undefined) return now;
    return lever < stored ? lever * (now / stored) : Math.max(lever, now);
  });
}

// For each place: its `local` figures, its `league` and `threshold`, the `levers` before any move,
// and by intervention how many are `inNeed` of it in the last year.
function startOf(view) {
  const locals = view.places.map((each) => localOf(each, view)),
    asked = JSON.stringify([view.years, view.settings]);
  const key = JSON.stringify([
    asked,
    view.aim,
    view.budget,
    String(view.threshold),
    view.floor,
    locals.map((each) => each.place.label + each.key),
  ]);
  return memo("start", key, () => {
    const leagues = locals.map(({ place, projection, key: own }) =>
      memo(`league ${place.label}`, own + asked, () =>
        leagueOf(valuerOf(settingIn(place, projection, last(view.years)), place.yearsLost, view.settings)),
      ),
    );
    const thresholds = thresholdsOf(view);
    const choices = isBest(view.aim)
      ? choose(leagues, thresholds, view.budget, view.floor)
      : locals.map((each) => ({ levers: leversOfScenario(each, view.aim) }));
    return locals.map((local, at) => {
      const league = leagues[at],
        inNeed = local.projection.casesPerBirth.map((cases) => league.valuer.setting.liveBirths * cases);
      return { local, league, inNeed, threshold: thresholds[at], ...choices[at] };
    });
  });
}

// The same, but once she has moved a slider, the others stay where the figures of that time put them.
function heldStartOf(view) {
  const { choices } = view,
    held = view.moves.length && isBest(view.aim) && unpacked(choices.get("held"));
  if (!held || packed(held) === packedFigures(choices)) return startOf(view);
  return memo("held", packed(held) + packed(withChanges(choices, withoutMoves(choices))), () => {
    const then = viewOf(
      new Map([...[...choices].filter(([key]) => !isOfFigures(key)), ...[...held].filter(([key]) => isOfFigures(key))]),
    );
    const raised = startOf(then).map(
      ({ local, levers }) =>
        new Map(
          then.design.rows.map(({ name }, at) => [name, levers[at] > local.projection.today[at] ? levers[at] : 0]),
        ),
    );
    return startOf(view).map((start, place) => {
      const levers = start.local.projection.today.map((now, at) =>
        Math.max(now, raised[place].get(view.design.rows[at].name) ?? 0),
      );
      return { ...start, levers, isHeld: true };
    });
  });
}

// One slider moves a lever in many places. Each goes the same part of the way between its landmarks:
// none, today's, the plan's and all. These are the levers whose mean, under the weights, is `wanted`.
function leversTogether(starts, at, weights, wanted) {
  const landmarks = starts.map(({ local: { projection }, levers }) => {
    const low = Math.min(projection.today[at], levers[at]),
      high = Math.max(projection.today[at], levers[at]);
    return projection.isOffered[at] ? [0, low, high, 1] : [low, high, low, high];
  });
  const means = [0, 1, 2, 3].map((k) =>
    weightedMean(
      landmarks.map((each) => each[k]),
      weights,
    ),
  );
  const near = means.findIndex((mean) => Math.abs(mean - wanted) < 1e-9);
  if (near >= 0) return landmarks.map((each) => each[near]);
  const from = Math.max(
    0,
    Math.min(
      means.findLastIndex((mean) => mean < wanted),
      2,
    ),
  );
  const way = Math.min((wanted - means[from]) / (means[from + 1] - means[from]), 1);
  return landmarks.map((each) => each[from] + way * (each[from + 1] - each[from]));
}

// For each place: the last year's levers, after her moves.
function movedLevers(starts, moves) {
  const found = starts.map((each) => each.levers.slice());
  for (const { at, lever } of moves.filter((each) => each.where === TOGETHER)) {
    const weights = starts.map((each) => each.inNeed[at]);
    leversTogether(starts, at, weights, lever).forEach((each, place) => {
      found[place][at] = each;
    });
  }
  for (const { where, at, lever } of moves.filter((each) => each.where !== TOGETHER)) {
    const place = starts.findIndex((each) => each.local.place.label === where);
    if (starts[place].local.projection.isOffered[at]) found[place][at] = lever;
  }
  return found;
}

// The changes to the choices that take an intervention's coverage, among the shown places, to `wanted`.
function changesToMove({ view, shown }, at, wanted) {
  const { name, parent } = view.design.rows[at],
    starts = shown.parts.map((part) => part.start);
  const inNeed = starts.map((each) => each.inNeed[at]);
  const reached = shown.parts.map((part, place) => inNeed[place] * (part.outcome.coverage[parent] ?? 1));
  const levers = leversTogether(starts, at, reached, Math.min(wanted / (shown.coverage[parent] ?? 1) || 0, 1));
  const isAsStarted = !starts[0].isHeld && levers.every((each, place) => each === starts[place].levers[at]);
  const held = view.moves.length && view.choices.has("held") ? view.choices.get("held") : packedFigures(view.choices);
  if (view.focus) {
    const isNeedless = isAsStarted && !view.choices.has(`move.${TOGETHER}.${name}`);
    return { held, [`move.${view.focus.label}.${name}`]: isNeedless ? undefined : levers[0] };
  }
  const local = Object.fromEntries(
    view.moves.filter((each) => each.at === at).map((each) => [`move.${each.where}.${name}`, undefined]),
  );
  return {
    ...local,
    held,
    [`move.${TOGETHER}.${name}`]: isAsStarted ? undefined : weightedMean(levers, inNeed),
  };
}
