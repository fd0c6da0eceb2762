// Weighted sums of the results in DATA. This needs no browser.
// An option is a choice for mothers with a child scenario; option 0 is today's care. Weights are pairs
// of an option and its share. A plan has weights for each of the view's places, in their order.
const PAIRS = DATA.children.length,
  HAS_DIALS = DATA.dials.length > 0,
  TODAY = [[0, 1]];
const ARRAY_TYPES = { u2: Uint16Array, u4: Uint32Array, i2: Int16Array, f4: Float32Array, f8: Float64Array };
const DIAL_NAMES = DATA.dials.flatMap((dial) => dial.names);
const PLACES = new Map(DATA.places.map((each) => [each.key, each]));
const unpacked = new Map();

function arraysOf(place) {
  const read = ([type, text]) => new ARRAY_TYPES[type](bytesOf(text));
  if (!unpacked.has(place)) {
    const names = ["index", "means", "scales", "draws", "costIndex", "costs"];
    unpacked.set(place, Object.fromEntries(names.map((name) => [name, read(place[name])])));
  }
  return unpacked.get(place);
}

const optionCount = (place) => place.choices.length * PAIRS;
const drawCount = (place) => arraysOf(place).draws.length / arraysOf(place).means.length;
const drawsKept = (view) => Math.min(...view.places.map(drawCount));
// An amount is deaths, or DALYs at one of the discount rates.
const DEATHS = 0,
  dalysOf = (view) => 1 + view.rate;

function seriesOf(view, place, whose, amount, option) {
  const row = (view.reading * DATA.people.length + whose) * (1 + DATA.rates.length) + amount;
  return arraysOf(place).index[row * optionCount(place) + option];
}

function meanAverted(view, place, weights, amount) {
  const { means } = arraysOf(place);
  let total = 0;
  for (const whose of view.people) {
    for (const [option, weight] of weights) total += weight * means[seriesOf(view, place, whose, amount, option)];
  }
  return total;
}

// Places are added up within each draw, before the interval is taken.
function averted(view, plan, amount) {
  const byDraw = new Float64Array(drawsKept(view));
  view.places.forEach((place, at) => {
    const { scales, draws } = arraysOf(place),
      count = drawCount(place);
    for (const whose of view.people) {
      for (const [option, weight] of plan[at]) {
        const series = seriesOf(view, place, whose, amount, option),
          scale = weight * scales[series];
        for (let i = 0; i < byDraw.length; i++) byDraw[i] += scale * draws[series * count + i];
      }
    }
  });
  return withInterval(sum(view.places.map((place, at) => meanAverted(view, place, plan[at], amount))), byDraw);
}

// How often a price is paid in an option, and the USD that this comes to at the stored price.
function charge(view, place, option, price) {
  const { costIndex, costs } = arraysOf(place),
    row = view.reading * DATA.rates.length + view.rate;
  const at = (row * optionCount(place) + option) * DATA.prices.length + price;
  return { paid: costs[costIndex[at]], spent: costs[costIndex[at + costIndex.length / 2]] };
}

function costOf(view, place, weights) {
  let total = 0;
  for (const [option, weight] of weights) {
    view.prices.forEach((own, price) => {
      const { paid, spent } = charge(view, place, option, price);
      total += weight * (own === undefined ? spent : own * paid);
    });
  }
  return total;
}

// The titles of the services that nobody has priced, and of which the plan has more than `before`.
function unpriced(view, plan, before) {
  const paid = (place, weights, price) =>
    sum(weights.map(([option, weight]) => weight * charge(view, place, option, price).paid));
  return DATA.prices
    .filter(
      (_, price) =>
        view.prices[price] === undefined &&
        view.places.some(
          (place, at) =>
            place.prices[price] === null && paid(place, plan[at], price) > paid(place, before[at], price) * 1.000001,
        ),
    )
    .map((each) => each.title);
}

// The extra cost and the DALYs averted from one plan to another, and their ratio if any are averted.
function gain(view, plan, before = view.places.map(() => TODAY)) {
  const total = (of, each) => sum(view.places.map((place, at) => of(view, place, each[at], dalysOf(view))));
  const change = (of) => {
    const from = total(of, before),
      to = total(of, plan);
    return Math.abs(to - from) < 2e-7 * Math.abs(from) ? 0 : to - from;
  };
  const extra = change(costOf),
    effect = change(meanAverted);
  const ratio = effect > 1e-4 ? extra / effect : undefined;
  return { total: total(costOf, plan), extra, effect, ratio, lacking: unpriced(view, plan, before) };
}

// All that is told of a plan, against today.
function evaluate(view, plan) {
  return { plan, ...gain(view, plan), deaths: averted(view, plan, DEATHS), dalys: averted(view, plan, dalysOf(view)) };
}

function todaysCoverage(place, name) {
  const having = DATA.children.filter((child) => child.given?.includes(name));
  return place.today[name] ?? sum(having.map((child) => place.todaysChildren[child.name] ?? 0));
}

// Each dial's shares. Those that she has not set stay as today, as far as they fit around hers.
function fittedCoverage(view, place) {
  const shares = {},
    own = view.coverage;
  for (const { names, is_nested } of DATA.dials) {
    const wanted = (name) => own[name] ?? todaysCoverage(place, name);
    if (is_nested) {
      names.forEach((name, at) => {
        const needed = own[name] ?? Math.max(wanted(name), ...names.slice(at).map((each) => own[each] ?? 0));
        shares[name] = Math.min(needed, shares[names[at - 1]] ?? 1);
      });
      continue;
    }
    // The last declared comes first, and goes first to those who have another today.
    const queue = [...names].reverse();
    let room = 1,
      untouched = sum(names.map((name) => todaysCoverage(place, name)));
    for (const name of queue.filter((each) => each in own)) {
      shares[name] = Math.min(own[name], room);
      room -= shares[name];
      untouched -= Math.max(shares[name], todaysCoverage(place, name));
    }
    for (const name of queue.filter((each) => !(each in own))) {
      shares[name] = Math.max(0, Math.min(wanted(name), untouched, room));
      untouched -= shares[name];
      room -= shares[name];
    }
  }
  return shares;
}

// For each of the mothers' choices or child scenarios, the share who have just what it gives.
function sharesOf(view, place, candidates, forChildren) {
  const dials = DATA.dials.filter((dial) => dial.for_children === forChildren),
    coverage = fittedCoverage(view, place);
  // Today's coverage, as its field shows it, is today's coverage.
  const isToday = dials.every((dial) =>
    dial.names.every((name) => Math.abs(coverage[name] - todaysCoverage(place, name)) < 5.01e-4),
  );
  return candidates.map(({ given }, at) => {
    if (isToday || !given) return isToday && !at ? 1 : 0;
    return dials.reduce((product, dial) => {
      const shares = dial.names.map((name) => coverage[name]),
        had = dial.names.filter((name) => given.includes(name));
      const nested = (shares[had.length - 1] ?? 1) - (shares[had.length] ?? 0);
      const exclusive = had.length ? coverage[had[0]] : 1 - sum(shares);
      return product * (dial.is_nested ? nested : exclusive);
    }, 1);
  });
}

function chosenPlan(view) {
  return view.places.map((place) => {
    if (!HAS_DIALS) return [[view.choice, 1]];
    const children = sharesOf(view, place, DATA.children, true);
    return sharesOf(view, place, place.choices, false)
      .flatMap((share, at) => children.map((each, pair) => [at * PAIRS + pair, share * each]))
      .filter(([, weight]) => weight > 1e-12);
  });
}

// The mean over the places, by their pregnancies.
function overPlaces(view, figureAt) {
  return (
    sum(view.places.map((place, at) => place.size * figureAt(place, at))) / sum(view.places.map((place) => place.size))
  );
}

// The share who have an intervention, of those whom its dial is among.
function coverageOf(place, weights, name) {
  const forChildren = !(name in place.today);
  return sum(
    weights.map(([option, weight]) => {
      const { given } = forChildren ? DATA.children[option % PAIRS] : place.choices[Math.floor(option / PAIRS)];
      return weight * (given ? given.includes(name) : todaysCoverage(place, name));
    }),
  );
}

// The share of women who have any supplement.
const reachOf = (place, weights) =>
  sum(weights.map(([option, weight]) => weight * place.reach[Math.floor(option / PAIRS)]));
