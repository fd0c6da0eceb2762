// The charts, drawn at the width that they have, so that their text is the page's size.
const PLAN_COLOR = "#0b62a4",
  PLAN_TINT = "#c6dbec",
  INK = "#1b1b1b",
  GREY = "#595959",
  LIGHT_GREY = "#a3a3a3",
  GRID = "#e6e6e6";
const LINE_HEIGHT = 14;

const picture = (width, height, label, marks) =>
  mark("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...marks);
const polyline = (points, stroke, width, dashes) =>
  mark("polyline", {
    points: points.join(" "),
    fill: "none",
    stroke,
    "stroke-width": width,
    "stroke-dasharray": dashes,
    "stroke-linejoin": "round",
  });
const boldCaption = (x, y, anchor, text, fill) => filled(caption(x, y, anchor, text, fill), { "font-weight": 700 }, []);

// Labels with a `y`, moved apart so that none covers another, and none falls below `bottom`.
function spreadOut(labels, bottom) {
  const sorted = [...labels].sort((a, b) => a.y - b.y).map((each) => ({ ...each }));
  sorted.forEach((each, at) => {
    each.y = Math.max(each.y, (sorted[at - 1]?.y ?? 0) + LINE_HEIGHT);
  });
  for (let at = sorted.length - 1; at >= 0; at--)
    sorted[at].y = Math.min(sorted[at].y, (sorted[at + 1]?.y ?? bottom + LINE_HEIGHT) - LINE_HEIGHT);
  return sorted;
}

// One rate from its history to the horizon. Each line is pairs of a year and a rate; `band` has both ends.
function rateChart({ history, historyOf: whose, today, baseline, plan, band, pinned, target, label }, width) {
  const lines = [history, [today], baseline, plan, pinned ?? []],
    all = lines.flat(),
    bottom = 130,
    right = width - 80;
  const [first, end] = [Math.min(...all.map(([year]) => year)), last(plan)[0]];
  const x = (year) => 30 + ((year - first) / (end - first)) * (right - 30);
  const y = axis([...all.map(([, rate]) => rate), target ?? 0], bottom, 8),
    at = ([year, rate]) => [x(year), y.scale(rate)];
  const ticks = y.ticks.length > 4 ? y.ticks.filter((_, k) => k % 2 === 0) : y.ticks,
    isSame = last(plan)[1] === last(baseline)[1];
  const endLabel = (line, words, fill, draw = caption) => ({
    y: y.scale(last(line)[1]) + 4,
    text: `${rateWords(last(line)[1])} ${words}`,
    fill,
    draw,
  });
  const labels = [
    endLabel(baseline, "as now", GREY),
    !isSame && endLabel(plan, "plan", PLAN_COLOR, boldCaption),
    pinned && endLabel(pinned, "pinned", INK),
    target !== null && { y: y.scale(target) + 4, text: `${inFull(target)} target`, fill: INK, draw: caption },
  ].filter(Boolean);
  // Levers start to move in the horizon's first year.
  const start = [
    baseline[0][0] - 1,
    DATA.hasDecline ? today[1] * (baseline[0][1] / today[1]) ** (1 - 1 / (baseline[0][0] - today[0])) : today[1],
  ];
  const around = band && [start, ...band.map(([year, , upper]) => [year, upper]), ...[...band].reverse()];
  return picture(width, bottom + 20, label, [
    ...ticks.flatMap((tick) => [
      rule(30, y.scale(tick), right, y.scale(tick), tick ? GRID : GREY),
      caption(25, y.scale(tick) + 4, "end", inFull(tick), GREY),
    ]),
    caption(x(first), bottom + 16, "start", `${first}`, GREY),
    x(end) - x(today[0]) > 38 &&
      x(today[0]) - x(first) > 50 &&
      caption(x(today[0]), bottom + 16, "middle", `${today[0]}`, GREY),
    caption(x(end), bottom + 16, "middle", `${end}`, GREY),
    around && mark("polygon", { points: around.map(at).join(" "), fill: PLAN_TINT }),
    target !== null && polyline([at([first, target]), at([end, target])], INK, 1, "1 3"),
    polyline(history.map(at), whose ? LIGHT_GREY : GREY, 1.5),
    whose &&
      caption(
        x(first) + 2,
        Math.min(y.scale(Math.min(...history.slice(0, 4).map(([, rate]) => rate))) + 15, bottom - 4),
        "start",
        whose,
        GREY,
      ),
    polyline([today, ...baseline].map(at), GREY, 1.5, "4 2"),
    pinned && polyline(pinned.map(at), INK, 1),
    !isSame && polyline([start, ...plan].map(at), PLAN_COLOR, 2.5),
    mark("circle", { cx: at(today)[0], cy: at(today)[1], r: 3, fill: INK }),
    ...spreadOut(labels, bottom + 4).map((each) => each.draw(right + 6, each.y, "start", each.text, each.fill)),
  ]);
}

// The lives that each further `unit` of USD saves, as a staircase whose area is lives. The part up to
// `spent` is shaded, and `titleOf` names a purchase.
function furtherChart({ purchases, spent, unit, titleOf, label }, width) {
  const bottom = 170,
    left = 44,
    right = width - 14,
    inAll = total(purchases, (each) => each.usd);
  const most = Math.min(inAll, spent > 0 ? 2.5 * spent : inAll / 10),
    steps = [];
  for (let from = 0, at = 0; at < purchases.length && from < most; from += purchases[at++].usd) {
    const each = purchases[at];
    if (each.usd > 0)
      steps.push({
        each,
        from,
        to: Math.min(from + each.usd, most),
        height: Math.max(0, (unit * each.lives) / each.usd),
      });
  }
  // A few very cheap first steps would flatten all the rest.
  const top = Math.min(
    Math.max(...steps.map((each) => each.height)),
    1.5 * steps.find((each) => each.to >= most / 25).height,
  );
  const x = axis([most], left, right),
    y = axis([top], bottom, 32),
    heightAt = (step) => y.scale(Math.min(step.height, top));
  const outline = (end) =>
    steps
      .filter((each) => each.from < end)
      .flatMap((each) => [
        [x.scale(each.from), heightAt(each)],
        [x.scale(Math.min(each.to, end)), heightAt(each)],
      ]);
  const area = (end, fill) =>
    mark("polygon", {
      points: [[left, bottom], ...outline(end), [x.scale(Math.min(end, most)), bottom]].join(" "),
      fill,
    });
  const wide = steps.filter((each) => x.scale(each.to) - x.scale(each.from) > 4);
  // The widest steps are named, where there is room.
  const named = [];
  for (const step of [...wide].sort((a, b) => b.to - b.from - (a.to - a.from)).slice(0, 8)) {
    const text = titleOf(step.each),
      at = [x.scale((step.from + step.to) / 2), heightAt(step) - 14],
      length = 6.3 * text.length;
    const isClear = named.every(
      (other) =>
        Math.abs(other.at[1] - at[1]) > 2 * LINE_HEIGHT ||
        at[0] > other.at[0] + other.length + 8 ||
        other.at[0] > at[0] + length + 8,
    );
    if (isClear && at[0] + length < width && named.length < 4) named.push({ text, at, length });
  }
  return picture(width, bottom + 38, label, [
    ...y.ticks.flatMap((tick) => [
      rule(left, y.scale(tick), right, y.scale(tick), GRID),
      caption(left - 5, y.scale(tick) + 4, "end", tick < 1e4 ? rounded(tick) : compact(tick), GREY),
    ]),
    area(Infinity, "#dcdcda"),
    spent > 0 && area(spent, PLAN_COLOR),
    ...wide.map((each) => rule(x.scale(each.to), heightAt(each), x.scale(each.to), bottom, "#fff")),
    rule(left, bottom, right, bottom, GREY),
    ...x.ticks.map((tick) => caption(x.scale(tick), bottom + 16, "middle", compact(tick), GREY)),
    caption((left + right) / 2, bottom + 34, "middle", "USD a year more, best buys first", GREY),
    ...named.flatMap(({ text, at: [across, up] }) => [
      rule(across, up + 3, across, up + 14, INK),
      caption(across - 3, up, "start", text, INK),
    ]),
    spent > 0 &&
      spent <= most &&
      x.scale(spent) < right - 100 &&
      filled(
        boldCaption(x.scale(spent) + 5, bottom - 5, "start", `← ${shortMoney(spent)}`, PLAN_COLOR),
        { style: "stroke: none" },
        [],
      ),
  ]);
}

// For each group that counts: its lives, as a bar with a piece for each of the steps behind most of them.
function whoBars({ view: { design, settings }, shown }) {
  const groups = [...WHO.keys()]
    .filter((who) => settings.counts[who])
    .map((who) => ({ who, lives: total(shown.steps, (step) => step.byWho[who]) }));
  const most = Math.max(...groups.map((each) => Math.abs(each.lives)));
  return groups.map(({ who, lives }) => {
    const isHarm = lives < 0 && people(lives) !== "0",
      own = (step) => Math.sign(lives) * step.byWho[who];
    const steps = shown.steps.filter((step) => own(step) > 0).sort((a, b) => own(b) - own(a)),
      gross = total(steps, own);
    const isDirect = (step) =>
      design.effects.some((effect) => effect.who === who && pathOf(design, effect.row).includes(step.at));
    const named = steps.filter((step) => isDirect(step) && people(own(step)) !== "0").slice(0, MOST_NAMED);
    const later = isHarm ? "More babies live, and some of them die later" : "Fewer babies live to this age";
    const byWhat = steps.some(isDirect)
      ? named.map((step) => `${design.rows[step.at].title} ${people(own(step))}`).join(" · ")
      : later;
    const pieces = [...named.map((step) => own(step) / gross), 1 - total(named, own) / gross].filter(
      (share) => share > 1e-6,
    );
    const amount = isHarm ? deathsWords(-lives) : people(lives);
    return make(
      "div",
      { class: "who" },
      make(
        "div",
        {},
        make("span", {}, WHO_TITLES[who]),
        make(
          "span",
          {},
          make("b", { class: isHarm && "harm" }, amount),
          make("small", {}, ` ${isHarm ? "on top of" : "of"} ${people(shown.deaths[who])}${isHarm ? "" : " deaths"}`),
        ),
      ),
      make(
        "div",
        { class: isHarm ? "who-bar harm" : "who-bar", style: `width: ${most ? (100 * Math.abs(lives)) / most : 0}%` },
        ...pieces.map((share) => make("i", { style: `flex: ${100 * share}` })),
      ),
      people(lives) !== "0" && make("div", { class: "small" }, byWhat),
    );
  });
}
