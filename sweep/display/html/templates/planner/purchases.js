// What further money would buy.

// Every step of these places' leagues, best first. Steps that are judged together are one purchase.
// Its `rowsLeft` are those that a best plan has not bought whole.
function purchasesOf(starts) {
  const ofPlace = ({ local, league: { curve, order, dalyRatios }, threshold, shares = [] }) => {
    const ratios = pooledRatios(curve);
    return [...new Set(ratios)].map((ratio) => {
      const from = ratios.indexOf(ratio),
        to = ratios.lastIndexOf(ratio) + 1;
      const usd = curve[to].spending - curve[from].spending,
        lives = curve[to].lives - curve[from].lives;
      return {
        place: local.place,
        rows: order.slice(from, to),
        rowsLeft: order.slice(from, to).filter((_, step) => shares[from + step] !== 1),
        ratio,
        usd,
        lives,
        isWorthIt: dalyRatios[from] <= threshold,
      };
    });
  };
  return memo("purchases", starts, () => starts.flatMap(ofPlace).sort((a, b) => a.ratio - b.ratio));
}

// The best single step on top of these parts' levers, as a purchase; nothing if there is none.
function nextOnTop(parts) {
  const steps = parts.flatMap(
    ({
      place,
      levers,
      start: {
        league: { valuer, order },
        threshold,
      },
    }) => {
      const now = valuer.figures(levers);
      return order
        .filter((at) => levers[at] < valuer.top[at] - 1e-6)
        .map((at) => {
          const { cost, effect, dalys, spending, lives } = gainOf(
            now,
            valuer.figures(levers.map((each, k) => (k === at ? valuer.top[at] : each))),
          );
          return {
            place,
            rowsLeft: [at],
            ratio: cost / effect,
            usd: spending,
            lives,
            isWorthIt: cost <= threshold * dalys,
          };
        });
    },
  );
  return steps.filter((each) => each.lives > 0 && each.usd > 0).sort((a, b) => a.ratio - b.ratio)[0];
}

// The `purchases` of the shown places, the `next` best buy, and whether the plan `isInOrder`: a floor,
// a target or a place's own threshold can make it pass over a better buy.
function furtherOf({ starts, shown, isChosen }) {
  const places = new Set(shown.parts.map((part) => part.place)),
    purchases = purchasesOf(starts).filter((each) => places.has(each.place));
  if (!isChosen) return { purchases, next: nextOnTop(shown.parts), isInOrder: !shown.steps.length };
  const next = purchases.find((each) => each.rowsLeft.length && each.usd > 0);
  return { purchases, next, isInOrder: !purchases.some((each) => !each.rowsLeft.length && each.ratio > next?.ratio) };
}

// The lives that the best purchases save in the last year, for this much.
function livesBought(purchases, budget) {
  let left = budget,
    lives = 0;
  for (const each of purchases) {
    if (each.usd > left) return lives + (each.lives * left) / each.usd;
    left -= each.usd;
    lives += each.lives;
  }
  return lives;
}
