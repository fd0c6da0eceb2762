// The planner's sentences. This needs no browser.
const WHO_TITLES = ["Mothers", "Babies who would be stillborn", "Newborns", "Older children"];
const WHO_DEATHS = ["deaths of mothers", "stillbirths", "deaths of newborns", "deaths of children"];
const EVIDENCE_WORDS = {
  trials: "trials",
  indirect: "indirect evidence",
  opinion: "expert opinion",
  ungraded: "your own evidence",
};
const UNIT_WORDS = { 1e6: "million", 1e3: "thousand" };
const MOST_NAMED = 3;

// To three digits, and never to a fraction.
const whole = (value) => inWords(Math.abs(value) < 100 ? Math.round(value) : value);
// Whole people, but a tenth where there are few.
const people = (value) => (Math.abs(value) < 9.95 ? headcount(value) : whole(value));
const livesWords = (value) => `${people(value)} ${people(value) === "1" ? "life" : "lives"}`;
const deathsWords = (value) => `${people(value)} more death${people(value) === "1" ? "" : "s"}`;
function savedOrLost(value) {
  if (people(value) === "0" && Math.abs(value) > 1e-9) return `under 0.1 ${value > 0 ? "lives" : "more deaths"}`;
  return value < -1e-9 ? deathsWords(-value) : livesWords(value);
}

const money = (value) => `USD ${whole(value)}`;
const shortMoney = (value) => `USD ${Math.abs(value) < 1e6 ? whole(value) : compact(value)}`;
const moreOrLess = (value, format = money) => `${format(Math.abs(value))} a year ${value <= -0.5 ? "less" : "more"}`;
const rateWords = (rate) => (rate >= 99.95 ? rounded(rate) : rate.toFixed(1));
// A budget in words, unless they would round it.
const budgetText = (budget) => (Number(budget.toPrecision(3)) === budget ? inWords(budget) : inFull(budget));
const spanWords = (years) => (years.length > 1 ? `${years[0]} to ${last(years)}` : `${years[0]}`);
// In whole points, unless that would hide a change from `other`.
function shareWords(share, other = -1) {
  const points = Math.round(100 * share),
    isHidden = (!points && share > 0) || (Math.abs(share - other) > 1e-9 && points === Math.round(100 * other));
  return isHidden ? percent(share) : `${points}%`;
}

// "41,000 to 100,000". The ends have two digits, or more if they would leave the best estimate outside.
function rangeWords({ mean, lower, upper }, format = people) {
  const at = (digits) => [lower, upper].map((each) => Number(each.toPrecision(digits)));
  const [low, high] = at(2)[0] <= mean && mean <= at(2)[1] ? at(2) : at(3);
  return format(lower) === format(upper) ? "" : `${format(low)} to ${format(high)}`;
}

const titlesWords = (rows) =>
  withAnd(
    rows.map((row) => quoted(row.title)),
    MOST_NAMED,
  );
const bracketed = (text) => (text ? ` (${text})` : "");

// Countries by name, and parts in the order in which they were given.
const inListOrder = (places) =>
  places.some((each) => each.isPart) ? places : [...places].sort((a, b) => a.title.localeCompare(b.title));
// The country that all these places are parts of; blank if there is none.
const countryOfParts = (places) =>
  places.every((each) => each.isPart && each.base === places[0].base) ? places[0].country : "";

// The places by name if they are few, or else by their group or their number.
function placesWords(places) {
  if (places.length <= MOST_NAMED) return withAnd(places.map((each) => each.title));
  const group = PLACE_GROUPS.get(placesText(new Set(places.map((each) => each.label))));
  const country = countryOfParts(places);
  const kind = places.every((each) => each.title === each.groups.wealth) ? "wealth groups" : "places";
  const noun = places.some((each) => each.isPart) ? `${kind}${country && ` in ${country}`}` : "countries";
  return `${inFull(places.length)} ${noun}${bracketed(group?.title)}`;
}

function aimWords({ aim, budget }) {
  const usual = {
    budget: `the best plan for USD ${budgetText(budget ?? 0)} a year`,
    worth: "all that is worth buying",
    targets: "the plan that serves the targets",
    today: "today's coverage",
    everything: "everything at its ceiling",
  };
  return usual[aim] ?? `the scenario ${quoted(DATA.scenarios.find((each) => each.key === aim).title)}`;
}

function planWords({ view, isMoved, starts }) {
  if (!isMoved) return capital(aimWords(view));
  return `Your own plan: ${aimWords(view)}, with ${plural(new Set(view.moves.map((each) => each.at)).size, "slider")} moved${starts[0].isHeld ? " and the rest held through your later changes" : ""}`;
}

function headline({ view, plan, isChosen }) {
  const where = placesWords(view.places),
    lives = sum(plan.lives),
    by = `by ${last(view.years)}`;
  if (!plan.steps.length)
    return isChosen
      ? `This plan buys nothing for ${where}`
      : `Today's coverage in ${where}: move a slider to change it`;
  const cost = moreOrLess(plan.spending);
  return lives < -1e-9
    ? `With ${cost}, ${where} could see ${savedOrLost(lives)} ${by}`
    : `With ${cost}, ${where} could save ${savedOrLost(lives)} ${by}`;
}

function stopWords({ view, starts, stop }) {
  if (stop === "threshold" && starts.length === 1) {
    const [{ league, shares, threshold }] = starts,
      row = view.design.rows[league.order[shares.length]];
    return `The next step, ${quoted(row.title)}, costs ${usd(league.dalyRatios[shares.length])} for each year of life, which is above the threshold of ${usd(threshold)}.`;
  }
  return {
    met: "Every target would be met without more money.",
    useless:
      "Nothing that it may buy would save a life: each intervention is at its ceiling, is not needed, or is left out.",
    small: view.budget ? "The budget is too small." : "Its budget is nothing.",
    ceiling: "All that it may buy is at its ceiling, or rises as fast as the pace allows.",
    threshold: "Every other step costs more for each year of life than its place's threshold.",
  }[stop];
}

// The targets that one place meets, or the places that meet them all. `which` is a part's count of them.
const onTarget = ({ parts }, which = "targetsMet") =>
  parts.length > 1 ? parts.filter((part) => part[which] === TARGET_COUNT).length : parts[0][which];
const targetsWords = (plan) =>
  `${inFull(onTarget(plan))} of ${inFull(plan.parts.length > 1 ? plan.parts.length : TARGET_COUNT)}`;
const targetsLabel = (plan) =>
  plan.parts.length > 1 ? `places meet all ${DATA.targetYear} targets` : `targets met in ${DATA.targetYear}`;

function reachWords({ view: { settings, threshold }, stop }) {
  if (stop === "met") return `Every target can be met by ${DATA.targetYear}.`;
  const limits = [
    "the ceilings",
    "the pace",
    Number.isFinite(threshold) && "the threshold",
    !settings.allowed.every(Boolean) && "what is left out",
    !settings.counts.every(Boolean) && "the choice of whose lives count",
  ];
  return `Not every target can be met by ${DATA.targetYear}. This is as near as ${withAnd(limits.filter(Boolean))} allow.`;
}

// Whether the shown places meet the target of one rate.
function verdictWords({ view: { years }, shown: { parts, inTargetYear } }, measure) {
  if (DATA.measures[measure].target === null) return "There is no target.";
  const met = parts.filter((part) => meetsTarget(part.inTargetYear[measure], measure)).length;
  if (parts.length > 1) return `${inFull(met)} of ${plural(parts.length, "place")} meet it in ${DATA.targetYear}.`;
  if (met) return `✓ Met in ${DATA.targetYear}.`;
  const [{ rates, local }] = parts,
    year = years[rates.findIndex((each) => meetsTarget(each[measure], measure))];
  if (year > DATA.targetYear) return `Missed in ${DATA.targetYear}, but met by ${year}.`;
  const missed = `Missed in ${DATA.targetYear}, at ${rateWords(inTargetYear[measure])}.`;
  if (meetsTarget(local.ratesToday[measure], measure)) return `${missed} It is met today.`;
  const trend = trendYear(local, measure);
  return spaced(missed, trend && `Progress as since 2010 would take until ${trend}.`);
}

// What the chart of `furtherOf` shows, and the next best buy. `unit` is the USD that its lives are for.
function furtherWords({ view, shown, isChosen }, { next, isInOrder }, unit) {
  const shows = `Lives saved in ${last(view.years)} for each USD ${UNIT_WORDS[unit]}${isInOrder ? "" : ", if the best buys come first"}.`;
  const only = view.aim === "targets" && "It has only the steps that bring a target nearer.";
  if (!next) return spaced(shows, only, only ? "There are no more of those." : "There is nothing more to buy.");
  const opening = isChosen ? `Past ${money(shown.spending)}` : "On top of your plan";
  const gain = (unit * next.lives) / next.usd,
    amount = gain < 1 ? `${money(unit / gain)} a life` : `${livesWords(gain)} for each ${UNIT_WORDS[unit]}`;
  return spaced(
    shows,
    only,
    shown.steps.length ? `${opening}, the next best buy is` : "The best buy is",
    `${quoted(view.design.rows[next.rowsLeft[0]].title)}${shown.parts.length > 1 ? ` in ${next.place.title}` : ""},`,
    `at ${amount}${next.isWorthIt ? "" : ", which is past the threshold"}.`,
  );
}

// What she must know of the money: what is left, what is over, and what the same sum could do.
function moneyNotes(answer) {
  const { view, plan, starts, isChosen, unspent } = answer,
    notes = [];
  if (isChosen && !plan.steps.length) return [stopWords(answer)];
  if (isChosen && view.aim === "targets") notes.push(reachWords(answer));
  if (unspent >= 1) notes.push(`${money(unspent)} of the budget is left. ${stopWords(answer)}`);
  if (isChosen && view.aim === "worth") notes.push(stopWords(answer));
  if (view.budget !== null && plan.spending > view.budget + 1)
    notes.push(`This is ${money(plan.spending - view.budget)} a year over your budget.`);
  else if (view.budget !== null) {
    const over = view.years.flatMap((year, at) =>
      plan.costs[at] > view.budget + 1 ? [`${year} (${money(plan.costs[at])})`] : [],
    );
    if (over.length) notes.push(`The cost passes the budget in ${withAnd(over)}, with any start-up.`);
  }
  if ((!isChosen || view.floor) && view.aim !== "targets" && plan.spending > 0) {
    const best = livesBought(purchasesOf(starts), plan.spending),
      more = best - last(plan.lives);
    const other = isChosen ? "Without the floor, the same money" : "The best plan for the same money";
    if (more > 0.01 * best) notes.push(`${other} would save about ${people(more)} more lives in ${last(view.years)}.`);
  }
  const isDear = ({ place, start: { league } }, { at }) =>
    league.dalyRatios[league.order.indexOf(at)] > place.threshold;
  const dear =
    isChosen && view.threshold === null
      ? total(plan.parts, (part) => total(part.steps, (step) => (isDear(part, step) ? step.cost : 0)))
      : 0;
  if (dear > 0.01 * plan.spending)
    notes.push(
      `${view.aim === "budget" ? "A budget that countries share has no threshold, so " : ""}${money(dear)} a year goes on steps that cost more for each year of life than the health system there spends in other ways.`,
    );
  return notes;
}

// The steps that take something away from people who get it today, in any place.
const cutsOf = ({ parts }) =>
  parts.flatMap(({ steps, levers, local }) => steps.filter(({ at }) => levers[at] < local.projection.today[at]));
const rowsOf = (design, steps) => [...new Set(steps.map(({ at }) => design.rows[at]))];

// What the plan takes away, and the harm of that; blank if nothing.
function cutWords({ view: { design, years }, plan }) {
  const cuts = cutsOf(plan);
  if (!cuts.length) return "";
  const rows = rowsOf(design, cuts),
    lives = total(cuts, (each) => each.lives);
  const harm = lives < 0 ? ` That causes ${savedOrLost(lives)} in ${last(years)}, which the total allows for.` : "";
  return spaced(
    `From ${years[0]} it takes away some ${titlesWords(rows)} that people get today.${harm}`,
    ...new Set(rows.map((row) => row.ifCut)),
  );
}

const IMPOSSIBLE_WORDS = "These figures cannot be right: a risk of death has left 0 to 100%.";

function unpricedWords({ view, starts }) {
  const rows = memo("unpriced", starts, () =>
    view.design.rows.filter((_, at) => starts.some(({ local }) => local.p.unit_cost[at] === null)),
  );
  if (!rows.length) return "";
  return `${titlesWords(rows)} ${rows.length > 1 ? "have" : "has"} no price, so no cost counts it and no best plan buys it.`;
}

// Only the notes that bear on this plan.
function notesOf(answer) {
  const { view } = answer,
    scenario = DATA.scenarios.find((each) => each.key === view.aim);
  return [
    answer.isImpossible && `${IMPOSSIBLE_WORDS} Lower an effect or today's coverage, or change coverage less.`,
    cutWords(answer),
    ...moneyNotes(answer),
    unpricedWords(answer),
    scenario?.isStraight === false &&
      "Here that scenario reaches its last year's coverage in straight lines, so earlier years differ from its run.",
    view.places.every((each) => each.isHighIncome) &&
      "Do not rely on this where income is high: the effects and prices are of poorer places.",
  ].filter(Boolean);
}

// One correction of a place's figures, with the choices that take it back.
function correctionWords({ choices, design, added }, { place, local }, [kind, name, value]) {
  const stored = withAdded(place.p, added),
    undo = { [`${kind}.${place.label}.${name}`]: undefined };
  if (kind === "rate") {
    const measure = MEASURE_NAMES.indexOf(name),
      before = correctedRates(place);
    const text = `${DATA.measures[measure].title.toLowerCase()} is ${inFull(value)}, not ${rateWords(before[measure])}`;
    if (measure !== NEWBORNS) return { text, undo };
    if (followsNewborns(choices, place.label))
      return { text: `${text}, which takes under-five mortality to ${rateWords(local.ratesToday[CHILDREN])}`, undo };
    // Her under-five rate cannot stay if the newborn rate goes back above it.
    if (local.ratesToday[CHILDREN] <= before[NEWBORNS])
      undo[`rate.${place.label}.${MEASURE_NAMES[CHILDREN]}`] = undefined;
    return { text, undo };
  }
  const at = design.rows.findIndex((row) => row.name === name),
    { title, parent } = design.rows[at];
  if (kind === "price") {
    const before = stored.unit_cost[at] === null ? "" : `, not ${rounded(stored.unit_cost[at])}`;
    return { text: `${quoted(title)} costs USD ${inFull(value)}${before}`, undo };
  }
  const used = local.projection.coverage[at],
    before = coverageOf(design, stored.today_of_parent)[at];
  // She may have lowered its parent's since.
  const cap =
    used < value - 5e-4 ? `, but counts as ${percent(used)}, that of ${quoted(design.rows[parent].title)}` : "";
  return { text: `today's ${quoted(title)} is ${percent(value)}, not ${percent(before)}${cap}`, undo };
}

// What she has changed, each with the choices that take it back.
function changesWords({ view, plan }) {
  const { choices, design, places, added } = view;
  const corrections = plan.parts.flatMap((part) =>
    (view.corrections.get(part.place.label) ?? []).map((each) => {
      const { text, undo } = correctionWords(view, part, each);
      return { text: DATA.places.length > 1 ? `${part.place.title}: ${text}` : capital(text), undo };
    }),
  );
  const own = added.map((each) => ({
    text: `Added: ${quoted(each.title)}`,
    undo: removing(choices, each.name),
    verb: "Remove",
  }));
  const without = design.rows.filter((row) => listed(chosen(choices, "without")).includes(row.name));
  const leftOut = { text: `Left out of the best plan: ${titlesWords(without)}`, undo: { without: "" } };
  return [...corrections, ...own, ...(without.length ? [leftOut] : []), ...rulesWords(choices, places)];
}

// The rules of choosing that are not the usual ones.
function rulesWords(choices, places) {
  const words = {
    pace: (text) => `Coverage may rise by ${inFull(100 * text)} points a year`,
    threshold: (text) =>
      text === "none" ? "No threshold" : `A threshold of USD ${inFull(Number(text))} for a year of life`,
    floor: (text) =>
      places.length > 1 &&
      chosen(choices, "aim") === "budget" &&
      `Each place gets at least ${percent(Number(text))} of its share by births`,
    objective: () => "Most lives, not most years of life",
    count: (text) => `Only ${withAnd(WHO_DEATHS.filter((_, who) => listed(text).includes(WHO[who])))} count`,
    discount: (text) => `Years of life are discounted at ${percent(Number(text))}`,
  };
  return Object.entries(DATA.usual)
    .filter(([key, usual]) => chosen(choices, key) !== usual)
    .map(([key, usual]) => ({ text: words[key](chosen(choices, key)), undo: { [key]: usual } }))
    .filter((each) => each.text);
}

// Sentences that say what was chosen, for a file.
function choicesWords(answer) {
  const { view } = answer;
  return [
    `${planWords(answer)}, in ${placesWords(view.places)}, ${spanWords(view.years)}, on the ${view.isCautious ? "cautious" : "hopeful"} reading of the evidence.`,
    ...changesWords(answer).map((each) => `${each.text}.`),
  ];
}

function sureWords({ view, plan }, sure) {
  const stillborn = view.settings.counts[STILLBIRTHS] ? total(plan.steps, (step) => step.byWho[STILLBIRTHS]) : 0;
  const opinion = sure.opinionShare ? `${shareWords(sure.opinionShare)} of the lives rest on expert opinion.` : "";
  const cautious = sum(sure.cautiousLives),
    verb = cautious < 0 ? "brings" : "saves";
  const reading = view.isCautious
    ? "This is the cautious reading of the evidence."
    : `On the cautious reading of the evidence, the same plan ${verb} ${savedOrLost(cautious)}.`;
  return spaced(
    stillborn >= 0.05 && `In ${last(view.years)} it averts ${people(stillborn)} stillbirths, which count as lives.`,
    opinion,
    reading,
  );
}

// The sentences of a brief's “What was chosen”. It has room for only the first few.
function basisWords(answer) {
  const { view, plan, starts, isChosen } = answer,
    { places, settings } = view;
  const thresholds = [...new Set(starts.map((each) => each.threshold))];
  const limit = `The limit for value for money is ${usd(thresholds[0])} for one year of life, discounted at ${percent(settings.discountRate)}. A life saved gains many such years.`;
  const kinds = { today_of_parent: "today's coverage", unit_cost: "prices", death_risk: "death rates" };
  const local = Object.entries(kinds).filter(([name]) =>
    places.some(({ notes }) => notes[name].some((at) => DATA.notes[at][0] === "own")),
  );
  // The brief's table has the places' mean coverage, which can hide a cut in some.
  const cuts = places.length > 1 ? rowsOf(view.design, cutsOf(plan)) : [];
  return [
    answer.isImpossible && IMPOSSIBLE_WORDS,
    !isChosen && `${planWords(answer)}.`,
    cuts.length && `In one place or more, it takes away some ${titlesWords(cuts)}.`,
    unpricedWords(answer),
    ...changesWords(answer).map((each) => `${each.text}.`),
    isChosen &&
      `It seeks the most ${settings.objective === "dalys" ? "years of life" : "lives"}, with coverage rising by at most ${inFull(100 * settings.pace)} points a year.`,
    isChosen &&
      thresholds[0] < Infinity &&
      (thresholds.length > 1 ? "Each place has its own limit for value for money." : limit),
    local.length && `Local figures were given for ${withAnd(local.map(([, words]) => words))}.`,
  ].filter(Boolean);
}

function doubtWords({ place, local, name, at }, { design, places }) {
  const where = places.length > 1 && name !== "effectiveness" ? `, in ${place.title}` : "";
  const who = design.groups.findIndex(({ end }) => at < end),
    group = design.groups[who];
  const figure = name === "today_of_parent" ? local.projection.coverage[at] : local.p[name][at];
  const now = ({ unit_cost: usd, local_need: rounded }[name] ?? percent)(figure);
  const what = {
    today_of_parent: () => `Today's coverage of ${quoted(design.rows[at].title)}`,
    unit_cost: () => `The price of ${quoted(design.rows[at].title)}`,
    effectiveness: () =>
      `The effect of ${quoted(design.rows[design.effects[at].row].title)} on ${WHO_DEATHS[design.effects[at].who]}`,
    local_need: () => `The local figure for ${design.needs[at].replaceAll("_", " ")}`,
    cause_share: () =>
      `The share of ${WHO_DEATHS[who]} that are put down to ${quoted(group.causeTitles[at - group.first])}`,
    death_risk: () => `Today's risk of ${WHO_DEATHS[at]}`,
  }[name]();
  return `${what}${where}: now ${now}`;
}

// Whether a figure is hers, assumed, or of some year. `name` is its parameter's.
function gradeWords({ place, local }, name, at) {
  const [grade, year] = DATA.notes[place.notes[name][at]] ?? ["own"];
  if (grade === "own" || local.changes.some((each) => each[0] === name && each[1] === at)) return "your own";
  if (grade === "assumed") return "assumed";
  if (place.isPart && name === "death_risk") return `worked out from ${place.country}'s`;
  const when = year ? `from ${year}` : "from data";
  return place.isPart ? `${when}, for all ${place.country}` : when;
}

function costOfLifeWords({ lives, costs }) {
  return sum(lives) > 0 && sum(costs) >= 0 ? shortMoney(sum(costs) / sum(lives)) : "–";
}
