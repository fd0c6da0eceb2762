// How sure a plan's figures are: their intervals, the cautious reading, and the evidence behind them.

// One place's figures in every draw, each as an array by draw.
// `rates` and `baseline` are by year and then by measure, and are multiplied by the births.
function drawnFigures(start, levers, course, { design, years, settings, places }, isCautious) {
  const { count } = DATA.draws,
    { local } = start,
    central = local.projection.today;
  // A buffer for each figure of each place would keep the browser collecting garbage for seconds.
  const all = new Float64Array(count * (3 + years.length * (1 + 2 * DATA.measures.length)));
  let used = 0;
  const byDraw = () => all.subarray(count * used, count * ++used);
  const byRate = () => years.map(() => DATA.measures.map(byDraw));
  const found = {
    lastLives: byDraw(),
    lives: byDraw(),
    cost: byDraw(),
    costs: years.map(byDraw),
    rates: byRate(),
    baseline: byRate(),
  };
  const yearsIn = (draw) => yearsWithout(local.place, projectionOf(design, local.inDraw(draw), isCautious), years);
  // A lone place's intervals follow the slider, so its draws are kept. Those of many would not fit.
  const kept =
    places.length === 1 &&
    memo(`draws ${isCautious}`, start, () => Array.from({ length: count }, (_, at) => yearsIn(at)));
  for (let draw = 0; draw < count; draw++) {
    const without = kept ? kept[draw] : yearsIn(draw),
      { projection } = without[0].setting;
    // Today's coverage is seldom drawn, and then the `course` at central values serves every draw.
    const { births, lives, costs, rates, baseline } = yearlyFigures(
      without,
      areSame(projection.today, central) ? course : courseOf(projection, central, levers, years),
      settings.counts,
    );
    found.lastLives[draw] = last(lives);
    found.lives[draw] = sum(lives);
    found.cost[draw] = sum(costs);
    for (let year = 0; year < years.length; year++) {
      found.costs[year][draw] = costs[year];
      for (let measure = 0; measure < rates[year].length; measure++) {
        found.rates[year][measure][draw] = rates[year][measure] * births[year];
        found.baseline[year][measure][draw] = baseline[year][measure] * births[year];
      }
    }
  }
  return found;
}

// The best estimates of some parts added up, each as the `mean` of an interval. A rate's interval is
// that of the plan's effect alone, and leaves out the doubt about today's rate.
function intervalsOf({ parts, lives, costs, rates, baseline }) {
  const added = (of) => totals(parts, (part) => of(part.draws())),
    around = (best, of) => withInterval(best, added(of));
  return {
    lastLives: around(last(lives), (draws) => draws.lastLives),
    lives: around(sum(lives), (draws) => draws.lives),
    cost: around(sum(costs), (draws) => draws.cost),
    costs: costs.map((best, year) => around(best, (draws) => draws.costs[year])),
    rates: rates.map((four, year) =>
      four.map((best, measure) => {
        const without = added((draws) => draws.baseline[year][measure]),
          planned = added((draws) => draws.rates[year][measure]);
        return withInterval(
          best,
          planned.map((each, draw) => baseline[year][measure] * (without[draw] > 0 ? each / without[draw] : 1)),
        );
      }),
    ),
  };
}

// How many more lives one plan saves than another, draw by draw.
function livesOver(plan, other) {
  const [own, theirs] = [plan, other].map(({ parts }) => totals(parts, (part) => part.draws().lives));
  return withInterval(
    sum(plan.lives) - sum(other.lives),
    own.map((each, draw) => each - theirs[draw]),
  );
}

const cautiousLivesOf = ({ parts }) => totals(parts, (part) => part.cautiousLives());

// By intervention, the kind of evidence behind most of its lives; and the share of all that is opinion.
function evidenceOf({ parts }, design) {
  const byRow = design.rows.map((_, at) => totals(parts, (part) => part.credits()[at]));
  const byKind = totals(byRow, (each) => each),
    hasHarm = byRow.some((each) => sum(each) < 0);
  const most = (credits) => design.evidence[credits.map(Math.abs).indexOf(Math.max(...credits.map(Math.abs)))];
  return {
    kinds: byRow.map((credits) => (credits.some(Boolean) ? most(credits) : "")),
    opinionShare: sum(byKind) > 0 && !hasHarm ? byKind[design.evidence.indexOf("opinion")] / sum(byKind) : null,
  };
}

// Does one place's share of the work of `certaintyOf`, so that a page can spread it over time.
function prepare(part) {
  part.draws();
  part.credits();
  part.cautiousLives();
  part.isPrepared = true;
}

const certaintyOf = (some, design) => ({
  ...intervalsOf(some),
  ...evidenceOf(some, design),
  cautiousLives: cautiousLivesOf(some),
});

// The first year in which the recent fall alone would meet a target; null if none does by 2100.
function trendYear({ projection }, measure) {
  for (let year = DATA.baseYear; year <= DATA.lastTrendYear; year++) {
    if (
      meetsTarget(
        ratesOf(outcomeOf(settingOf(projection, 1, year - DATA.baseYear), projection.today))[measure],
        measure,
      )
    )
      return year;
  }
  return null;
}
