// Sums over lists, and results that are kept so as not to be worked out again.
function total(items, value) {
  let found = 0;
  for (let at = 0; at < items.length; at++) found += value(items[at], at);
  return found;
}

const areSame = (first, second) => first.every((each, at) => each === second[at]);

// By position: the sum of the items' lists of `values`, each list times its item's `weight`.
function totals(items, values, weight = (_item) => 1) {
  const found = values(items[0]).slice().fill(0);
  for (const item of items) {
    const own = values(item),
      times = weight(item);
    for (let at = 0; at < found.length; at++) found[at] += times * own[at];
  }
  return found;
}

function once(compute) {
  let found;
  return () => {
    found ??= compute();
    return found;
  };
}

function weightedMean(values, weights) {
  const inAll = sum(weights);
  return inAll > 0 ? total(values, (each, at) => each * weights[at]) / inAll : sum(values) / values.length;
}

// By position: the `weightedMean` of the items' lists of `values`, under their lists of `weights`.
function weightedMeans(items, values, weights) {
  const own = items.map(values),
    times = items.map(weights);
  return own[0].map((_, at) => {
    let plain = 0,
      weighted = 0,
      inAll = 0;
    for (let item = 0; item < own.length; item++) {
      plain += own[item][at];
      weighted += own[item][at] * times[item][at];
      inAll += times[item][at];
    }
    return inAll > 0 ? weighted / inAll : plain / own.length;
  });
}

const remembered = new Map();

// The value that `compute` last gave under this name, unless its `key` has changed since.
function memo(name, key, compute) {
  if (remembered.get(name)?.key !== key) remembered.set(name, { key, value: compute() });
  return remembered.get(name).value;
}
