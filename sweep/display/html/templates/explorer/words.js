// The page's sentences. Each figure is read from the answer that it tells of. This needs no browser.
const BUDGET_KIND = DATA.budgetIsExtra ? "on top of today's spending" : "in all, today's spending included";
const titleOf = (where) => (where.key === "group:all" ? where.title.toLowerCase() : where.title);
const counting = (view) =>
  `counting ${withAnd(view.people.map((at) => DATA.people[at]))}${view.prices.some((each) => each !== undefined) ? ", at your prices" : ""}`;
const costing = (extra) =>
  extra < 0 ? `save ${usd(-extra)}` : extra ? `cost ${usd(extra)} more` : "cost nothing more";
const perDaly = (ratio) => (ratio < 0 ? "which saves money" : `at ${usd(ratio)} per DALY averted`);
const thresholdOf = (place) => `${place.whoseThreshold}'s threshold of ${usd(place.threshold)} per DALY`;
const isJudged = (view) => !view.where.members && view.where.threshold !== null;

// Phrases that each start with a verb, which is not said twice running.
function both(phrases) {
  const verbs = phrases.map((each) => each.split(" ")[0]);
  return withAnd(phrases.map((each, at) => (verbs[at] === verbs[at - 1] ? each.slice(verbs[at].length + 1) : each)));
}

function effectOf({ deaths, isRough, between }) {
  if (between)
    return `avert between ${headcount(Math.min(...between))} and ${headcount(Math.max(...between))} deaths a year`;
  return `${averting(deaths, "death", isRough ? "about " : "")} a year`;
}

// Who loses a supplement or a treatment that they have today.
function takenAway(view, plan) {
  if (!HAS_DIALS) return "";
  const losses = [
    ["supplements", "women", "any", reachOf],
    ...DIAL_NAMES.filter((name) => !(name in view.places[0].today)).map((name) => [
      priceOf(name).title,
      "children",
      "it",
      (place, weights) => coverageOf(place, weights, name),
    ]),
  ];
  return spaced(
    ...losses.map(([what, whom, it, shareOf]) => {
      const losing = view.places.filter(
        (place, at) => shareOf(place, TODAY) - shareOf(place, plan[at]) > DATA.sameReach,
      );
      const start = `That takes ${what} away from some ${whom} who have ${it === "it" ? it : "them"} today`;
      if (!losing.length) return "";
      const shares = (place) => [TODAY, plan[view.places.indexOf(place)]].map((weights) => shareOf(place, weights));
      const fall = (place) => shares(place)[0] - shares(place)[1],
        worst = losing.reduce((a, b) => (fall(b) > fall(a) ? b : a));
      const change = `the share with ${it} falls from ${shares(worst)
        .map((share) => percent(share))
        .join(" to ")}.`;
      if (!view.where.members) return `${start}: ${change}`;
      return `${start}, in ${withAnd(
        losing.map((each) => each.title),
        4,
      )}. In ${worst.title}, ${change}`;
    }),
  );
}

// The places, or else the people, whom a plan that takes something away leaves with more deaths.
function harmed(view, plan) {
  const parts = view.where.members
    ? view.places.map((place, at) => [`in ${place.title}`, meanAverted(view, place, plan[at], DEATHS)])
    : view.people.map((whose) => [
        `among ${DATA.people[whose]}`,
        meanAverted({ ...view, people: [whose] }, view.where, plan[0], DEATHS),
      ]);
  const worse = parts.filter(([, deaths]) => deaths <= -0.5).sort((a, b) => a[1] - b[1]);
  return (
    worse.length &&
    `Deaths a year would rise ${withAnd(
      worse.map(([whom, deaths]) => `by ${headcount(-deaths)} ${whom}`),
      4,
    )}.`
  );
}

// Each intervention's coverage under the plan, and today.
function coverageRows(view, plan) {
  return DATA.dials.flatMap(({ names, among }) =>
    names.map((name) => ({
      among,
      title: priceOf(name).title,
      share: overPlaces(view, (place, at) => coverageOf(place, plan[at], name)),
      today: overPlaces(view, (place) => todaysCoverage(place, name)),
    })),
  );
}

function coverageWords(view, plan) {
  const parts = coverageRows(view, plan)
    .filter(({ share }) => share > 1e-6)
    .map(
      ({ title, share, among, today }) =>
        `${title} for ${percent(share)} of ${among}${percent(share) === percent(today) ? ", as today" : ""}`,
    );
  return parts.join("; ") || "no supplements";
}

// What one place buys with its part of a budget.
function boughtWords(view, { best, curves }, at) {
  if (HAS_DIALS) return coverageWords({ places: [view.places[at]] }, [best.plan[at]]);
  const { count, share } = best.stops[at],
    titles = curves[at].slice(1).map((each) => quoted(each.title));
  return withAnd([...titles.slice(0, count), ...(share ? [`part of ${titles[count]}`] : [])]) || "nothing more";
}

function worthWords({ steps, counts }, at) {
  const titles = steps[at].slice(1, counts[at] + 1).map((each) => quoted(each.title));
  return withAnd(HAS_DIALS ? titles.slice(-1) : titles) || "nothing more";
}

function howFar(place, curve, count) {
  const limit = thresholdOf(place);
  if (!count) return `That is above ${limit}, so no step is worth buying.`;
  if (count === 1) return `That is within ${limit}${curve.length > 2 ? ", and no later step is" : ""}.`;
  const furthest = `${quoted(curve[count].title)}, ${perDaly(stepRatio(curve[count - 1], curve[count]))}`;
  if (HAS_DIALS) return `It is worth going on to ${furthest}, which is within ${limit}.`;
  return `The first ${count} of the ${curve.length - 1} steps are within ${limit}; the last is ${furthest}.`;
}

function worthSentences(view, { steps: [curve], counts: [count], worth, best }) {
  const outcome = `would ${costing(worth.extra)} a year, and ${effectOf(worth)}.`;
  if (view.where.members) {
    const unjudged = view.places.filter((place) => place.threshold === null).map((place) => place.title);
    return spaced(
      `${best ? "With no limit on the budget, if" : "If"} each of the ${view.places.length} places bought all that is within its own threshold, ${counting(view)}, together they ${outcome}`,
      unjudged.length && `Every step is included where there is no threshold: ${withAnd(unjudged, 4)}.`,
      takenAway(view, worth.plan),
    );
  }
  const opening = best ? "From today, whatever the budget," : `In ${view.where.title}, ${counting(view)},`;
  if (curve.length < 2)
    return `${opening} ${HAS_DIALS ? "none of the run's scenarios" : "nothing that has a price"} averts more than today's care.`;
  const subject =
    count === 1 ? "That" : isJudged(view) ? "Going that far" : `Going as far as ${quoted(last(curve).title)}`;
  return spaced(
    `${opening} the best next step is ${quoted(curve[1].title)}, ${perDaly(stepRatio(curve[0], curve[1]))}.`,
    isJudged(view)
      ? howFar(view.where, curve, count)
      : "This place has no threshold, so no step is judged to be worth buying or not.",
    count && `${subject} ${outcome}`,
    takenAway(view, worth.plan),
  );
}

function budgetSentences(view, advice) {
  const { best, within, past } = advice,
    opening = `With USD ${inFull(view.budget)} a year ${BUDGET_KIND}`;
  const today = best.total - best.extra;
  const funded = best.stops.filter(({ count, share }) => count || share).length;
  const leftOver =
    best.unspent > 0 ? `${usd(best.unspent)} is left, since nothing else averts more.` : "It spends the whole budget.";
  const pastWords = view.where.members
    ? `But ${usd(past ?? 0)} of it goes on what costs more than the threshold of its place. Keeping every place within its own would`
    : within && `But ${usd(past)} of it goes on what costs more than ${thresholdOf(view.where)}. Stopping there would`;
  return [
    `${opening}, the best buy in ${titleOf(view.where)} would ${effectOf(best)} against today, ${counting(view)}.`,
    spaced(
      view.where.members
        ? `The places share the budget, and it goes where it averts most: to ${funded < view.places.length ? `${funded} of the` : "all"} ${view.places.length}.`
        : `It buys ${boughtWords(view, advice, 0)}.`,
      best.unspent < 0
        ? `The budget is ${usd(-best.unspent)} short of paying for today's services that stay.`
        : leftOver,
      HAS_DIALS && view.budget < 0.999 * today && `The budget is less than the ${usd(today)} that is spent today.`,
      PAIRS > 1 && "Today's treatment of children stays, and is paid for first.",
      HAS_DIALS &&
        !isCounted(view, "mothers") &&
        "Mothers are not counted, so they keep a supplement if they have one today.",
    ),
    spaced(takenAway(view, best.plan), HAS_DIALS && harmed(view, best.plan)),
    !best.isRough && !view.reading && otherReadings(view, best, "The same purchase"),
    within &&
      spaced(
        `${pastWords} ${within.unspent > 0 ? `leave ${usd(within.unspent)} of the budget` : "spend the same"}, and ${effectOf(within)}.`,
        takenAway(view, within.plan),
      ),
  ];
}

// What to put right before `needs` can be worked out.
function obstacle(view, needs) {
  const unread = ["prices", needs].flatMap((part) => view.unread[part]);
  if (!view.people.length) return "Nobody is counted. Tick whose deaths to count.";
  return `There is no answer yet. Please check ${withAnd(unread)}.`;
}

function adviceSentences(view, { advice }) {
  if (!advice) return [obstacle(view, "budget")];
  if (advice.changes.length) {
    return [
      `This page cannot say what is best now that you have changed ${withAnd(advice.changes)}. In this model that can change the order of the steps, which the page cannot work out again. Your own choice, below, does follow your changes.`,
    ];
  }
  if (!advice.steps)
    return ["This page cannot say what is best, since its run did not set today's care beside anything else."];
  const waiting = view.where.members ? [] : (view.where.unpricedSteps ?? []);
  return [
    ...(advice.best ? budgetSentences(view, advice) : []),
    worthSentences(view, advice),
    waiting.length && `Left out, for lack of a price: ${withAnd(waiting.map(quoted))}.`,
    view.budget !== undefined &&
      !advice.curves &&
      "This page cannot say what a budget buys, since its run lacks the scenarios to share it among.",
  ].filter(Boolean);
}

// A row for each place of a group; or for each step of one place.
function adviceTable(view, { advice }) {
  if (!advice?.steps) return undefined;
  const found = advice.best ?? advice.worth;
  if (view.where.members) {
    const rows = view.places.map((place, at) => {
      const deaths = meanAverted(view, place, found.plan[at], DEATHS),
        total = costOf(view, place, found.plan[at]);
      const money = advice.best && HAS_DIALS ? total : total - costOf(view, place, TODAY);
      const what = capital(advice.best ? boughtWords(view, advice, at) : worthWords(advice, at));
      const isUnknown = found.between && found.stops[at].share;
      return { deaths, cells: [place.title, what, inWords(Math.round(money)), isUnknown ? "–" : headcount(deaths)] };
    });
    return {
      title: advice.best ? "Where the budget goes" : "What is worth buying in each place",
      headings: [
        "Place",
        "What to buy",
        advice.best && HAS_DIALS ? "USD a year, in all" : "USD a year more",
        "Deaths averted",
      ],
      rows: rows.sort((a, b) => b.deaths - a.deaths).map((each) => each.cells),
    };
  }
  const [curve] = advice.steps,
    verdict = (at) => (isJudged(view) ? (at < advice.counts[0] ? "Yes" : "No") : "–");
  return curve.length < 3
    ? undefined
    : {
        title: "The steps, best first",
        headings: ["Step", "USD per DALY", "Worth buying", "USD a year more, so far", "Deaths averted, so far"],
        rows: curve.slice(1).map((point, at) => {
          const ratio = stepRatio(curve[at], point),
            deaths = meanAverted(view, view.where, point.weights, DEATHS);
          return [
            `${at + 1}. ${point.title}`,
            ratio < 0 ? "Saves money" : inWords(ratio),
            verdict(at),
            inWords(point.cost - curve[0].cost),
            headcount(deaths),
          ];
        }),
      };
}

const isToday = ({ plan }) => plan.every((weights) => weights.every(([option]) => !option));

function choiceWords(view, { plan }) {
  if (HAS_DIALS) return `${coverageWords(view, plan)}${view.where.members ? " (on average over the places)" : ""}`;
  const { choices } = view.places[0],
    { title, inWords: own, services, isStep } = choices[view.choice];
  if (!view.choice) return "today's care";
  if (own) return `${quoted(title)} (${own.charAt(0).toLowerCase()}${own.slice(1)})`;
  if (!isStep) return `${quoted(title)}, which is full coverage of ${withAnd(services)}`;
  return withAnd(
    choices
      .slice(0, view.choice + 1)
      .filter((each) => each.isStep)
      .map((each) => quoted(each.title)),
  );
}

// The cost of a gain, and its ratio against the threshold. A missing price allows no verdict in favour.
function priceWords(view, { extra, effect, ratio, lacking }, isJudging) {
  const least = lacking.length ? "at least " : "",
    saving = `save ${lacking.length ? "at most " : ""}${usd(-extra)}`;
  const money = `${extra < 0 ? saving : extra || least ? `cost ${least}${usd(extra)} more` : "cost nothing more"} a year`;
  const request = lacking.length && `Give a price for ${withAnd(lacking)} to complete it.`;
  if (ratio === undefined)
    return spaced(`${money}, and ${effect < -1e-4 ? "do harm on balance" : "avert no DALYs"}.`, request);
  if (ratio <= 0) return spaced(`${money}.`, request);
  const isWithin = ratio <= view.where.threshold,
    canSay = isJudging && isJudged(view) && !(isWithin && lacking.length);
  const verdict = canSay ? `, which is ${isWithin ? "within" : "above"} ${thresholdOf(view.where)}` : "";
  return spaced(`${money}: ${least}${usd(ratio)} per DALY averted${verdict}.`, request);
}

// An average that is within the threshold can hide a part that is not.
function dearPart(view, { advice, chosen }) {
  if (!isJudged(view) || !advice?.counts?.[0] || !(chosen.ratio <= view.where.threshold)) return "";
  const { extra, effect, ratio } = gain(view, chosen.plan, advice.worth.plan);
  if (extra <= 1e-3 * Math.abs(chosen.extra) || ratio <= view.where.threshold) return "";
  const result =
    effect > 1e-4 ? `at ${usd(ratio)} for each further DALY, which is above the threshold` : "and averts no more";
  return `But it costs ${usd(extra)} more than what is worth buying, ${result}.`;
}

function stepSentence(view, { advice, step }) {
  const steps = view.where.choices.slice(0, view.choice + 1).filter((each) => each.isStep);
  const isPooled = step.ratio > view.where.threshold && isJudged(view) && steps.length <= advice?.counts?.[0];
  return spaced(
    `Step ${steps.length} alone, ${quoted(last(steps).title)}, would ${priceWords(view, step, true)}`,
    isPooled && "It is still worth buying together with a later step, which it makes cheaper.",
  );
}

function otherReadings(view, { plan }, subject) {
  const parts = DATA.readings
    .slice(1)
    .map(
      ({ name }, at) => `${averting(averted({ ...view, reading: at + 1 }, plan, DEATHS), "death")} on the ${name} one`,
    );
  return parts.length && `The evidence has more than one reading. ${subject} would ${both(parts)}.`;
}

function choiceSentences(view, answer) {
  const { chosen, step } = answer;
  if (!chosen) return [obstacle(view, "coverage")];
  if (isToday(chosen)) {
    const now = HAS_DIALS ? `: ${choiceWords(view, chosen)}`.replace(/, as today/g, "") : "";
    return [
      `This is today's care${now}. It costs ${usd(chosen.total)} a year in this model. ${HAS_DIALS ? "Change a coverage" : "Choose something to buy"} to see what that would do.`,
    ];
  }
  return [
    spaced(
      `In ${titleOf(view.where)}, ${counting(view)}, your choice would ${both([averting(chosen.deaths, "death"), averting(chosen.dalys, "DALY")])} a year.`,
      takenAway(view, chosen.plan),
    ),
    step && stepSentence(view, answer),
    spaced(
      `Your choice is ${choiceWords(view, chosen)}. Taken as a whole, it would ${priceWords(view, chosen, !step)}`,
      !step && dearPart(view, answer),
    ),
    otherReadings(view, chosen, "Your choice"),
  ].filter(Boolean);
}

// The caveats that bear on the view, each as a line and in full, the weightiest first.
function limitsOf(view) {
  const isOwn = (name) => view.prices[DATA.prices.indexOf(priceOf(name))] !== undefined;
  const ofCosts = DATA.costCaveats
    .filter(
      ({ people, prices }) => people.some((whose) => isCounted(view, whose)) && !(prices.length && prices.every(isOwn)),
    )
    .map(({ line, text }) => [line, text]);
  const general = view.where.limits.map((at) => DATA.limits[at]);
  return [
    ...general.slice(0, 1),
    ...ofCosts.slice(0, 2),
    ...general.slice(1, -1),
    ...ofCosts.slice(2),
    ...general.slice(1).slice(-1),
  ];
}

function basisSentence(view) {
  const today = sum(view.places.flatMap((place) => view.people.map((at) => place.deathsToday[at]))),
    kept = drawsKept(view);
  return (
    `A minus sign marks harm, or a saving. Today there are ${headcount(today)} such deaths a year. Means are of ${plural(DATA.draws, "plausible set")} of the inputs` +
    (kept < DATA.draws ? `, and intervals of the first ${kept}, to keep this file small.` : ".")
  );
}
