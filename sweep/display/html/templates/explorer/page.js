// The form, and drawing the answer. All that she has chosen is one Map of texts, which the address holds.
let choices = new Map(),
  notices = [],
  saveAddress,
  listedFor;
const fields = new Map();

// A blank text removes the choice.
function choose(changes) {
  for (const [key, text] of changes) {
    if (text.trim()) choices.set(key, text);
    else choices.delete(key);
  }
  notices = [];
  saveAddress(new Map([["place", viewOf(choices).where.key], ...choices]));
  draw();
}

const forget = (isMeant) => choose([...choices.keys()].filter(isMeant).map((key) => [key, ""]));

function addField(id, title, kind, keyOf = () => id) {
  fields.set(
    id,
    numberField({ id, title, kind, hasSlider: kind === COVERAGE, onType: (text) => choose([[keyOf(), text]]) }),
  );
  return fields.get(id).node;
}

function dialFields(forChildren) {
  const rows = DATA.dials
    .filter((dial) => dial.for_children === forChildren)
    .flatMap(({ names, among }) =>
      names.map((name) => addField(`cover.${name}`, `${priceOf(name).title}, % of ${among}`, COVERAGE)),
    );
  return (
    rows.length > 0 &&
    make("fieldset", {}, make("legend", {}, `Coverage for ${forChildren ? "children" : "mothers"}`), ...rows)
  );
}

function build() {
  replace(byId("place"), ...optionsOf(WHERE.map((each) => [each.key, each.title])));
  replace(
    byId("reading"),
    ...optionsOf(DATA.readings.map(({ name }, at) => [name, at ? capital(name) : "As in the report"])),
  );
  replace(byId("rate"), ...optionsOf(DATA.rates.map((rate) => [rate, rate ? `${percent(rate)} a year` : "None"])));
  replace(
    byId("money"),
    addField("budget", DATA.budgetIsExtra ? "Extra budget, USD a year" : "Whole budget, USD a year", BUDGET),
  );
  replace(
    byId("people"),
    ...DATA.people.map((whose) =>
      make("label", { class: "tick" }, make("input", { id: `count.${whose}`, type: "checkbox" }), capital(whose)),
    ),
  );
  replace(
    byId("prices"),
    ...DATA.prices.map(({ name, title }) =>
      addField(`cost.${name}`, capital(title), PRICE, () => priceKey(name, viewOf(choices).where)),
    ),
  );
  if (HAS_DIALS) replace(byId("coverage"), dialFields(false), dialFields(true));
  byId("to-today").hidden = !HAS_DIALS;
  for (const form of document.forms) {
    form.addEventListener("submit", (event) => event.preventDefault());
    form.addEventListener("change", (event) => {
      const target = /** @type {HTMLInputElement} */ (event.target);
      if (target.type === "checkbox") choose([[target.id, target.checked ? "" : "0"]]);
      else if (target.id === "place") changePlace(target.value);
      else if (target.tagName === "SELECT") choose([[target.id, target.value]]);
    });
  }
  onClick("to-today", () => forget((key) => key.startsWith("cover.")));
  onClick("usual-prices", () =>
    forget((key) => DATA.prices.some(({ name }) => key === priceKey(name, viewOf(choices).where))),
  );
  onClick("to-limits", (event) => {
    event.preventDefault();
    byId("limits").focus();
  });
  onClick("save-csv", () => save("csv", "text/csv", csvOf));
  onClick("save-yaml", saveYaml);
}

// A step that the new place's league table lacks is dropped, and she is told.
function changePlace(key) {
  const isKept =
    !choices.has("choice") ||
    choicesOf(WHERE.find((each) => each.key === key)).some((each) => each.key === choices.get("choice"));
  choose([["place", key], ...(isKept ? [] : [["choice", "scenario:baseline"]])]);
  if (!isKept)
    paragraphs(byId("notices"), [
      "The step that you had chosen is not offered here, so your choice is back at today's care.",
    ]);
}

function save(ending, type, textOf) {
  const view = viewOf(choices),
    answer = answerOf(view);
  if (answer.chosen) download(`${nameOf(view)}.${ending}`, type, textOf(view, answer));
}

function saveYaml() {
  save("yaml", "text/yaml", yamlOf);
}

function showDials(view) {
  const fitted = view.places.map((place) => fittedCoverage(view, place));
  for (const { names, is_nested } of DATA.dials) {
    names.forEach((name, position) => {
      const share = overPlaces(view, (_, at) => fitted[at][name]),
        today = overPlaces(view, (place) => todaysCoverage(place, name));
      const others = names.filter((each) => each !== name).map((each) => priceOf(each).title);
      const isOwn = name in view.coverage,
        isMoved = Math.abs(share - (view.coverage[name] ?? today)) > 1e-6;
      const reason = is_nested
        ? position
          ? `It goes only where there is ${withAnd(others)}`
          : `${withAnd(others)} needs it`
        : `${withAnd(others)} takes its place`;
      const varies = fitted.some((each) => Math.abs(each[name] - share) > 5e-4);
      fields.get(`cover.${name}`).show({
        typed: choices.get(`cover.${name}`),
        usual: varies ? "" : String(Math.round(1000 * share) / 10),
        placeholder: varies ? "varies" : undefined,
        position: 100 * share,
        remark: spaced(
          `Today ${percent(today)}${view.where.members ? " on average" : ""}.`,
          isMoved && `${reason}, so it ${isOwn ? "counts as" : "is now"} ${percent(share)}.`,
        ),
      });
    });
  }
}

function showChoices(view) {
  if (listedFor !== view.where) {
    const groups = [
      ["Scenarios", false],
      ["The steps in order, up to and with", true],
    ].map(([label, isStep]) => {
      const own = choicesOf(view.where).filter((each) => Boolean(each.isStep) === isStep);
      return (
        own.length > 0 &&
        make(
          "optgroup",
          { label },
          ...optionsOf(own.map((each, at) => [each.key, isStep ? `${at + 1}. ${each.title}` : each.title])),
        )
      );
    });
    replace(byId("choice"), ...groups);
    listedFor = view.where;
  }
  byId("choice").value = view.places[0].choices[view.choice].key;
}

// Her own prices are listed outside the fold, with their place.
function showPrices(view) {
  const typed = (where) => DATA.prices.filter(({ name }) => choices.has(priceKey(name, where)));
  DATA.prices.forEach(({ name, units }, at) => {
    const usual = usualPrice(view, at),
      average = view.where.members ? " on average" : "";
    fields.get(`cost.${name}`).show({
      typed: choices.get(priceKey(name, view.where)),
      placeholder: usual === undefined ? "none" : usual.toFixed(2),
      remark: `${units}.${view.prices[at] !== undefined && usual !== undefined ? ` The run has ${usual.toFixed(2)}${average}.` : ""}`,
    });
  });
  const own = DATA.prices.flatMap(({ title, units }, at) =>
    view.prices[at] === undefined ? [] : [`${title}, ${units.replace("USD", `USD ${inFull(view.prices[at])}`)}`],
  );
  const elsewhere = WHERE.filter((each) => each !== view.where && typed(each).length).map(titleOf);
  paragraphs(byId("own-prices"), [
    own.length && `Your prices for ${titleOf(view.where)}: ${own.join("; ")}.`,
    elsewhere.length && `Your prices for ${withAnd(elsewhere, 4)} are kept, and are not used here.`,
  ]);
  byId("usual-prices").hidden = !typed(view.where).length;
  if (view.unread.prices.length) byId("price-list").open = true;
}

function showForm(view) {
  byId("place").value = view.where.key;
  byId("reading").selectedIndex = view.reading;
  byId("rate").selectedIndex = view.rate;
  DATA.people.forEach((whose, at) => {
    byId(`count.${whose}`).checked = view.people.includes(at);
  });
  const today = usd(sum(view.places.map((place) => costOf(view, place, TODAY))));
  fields.get("budget").show({
    typed: choices.get("budget"),
    placeholder: "none",
    remark: spaced(
      view.budget !== undefined && `Read as USD ${inFull(view.budget)}.`,
      DATA.budgetIsExtra
        ? `It is on top of today's ${today}.`
        : `It includes today's ${today}. For money on top of that, type “5 million more”.`,
    ),
  });
  showPrices(view);
  (HAS_DIALS ? showDials : showChoices)(view);
}

function showAdvice(view, answer) {
  const { advice, chosen } = answer,
    offer = commandOffer(view, answer),
    table = adviceTable(view, answer);
  paragraphs(byId("best"), adviceSentences(view, answer));
  replace(
    byId("command"),
    ...(offer
      ? [
          make("p", { class: "quiet" }, offer.lead),
          make("pre", {}, offer.commands.join("\n")),
          offer.needsFile && chosen && button("Save the configuration file", saveYaml),
        ]
      : []),
  );
  byId("steps").hidden = !table;
  if (table) {
    byId("steps-title").textContent = table.title;
    fillTable(byId("steps-table"), table.headings, table.rows);
  }
  byId("budget-figure").hidden = !(advice?.curves && chosen);
  if (byId("budget-figure").hidden) return;
  const point = (found) => ({ cost: DATA.budgetIsExtra ? found.extra : found.total, effect: found.effect });
  replace(
    byId("budget-plot"),
    curvePlot(
      view.where.members ? mergedCurve(advice.curves) : advice.curves[0],
      { chosen: point(chosen), best: advice.best && point(advice.best) },
      {
        across: DATA.budgetIsExtra ? "USD a year more than today" : "USD a year, in all",
        up: "DALYs averted a year",
        description: "DALYs averted against spending. The sentences under “What to buy” give the best buy.",
      },
    ),
  );
}

function showChosen(view, answer) {
  const { chosen } = answer;
  paragraphs(byId("findings"), choiceSentences(view, answer));
  byId("figures").hidden = !chosen;
  byId("brief").textContent = !chosen
    ? obstacle(view, "coverage")
    : isToday(chosen)
      ? "Today's care."
      : `It would ${effectOf(chosen)}, and ${costing(chosen.extra)}${chosen.lacking.length ? ", before missing prices" : ""}.`;
  if (!chosen) return;
  const rows = resultRows(view, answer),
    labels = [...view.people.map((at) => capital(DATA.people[at])), "Together"];
  const plotted = labels.map((label, at) => [label, rows[at][2]]).slice(0, labels.length > 2 ? undefined : 1);
  byId("deaths-figure").hidden = byId("table").hidden = byId("basis").hidden = isToday(chosen);
  replace(
    byId("deaths-plot"),
    intervalsPlot(plotted, "Deaths averted, with intervals. The table below has the figures."),
  );
  fillTable(
    byId("table"),
    ["Each year", "Mean", "95% interval"],
    rows.map(([name, units, amount]) => [
      name,
      amount.mean === undefined ? "–" : (units.startsWith("USD") ? inWords : headcount)(amount.mean),
      ends(amount).slice(2, -1),
    ]),
  );
  byId("basis").textContent = basisSentence(view);
  paragraphs(byId("run-notes"), [
    spaced("The configuration file runs your choice in draw-sweeper.", ...runNotes(view, answer)),
  ]);
}

function draw() {
  const view = viewOf(choices),
    answer = answerOf(view),
    limits = limitsOf(view);
  paragraphs(byId("notices"), notices);
  showForm(view);
  showAdvice(view, answer);
  showChosen(view, answer);
  byId("first-limits").textContent = spaced(...limits.slice(0, 3).map(([line]) => line));
  paragraphs(
    byId("all-limits"),
    limits.map(([, text]) => text),
  );
}

build();
saveAddress = keptInAddress((given) => {
  ({ choices, notices } = fromAddress(given));
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  draw();
});
byId("not-running").remove();
document.querySelector("main").hidden = false;
