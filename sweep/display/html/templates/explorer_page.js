// The form, the address and the sentences. Text is only ever set as text.
const byId = (id) => document.getElementById(id);
const make = (tag, properties, ...children) => {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
};
const rounded = (value, digits = 3) => (
  (Math.abs(value) < 5e-3 ? 0 : value).toLocaleString("en", { maximumSignificantDigits: digits }).replace("-", "−")
);
const usd = (value) => `USD ${Math.abs(value) < 1e6 ? rounded(value) : `${rounded(value / 1e6)} million`}`;
const spread = ({ lower, upper }) => (upper > lower ? ` (${rounded(lower)} to ${rounded(upper)})` : "");
const withAnd = new Intl.ListFormat("en-GB");
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const paragraphs = (id, texts) => byId(id).replaceChildren(...texts.filter(Boolean).map((e) => make("p", {}, e)));
const offer = (select, pairs) => select.append(...pairs.map(([value, title]) => make("option", { value }, title)));
const tick = (id, title, defaultChecked) => (
  make("label", { className: "tick" }, make("input", { id, type: "checkbox", defaultChecked }), title)
);
const numberOf = (input) => (input.value !== "" && input.validity.valid ? Number(input.value) : undefined);
const fields = () => [...byId("choices").elements].filter((each) => each.id);
const placeOf = (key) => DATA.places.find((each) => each.key === key) ?? DATA.places[0];
let shown;

function dialFields(forChildren) {
  const dials = DATA.dials.filter((dial) => dial.for_children === forChildren);
  const rows = dials.flatMap((dial) => dial.names.flatMap((name) => {
    const range = { min: 0, max: 100, defaultValue: name === DATA.featured ? 100 : 0 };
    const title = `${DATA.titles[name]}, % of ${dial.among}`;
    const slider = make("input", { ...range, type: "range", tabIndex: -1, ariaHidden: "true" });
    slider.dataset.of = `cover.${name}`;
    return [make("label", {}, title, make("input", { ...range, id: `cover.${name}`, type: "number", step: "any" })), slider];
  }));
  const kind = forChildren ? "children" : "mothers";
  return dials.length ? [make("fieldset", {}, make("legend", {}, `Coverage for ${kind}`),
    tick(`today.${kind}`, "Keep it as it is today", forChildren), make("div", { id: `dials-${kind}` }, ...rows))] : [];
}

function build() {
  offer(byId("place"), DATA.places.map((each) => [each.key, each.title]));
  offer(byId("reading"), DATA.readings.map(({ name }, at) => [name, at ? name : "as in the run"]));
  offer(byId("rate"), DATA.rates.map((rate) => [rate, `${100 * rate}% a year`]));
  byId("people").append(...DATA.people.map((whose) => tick(`count.${whose}`, capital(whose), true)));
  byId("prices").append(...DATA.prices.map((name) => make("label", {}, capital(DATA.titles[name] ?? "delivering a supplement"),
    make("input", { id: `cost.${name}`, type: "number", min: 0, step: "any" }))));
  const menu = make("fieldset", {}, make("legend", {}, "What to buy"), make("select", { id: "choice", ariaLabel: "What to buy" }));
  byId("coverage").append(...(DATA.dials.length ? [...dialFields(false), ...dialFields(true)] : [menu]));
}

// A place has a league table of its own.
function offerChoices(wanted) {
  const select = byId("choice"), { choices } = placeOf(byId("place").value);
  const groups = [["Scenarios", false], ["League table, up to and with", true]].map(([label, isStep]) => {
    const group = make("optgroup", { label }), own = choices.filter((each) => each.isStep === isStep);
    offer(group, own.map((each, at) => [each.key, isStep ? `${at + 1}. ${each.title}` : each.title]));
    return group;
  });
  select.replaceChildren(...groups.filter((group) => group.children.length));
  select.value = [wanted, `scenario:${DATA.featured}`, choices[0].key].find((key) => choices.some((e) => e.key === key));
}

// Shares of one dial fit together: the others give way to the one that has just changed.
function fitDials(changed) {
  for (const dial of DATA.dials) {
    const inputs = dial.names.map((name) => byId(`cover.${name}`)), first = Math.max(0, inputs.indexOf(changed));
    const share = (input) => Math.min(100, Math.max(0, Number(input.value)));
    let room = 100 - share(inputs[first]);
    inputs.forEach((input, at) => {
      const nested = (at < first ? Math.max : Math.min)(share(input), share(inputs[first]));
      const fitted = at === first ? share(input) : dial.is_nested ? nested : Math.min(share(input), room);
      room -= at === first ? 0 : fitted;
      if (fitted !== Number(input.value)) input.value = +fitted.toFixed(8);
      input.parentNode.nextSibling.value = fitted;
    });
  }
}

function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  byId("choices").reset();
  for (const field of fields().filter((each) => given.has(each.id))) {
    field[field.type === "checkbox" ? "checked" : "value"] = field.type === "checkbox" ? given.get(field.id) === "1" : given.get(field.id);
    if (field.selectedIndex < 0) field.selectedIndex = 0;
  }
  if (byId("choice")) offerChoices(given.get("choice"));
  fitDials();
  draw();
}

function writeAddress() {
  const pairs = fields().map((each) => [each.id, each.type === "checkbox" ? String(+each.checked) : each.value]);
  history.replaceState(null, "", `#${new URLSearchParams(pairs.filter(([, value]) => value !== ""))}`);
}

function currentView() {
  const place = placeOf(byId("place").value), names = DATA.dials.flatMap((dial) => dial.names);
  return {
    place,
    reading: byId("reading").selectedIndex,
    rate: byId("rate").selectedIndex,
    people: DATA.people.flatMap((whose, at) => (byId(`count.${whose}`).checked ? [at] : [])),
    prices: DATA.prices.map((name) => numberOf(byId(`cost.${name}`))),
    budget: numberOf(byId("budget")),
    coverage: Object.fromEntries(names.map((name) => [name, Number(byId(`cover.${name}`).value)])),
    asToday: ["mothers", "children"].map((kind) => byId(`today.${kind}`)?.checked ?? true),
    choice: place.choices.findIndex((each) => each.key === byId("choice")?.value),
  };
}

const effect = ({ deaths, dalys }) => (
  `avert ${rounded(deaths.mean)} deaths${spread(deaths)} and ${rounded(dalys.mean)} DALYs${spread(dalys)} a year`
);

function priceSentence({ place }, { extra, ratio, lacking }) {
  const least = lacking.length ? "at least " : "";
  const money = `It would ${extra < 0 ? `save ${lacking.length ? "at most " : ""}${usd(-extra)}` : `cost ${least}${usd(extra)} more`} a year`;
  if (ratio === undefined) return `${money}, and avert no DALYs on balance.`;
  if (lacking.length) {
    const names = withAnd.format(lacking.map((name) => DATA.titles[name]));
    return `${money}: ${least}${usd(ratio)} per DALY averted. Under “Unit costs”, give a price for ${names}.`;
  }
  if (ratio <= 0) return `${money}.`;
  const verdict = place.threshold === null ? "There is no single threshold here." : (
    `That is ${ratio <= place.threshold ? "within" : "above"} the threshold of ${usd(place.threshold)}, which is what the health system spends to avert a DALY in other ways.`
  );
  return `${money}: ${usd(ratio)} per DALY averted. ${verdict}`;
}

function otherReadings(view, { weights }) {
  const parts = DATA.readings.slice(1).map(({ name }, at) => {
    const found = averted({ ...view, reading: at + 1 }, weights, view.people, 0);
    return `${rounded(found.mean)}${spread(found)} on the ${name} reading`;
  });
  return `The evidence can be read in two ways: deaths averted are ${withAnd.format(parts)}.`;
}

function inWords(view, { weights }) {
  const option = weights[0][0], steps = view.place.choices.slice(0, option + 1).filter((each) => each.isStep);
  const shares = coverageOf(view, weights);
  const parts = DATA.dials.flatMap((dial) => dial.names.filter((name) => shares[name] > 5e-4).map((name) => (
    `${DATA.titles[name]} for ${rounded(100 * shares[name])}% of ${dial.among}`
  )));
  return (DATA.dials.length ? parts : steps.map((each) => `“${each.title}”`)).join("; ") || "nothing";
}

function budgetSentences(view, points, best) {
  if (points.length < 2 && !DATA.dials.length) return ["Choose one country to see its league table, and what a budget buys."];
  const worth = view.place.threshold !== null && worthBuying(view, points);
  const money = DATA.dials.length ? "in all" : "on top of today's";
  return [
    best ? `With ${usd(view.budget)} a year ${money}, the best buy is ${inWords(view, best)}. Against today, it would ${effect(best)}, and spend ${usd(DATA.dials.length ? best.total : best.extra)}.`
      : `Give a budget to see what it buys best. Today's care costs ${usd(cost(view, [[0, 1]]))} a year in this model.`,
    worth && `The threshold allows ${inWords(view, worth)}, for ${usd(DATA.dials.length ? worth.total : worth.extra)} a year ${money}.`,
    !DATA.dials.length && "Steps are bought whole, in an order that was found at the run's own prices, counting everybody, without discounting.",
  ];
}

function tableRows(view, chosen, best) {
  const one = (mean) => ({ mean }), each = (whose, amount) => averted(view, chosen.weights, [whose], amount);
  const least = chosen.lacking.length ? ", at least" : "";
  return [
    ...view.people.map((whose) => [`Deaths averted: ${whose ? DATA.people[whose] : DATA.mothersDeaths}`, each(whose, 0)]),
    ["Deaths averted", chosen.deaths],
    ["DALYs averted", chosen.dalys],
    [`Cost, USD${least}`, one(chosen.total)],
    [`Extra cost, USD${least}`, one(chosen.extra)],
    [`USD per DALY averted${least}`, one(chosen.ratio)],
    ["Threshold, USD per DALY", one(view.place.threshold ?? undefined)],
    ...(best ? [["Best buy: deaths averted", best.deaths], ["Best buy: DALYs averted", best.dalys], ["Best buy: cost, USD", one(best.total)]] : []),
  ];
}

function draw() {
  const view = currentView(), chosen = evaluate(view, chosenWeights(view)), points = frontier(view);
  const best = view.budget === undefined || (points.length < 2 && !DATA.dials.length) ? undefined : bestBuy(view, points);
  const rows = tableRows(view, chosen, best), counted = withAnd.format(view.people.map((at) => DATA.people[at]));
  shown = { view, chosen, rows };
  ["mothers", "children"].forEach((kind, at) => { if (byId(`dials-${kind}`)) byId(`dials-${kind}`).hidden = view.asToday[at]; });
  DATA.prices.forEach((name, at) => { byId(`cost.${name}`).placeholder = storedPrice(view, at)?.toFixed(2) ?? "none"; });
  const invalid = fields().some((each) => !each.validity.valid);
  paragraphs("findings", view.people.length ? [
    `In ${view.place.title}, counting ${counted}, your choice would ${effect(chosen)}.`,
    priceSentence(view, chosen),
    otherReadings(view, chosen),
    invalid && "A price or budget is not a number of 0 or more, and is left out.",
  ] : ["Tick whose deaths to count."]);
  byId("brief").textContent = `${rounded(chosen.deaths.mean)} deaths averted${spread(chosen.deaths)}; extra cost ${chosen.lacking.length ? "at least " : ""}${usd(chosen.extra)}`;
  paragraphs("best", budgetSentences(view, points, best));
  const labels = [...view.people.map((at) => capital(DATA.people[at])), "Together"];
  byId("deaths-plot").replaceChildren(intervalsPlot(labels.map((label, at) => [label, rows[at][1]])));
  const [spending, title] = DATA.dials.length ? [(e) => e.total, "cost, USD a year"] : [(e) => e.extra, "extra cost, USD a year"];
  byId("budget-plot").replaceChildren(budgetPlot(points, chosen, best, spending, title));
  const cell = (value) => make("td", {}, value === undefined ? "–" : rounded(value));
  byId("table").replaceChildren(
    make("thead", {}, make("tr", {}, ...["Per year", "Mean", "Lower", "Upper"].map((e) => make("th", { scope: "col" }, e)))),
    make("tbody", {}, ...rows.map(([name, e]) => make("tr", {}, make("th", { scope: "row" }, name), ...[e.mean, e.lower, e.upper].map(cell)))),
  );
  const kept = drawCount(view.place), today = sum(view.people.map((at) => view.place.deathsToday[at]));
  byId("basis").textContent = `Today there are ${rounded(today)} such deaths a year. Means are of ${DATA.draws} draws of the inputs`
    + (kept < DATA.draws ? `, and intervals of the first ${kept}, to keep this file small.` : ".");
  byId("yaml").textContent = yamlText();
}

function csvText() {
  // A spreadsheet would run a cell that starts with one of these as a formula.
  const cell = (e) => (typeof e === "string" ? `"${e.replace(/^(?=\s*[=+\-@])/, "'").replaceAll('"', '""')}"` : e ?? "");
  const { view, rows } = shown, context = [DATA.readings[view.reading].name, DATA.rates[view.rate]];
  return [["location", "quantity", "mean", "lower", "upper", "reading", "discount_rate"],
    ...rows.map(([name, e]) => [view.place.title, name, e.mean, e.lower, e.upper, ...context]),
  ].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

// JSON is YAML too, and keeps users' names as text.
function yamlText() {
  const { view, chosen } = shown;
  const keys = { locations: view.place.locations, ...DATA.run, options: DATA.readings[view.reading].options };
  const flags = DATA.prices.flatMap((name, at) => (view.prices[at] === undefined ? [] : [`--cost ${name}=${view.prices[at]}`]));
  const children = DATA.children.map(({ name, given }) => [name, shareWith(view, given, true)]).filter(([, share]) => share > 1e-12);
  return [
    "# sweep run choice.yaml --out choice.zarr",
    ["# sweep economics choice.zarr --count", view.people.map((at) => DATA.people[at]).join(","), "--discount-rate", DATA.rates[view.rate], ...flags].join(" "),
    ...(PAIRS > 1 ? [`# Weight the results by child_scenario: ${children.map(([name, share]) => `${name} ${+share.toFixed(6)}`).join(", ")}`] : []),
    ...Object.entries(keys).map(([key, value]) => `${key}: ${JSON.stringify(value)}`),
    "scenarios:",
    "  baseline:",
    `  choice: ${JSON.stringify(definitionOf(view, chosen.weights))}\n`,
  ].join("\n");
}

function save(download, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  make("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

build();
readAddress();
addEventListener("hashchange", readAddress);
byId("choices").addEventListener("submit", (event) => event.preventDefault());
byId("choices").addEventListener("input", ({ target }) => {
  const changed = byId(target.dataset.of) ?? target;
  if (changed !== target) changed.value = target.value;
  if (target.id === "place" && byId("choice")) offerChoices(byId("choice").value);
  fitDials(changed);
  draw();
  // A browser allows only so many changes of address a second, and a slider makes more.
  if (changed === target) writeAddress();
});
byId("choices").addEventListener("change", writeAddress);
byId("to-limits").addEventListener("click", (event) => { event.preventDefault(); byId("limits").focus(); });
byId("save-csv").addEventListener("click", () => save("choice.csv", "text/csv", `\ufeff${csvText()}`));
byId("save-yaml").addEventListener("click", () => { byId("yaml").hidden = false; save("choice.yaml", "text/yaml", yamlText()); });
