// What can be saved: a table, a configuration that repeats the plan, and the figures of the brief.
// This needs no browser.
const nameOf = (answer) => fileName(["plan", placesWords(answer.view.places)], packed(answer.view.choices));

function planCsv(answer) {
  const {
      view: { design, years },
      plan,
    } = answer,
    end = last(years),
    cell = (value) => Number(value.toPrecision(8));
  const steps = plan.parts.flatMap(({ place, steps: own, without, outcome }) =>
    own.map(({ at, cost, lives }) => [
      place.title,
      design.rows[at].title,
      ...[100 * without.coverage[at], 100 * outcome.coverage[at], cost, lives].map(cell),
    ]),
  );
  const sure = intervalsOf(plan),
    withEnds = ({ mean, lower, upper }) => [mean, lower, upper].map(cell);
  return csvText([
    [
      "Place",
      "Intervention",
      "Coverage today (%)",
      `Coverage in ${end} (%)`,
      `Extra running cost in ${end} (USD)`,
      `Lives saved in ${end}`,
    ],
    ...steps,
    [],
    ["All together", "Best estimate", "Lower end of the 95% interval", "Upper end"],
    [`Lives saved in ${end}`, ...withEnds(sure.lastLives)],
    [`Lives saved, ${spanWords(years)}`, ...withEnds(sure.lives)],
    ...years.map((year, at) => [`Extra cost in ${year} (USD)`, ...withEnds(sure.costs[at])]),
    [`Extra cost, ${spanWords(years)} (USD)`, ...withEnds(sure.cost)],
    [],
    ...[
      ...choicesWords(answer),
      ...notesOf(answer),
      "Each step's cost and lives are on top of the steps above it in the same place.",
      ...DATA.terms,
    ].map((each) => [each]),
  ]);
}

const isMapping = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

// The second's keys on top of the first's, at every depth.
function overlaid(first, second) {
  if (!isMapping(first) || !isMapping(second)) return second;
  return {
    ...first,
    ...Object.fromEntries(Object.entries(second).map(([key, value]) => [key, overlaid(first[key], value)])),
  };
}

// Mappings are indented, down to those that hold a single figure.
function nestedYaml(keys, indent = "") {
  return Object.entries(keys).flatMap(([key, value]) => {
    const inner = isMapping(value) ? Object.values(value) : [];
    if (inner.length < 2 && !inner.some(isMapping)) return yamlLines({ [key]: value }, indent);
    return [yamlLines({ [key]: 0 }, indent)[0].slice(0, -2), ...nestedYaml(value, `${indent}  `)];
  });
}

function addedKeys({ title, within, today, ceiling, cases, price, effects }, { stage }) {
  return {
    title,
    stage,
    ...(within ? { within } : {}),
    today: within ? { of_parent: today } : today,
    ceiling,
    cases_per_birth: cases,
    unit_cost: price,
    effects: effects.map(({ who, cause, ratio, lower, upper }) => ({
      who,
      cause,
      risk_ratio: lower === null ? ratio : { value: ratio, lower, upper },
    })),
  };
}

function correctionKeys(changes, design) {
  const names = design.rows.map((row) => row.name),
    labels = { today_of_parent: names, unit_cost: names, death_risk: WHO, local_need: design.needs };
  return changes.reduce((found, [name, at, value]) => overlaid(found, { [name]: { [labels[name][at]]: value } }), {});
}

function coverageKeys({ steps, levers, local }, { rows }) {
  return Object.fromEntries(
    steps.map(({ at }) => {
      const rise = rows[at].parent === NO_PARENT ? levers[at] : { of_parent: levers[at] },
        now = local.projection.today[at];
      return [rows[at].name, levers[at] < now ? { times: levers[at] / now } : rise];
    }),
  );
}

// A configuration for `sweep run`, whose scenario `plan` has the page's figures.
function planYaml(answer) {
  const {
    view: { design, years, places, added, isCautious },
    plan: { parts },
  } = answer;
  // A part's size and rates may depend on the other parts, so they are all run.
  const run = places.some((each) => each.isPart)
    ? DATA.places.filter((each) => places.includes(each) || each.isPart)
    : places;
  const byPlace = (some, keys) => Object.fromEntries(some.map((part) => [part.place.label, keys(part)]));
  // A part's death rates are moved for its coverage. An added intervention's must not move them again,
  // so there it is given as a correction, which comes last.
  const hasParts = run.some((each) => each.isPart),
    addedAt = (k) => DATA.design.rows.length + k;
  const changesAt = ({ local }) => [
    ...(hasParts ? added.map(({ today }, k) => ["today_of_parent", addedAt(k), today]) : []),
    ...local.changes,
  ];
  const corrected = parts.filter((part) => changesAt(part).length),
    moved = parts.filter((part) => part.steps.length);
  const plan =
    run.length === 1
      ? { coverage: coverageKeys(parts[0], design) }
      : { by_location: byPlace(moved, (part) => ({ coverage: coverageKeys(part, design) })) };
  const own = added.map((each, k) => [
    each.name,
    addedKeys(hasParts ? { ...each, today: 0 } : each, design.rows[addedAt(k)]),
  ]);
  const when = { locations: run.map((each) => each.typed), horizon: `${years[0]}-${last(years)}` };
  const keys = overlaid(
    { model: DATA.run.model, ...when, ...DATA.run, ...when },
    {
      options: { evidence: isCautious ? "cautious" : "hopeful" },
      ...(own.length ? { interventions: Object.fromEntries(own) } : {}),
      ...(corrected.length
        ? { corrections: byPlace(corrected, (part) => correctionKeys(changesAt(part), design)) }
        : {}),
      scenarios: { baseline: null, plan },
    },
  );
  const comments = [
    ...choicesWords(answer),
    `To repeat it: sweep run ${nameOf(answer)}.yaml`,
    "The draws give the page's intervals. Add --set uncertainty=false for its best estimates.",
    "The totals are the page's. Its rows count each step on top of the better buys, while sweep summary --by intervention shares the lives in no order.",
    ...(DATA.run.inputs
      ? ["It needs the files under `inputs`, which whoever made the page has. On another machine, correct their paths."]
      : []),
    ...DATA.lostFiles.map((each) => `Put ${each} beside this file.`),
  ];
  return `${[...comments.map(yamlComment), ...nestedYaml(keys)].join("\n")}\n`;
}

// A rate in any year of a series, on the straight line between its figures.
function rateIn(series, year) {
  const years = Object.keys(series).map(Number),
    before = years.findLast((each) => each <= year),
    after = years.find((each) => each >= year);
  return series[before] + ((series[after] - series[before]) * (year - before)) / (after - before || 1);
}

// By measure, as pairs of a year and a rate: the series of the places' countries, weighted by births.
function historyOf({ parts }) {
  return DATA.measures.map((_, measure) => {
    const series = parts.map((part) => part.place.history[measure]),
      births = parts.map((part) => part.births[0]);
    const known = series.map((each) => Object.keys(each).map(Number));
    const years = [...new Set(known.flat())]
      .filter((year) => known.every((own) => own[0] <= year && year <= last(own)))
      .sort();
    return years.map((year) => [
      year,
      weightedMean(
        series.map((each) => rateIn(each, year)),
        births,
      ),
    ]);
  });
}

// The rates of the poorest and the richest fifth in the last year, without the plan and with it.
function wealthGap({ view, plan }) {
  const [poorest, richest] = ["Poorest", "Richest"].map((fifth) =>
    plan.parts.filter((part) => part.place.groups.wealth === fifth),
  );
  if (!poorest.length || !richest.length) return null;
  const [poor, rich] = [poorest, richest].map((parts) => addedUp(parts, view));
  const both = (some, at) => [last(some.baseline)[at], last(some.rates)[at]];
  return MEASURE_NAMES.map((measure, at) => ({ measure, poorest: both(poor, at), richest: both(rich, at) }));
}

// What one place gets in the last year, and what it `buys` with most of it.
function placeFigures({ place: { title, iso3 }, births, steps, lives, without }, { design, settings }) {
  const dearest = steps.reduce((most, each) => (Math.abs(each.cost) > Math.abs(most.cost) ? each : most), steps[0]);
  const [cost, deaths] = [total(steps, (step) => step.cost), counted(without.deaths, settings.counts)];
  return {
    title,
    iso3,
    births: last(births),
    cost,
    lives: last(lives),
    deaths,
    buys: design.rows[dearest?.at]?.title ?? "",
  };
}

// What the brief is written from. sweep/analysis/brief.py gives the same from a store.
function briefFigures(answer) {
  const { view, plan, starts, isChosen } = answer,
    { design, years, settings } = view,
    { parts } = plan;
  const sure = certaintyOf(plan, design),
    triple = ({ mean, lower, upper }) => [mean, lower, upper],
    history = historyOf(plan);
  const cautious = (best, name) =>
    triple(
      withInterval(
        best,
        totals(parts, (part) => part.cautiousDraws()[name]),
      ),
    );
  const groups = [...WHO.keys()].filter((who) => settings.counts[who]);
  const isLimited = starts.every((each) => each.threshold < Infinity),
    aim = view.aim === "worth" && !isLimited ? "all" : view.aim;
  const stepOf = ({ at, cost, lives, byWho }) => {
    const moving = parts.filter((part) => part.steps.some((each) => each.at === at)),
      births = moving.map((part) => last(part.births));
    const [now, then] = ["without", "outcome"].map((which) =>
      weightedMean(
        moving.map((part) => part[which].coverage[at]),
        births,
      ),
    );
    const isAssumed =
      moving.filter((part) => gradeWords(part, "today_of_parent", at) === "assumed").length > moving.length / 2;
    return {
      title: design.rows[at].title,
      places: moving.length,
      now,
      then,
      cost,
      lives,
      byWho: groups.map((who) => byWho[who]),
      evidence: sure.kinds[at],
      isAssumed,
      isOwn: at >= DATA.design.rows.length,
    };
  };
  return {
    years,
    aim: isChosen ? aim : "given",
    budget: isChosen ? view.budget : null,
    unspent: answer.unspent,
    stop: answer.stop,
    choices: basisWords(answer),
    reading: view.isCautious ? "cautious" : "hopeful",
    isHighIncome: view.places.every((each) => each.isHighIncome),
    isDeclining: DATA.hasDecline,
    draws: DATA.draws.count,
    targetYear: DATA.targetYear,
    country: countryOfParts(view.places),
    lives: { last: triple(sure.lastLives), total: triple(sure.lives) },
    cautiousLives: {
      last: cautious(last(sure.cautiousLives), "lastLives"),
      total: cautious(sum(sure.cautiousLives), "lives"),
    },
    totalCost: triple(sure.cost),
    costs: sure.costs.map(triple),
    people: groups.map((who) => ({
      who: WHO[who],
      lives: total(plan.steps, (step) => step.byWho[who]),
      deaths: plan.deaths[who],
    })),
    steps: plan.steps.map(stepOf),
    opinionShare: sure.opinionShare,
    rates: DATA.measures.map(({ name, target }, at) => ({
      measure: name,
      history: history[at],
      today: [DATA.baseYear, plan.ratesToday[at]],
      baseline: plan.baseline.map((each) => each[at]),
      plan: sure.rates.map((each) => triple(each[at])),
      target,
      inTargetYear: plan.inTargetYear[at],
      trendYear: parts.length === 1 ? trendYear(parts[0].local, at) : null,
      placesMet: parts.filter((part) => meetsTarget(last(part.rates)[at], at)).length,
    })),
    doubts: isChosen
      ? doubtsOf(answer)
          .filter((each) => each.isAssumed)
          .map((each) => doubtWords(each, view))
      : [],
    places: parts.map((part) => placeFigures(part, view)),
    gap: wealthGap(answer),
    links: [],
  };
}
