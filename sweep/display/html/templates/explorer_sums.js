"use strict";
// Weighted sums of the stored results. An option is a choice for mothers with a child scenario.
const DATA = JSON.parse(document.getElementById("data").textContent);
const PAIRS = DATA.children.length;
const sum = (values) => values.reduce((total, each) => total + each, 0);
const unpacked = new Map();

function arraysOf(place) {
  const read = (text, Kind) => new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  if (!unpacked.has(place)) {
    const kinds = {
      index: Uint16Array, means: Float32Array, scales: Float32Array, draws: Int16Array,
      costIndex: Uint16Array, costs: Float32Array,
    };
    unpacked.set(place, Object.fromEntries(Object.entries(kinds).map(([k, v]) => [k, read(place[k], v)])));
  }
  return unpacked.get(place);
}

const optionCount = (place) => place.choices.length * PAIRS;
const drawCount = (place) => arraysOf(place).draws.length / arraysOf(place).means.length;

// `weights` are pairs of an option and its share. `amount` is 0 for deaths, and 1 + rate for DALYs.
function averted(view, weights, people, amount) {
  const { index, means, scales, draws } = arraysOf(view.place), count = drawCount(view.place);
  const byDraw = new Float64Array(count);
  let mean = 0;
  for (const whose of people) {
    const row = (view.reading * DATA.people.length + whose) * (1 + DATA.rates.length) + amount;
    for (const [option, weight] of weights) {
      const series = index[row * optionCount(view.place) + option];
      mean += weight * means[series];
      for (let i = 0; i < count; i++) byDraw[i] += weight * scales[series] * draws[series * count + i];
    }
  }
  byDraw.sort();
  const quantile = (share) => {
    const at = share * (count - 1), below = Math.floor(at);
    return byDraw[below] + (at - below) * (byDraw[Math.ceil(at)] - byDraw[below]);
  };
  return { mean, lower: quantile(0.025), upper: quantile(0.975) };
}

// How often a price is paid in an option, and the USD that this comes to at the stored price.
function charge(view, option, price) {
  const { costIndex, costs } = arraysOf(view.place), row = view.reading * DATA.rates.length + view.rate;
  const at = (row * optionCount(view.place) + option) * DATA.prices.length + price;
  return { paid: costs[costIndex[at]], spent: costs[costIndex[at + costIndex.length / 2]] };
}

// Undefined if nobody pays it, or it has no price.
function storedPrice(view, price) {
  const options = Array.from({ length: optionCount(view.place) }, (_, at) => charge(view, at, price));
  const most = options.reduce((best, each) => (each.paid > best.paid ? each : best));
  return most.spent ? most.spent / most.paid : undefined;
}

function cost(view, weights) {
  return sum(weights.flatMap(([option, weight]) => DATA.prices.map((_, price) => {
    const { paid, spent } = charge(view, option, price), own = view.prices[price];
    return weight * (own === undefined ? spent : own * paid);
  })));
}

// The services of which an option has more than today, and that nobody has priced.
function unpriced(view, option) {
  return DATA.prices.filter((name, price) => {
    const { paid, spent } = charge(view, option, price);
    const isNew = paid > charge(view, 0, price).paid * 1.000001;
    return name in DATA.titles && isNew && !spent && view.prices[price] === undefined;
  });
}

function evaluate(view, weights) {
  const total = cost(view, weights), today = cost(view, [[0, 1]]);
  const extra = Math.abs(total - today) < 1e-6 * today ? 0 : total - today;
  const dalys = averted(view, weights, view.people, 1 + view.rate);
  return {
    weights, total, extra, dalys,
    deaths: averted(view, weights, view.people, 0),
    ratio: dalys.mean > 0 ? extra / dalys.mean : undefined,
    lacking: [...new Set(weights.flatMap(([option]) => unpriced(view, option)))],
  };
}

// The share of people who have just the interventions `given`, of one kind of dial.
function shareWith(view, given, forChildren) {
  if (view.asToday[+forChildren]) return given ? 0 : 1;
  if (!given) return 0;
  return DATA.dials.filter((dial) => dial.for_children === forChildren).reduce((product, dial) => {
    const shares = dial.names.map((name) => view.coverage[name] / 100);
    const had = dial.names.filter((name) => given.includes(name));
    const nested = (shares[had.length - 1] ?? 1) - (shares[had.length] ?? 0);
    const exclusive = had.length ? shares[dial.names.indexOf(had[0])] : 1 - sum(shares);
    return product * (dial.is_nested ? nested : exclusive);
  }, 1);
}

function chosenWeights(view) {
  if (!DATA.dials.length) return [[view.choice, 1]];
  return view.place.choices.flatMap((choice, at) => DATA.children.map((child, pair) => [
    at * PAIRS + pair, shareWith(view, choice.given, false) * shareWith(view, child.given, true),
  ])).filter(([, weight]) => weight > 1e-12);
}

// The points between which a budget moves, cheapest first: the league's steps, or a convex hull.
function frontier(view) {
  const point = (option) => evaluate(view, [[option, 1]]), { choices } = view.place;
  if (!DATA.dials.length) return choices.flatMap((each, at) => (each.isStep || !at ? [point(at)] : []));
  const points = choices.flatMap((choice, at) => DATA.children.flatMap((child, pair) => (
    choice.canMix && (child.given || PAIRS === 1) ? [point(at * PAIRS + pair)] : []
  ))).sort((a, b) => a.total - b.total || b.dalys.mean - a.dalys.mean);
  const slope = (a, b) => (b.dalys.mean - a.dalys.mean) / (b.total - a.total);
  const rounding = 1e-6 * Math.max(...points.map((each) => Math.abs(each.dalys.mean))), hull = [];
  for (const each of points) {
    if (hull.length && each.dalys.mean <= hull.at(-1).dalys.mean + rounding) continue;
    while (hull.length > 1 && slope(hull.at(-2), hull.at(-1)) < slope(hull.at(-1), each)) hull.pop();
    hull.push(each);
  }
  return hull;
}

// Corners mix in any proportion. A league's steps are bought whole.
function bestBuy(view, points) {
  const spending = (each) => (DATA.dials.length ? each.total : each.extra);
  const beyond = points.findIndex((each, at) => at && spending(each) > view.budget);
  const within = points.at(beyond < 0 ? -1 : beyond - 1);
  if (beyond < 0 || !DATA.dials.length) return within;
  const share = Math.max(0, view.budget - within.total) / (points[beyond].total - within.total);
  return evaluate(view, [[within.weights[0][0], 1 - share], [points[beyond].weights[0][0], share]]);
}

// The last point that is worth its cost at the threshold.
function worthBuying(view, points) {
  const benefit = (each) => each.dalys.mean * view.place.threshold - each.total;
  return points.reduce((best, each) => (benefit(each) > benefit(best) ? each : best));
}

// Each intervention's share of those whom its dial is among.
function coverageOf(view, weights) {
  const shareOf = (name) => sum(weights.map(([option, weight]) => {
    const given = [view.place.choices[Math.floor(option / PAIRS)].given, DATA.children[option % PAIRS].given];
    return given.some((names) => names?.includes(name)) ? weight : 0;
  }));
  return Object.fromEntries(DATA.dials.flatMap((dial) => dial.names.map((name) => [name, shareOf(name)])));
}

// The mothers' scenario whose shares are the weighted sums of its options'.
function definitionOf(view, weights) {
  const parts = weights.map(([option, weight]) => [view.place.choices[Math.floor(option / PAIRS)], weight]);
  if (!parts[0][0].given) return parts[0][0].definition;
  const mixed = {};
  for (const [{ definition }, weight] of parts) {
    for (const [stratum, shares] of Object.entries(definition)) {
      for (const name of typeof shares === "object" ? Object.keys(shares) : []) {
        mixed[stratum] = { ...mixed[stratum], [name]: (mixed[stratum]?.[name] ?? 0) + weight };
      }
    }
  }
  for (const shares of Object.values(mixed)) {
    for (const name in shares) shares[name] = Math.floor(shares[name] * 1e8 + 1e-3) / 1e8;
  }
  return { ...mixed, otherwise: "none" };
}
