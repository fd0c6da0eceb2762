// The panels beside the sliders: death rates, what more money buys, what to check, and the pinned plan.

// The four small charts. Under each, one place's rate can be corrected.
function ratePanels(page, container) {
  const panels = DATA.measures.map(({ name, title, units, per }, measure) => {
    const field = finishedField({
      id: `rate-${name}`,
      title: "Today",
      kind: { unit: "", example: per > 1000 ? "250" : "19.5", most: MOST_RISK * per },
      onValue(value) {
        const { choices, focus } = page.answer.view,
          changes = { [`rate.${focus.label}.${name}`]: value };
        if (value < 1) return `Give deaths ${units}, 1 or more.`;
        const rates = correctedRates(focus, correctionsByPlace(withChanges(choices, changes)).get(focus.label));
        if (!areRatesPossible(rates))
          return `Under-five deaths include newborns', so that rate (${rateWords(rates[CHILDREN])}) must be above the newborn one (${rateWords(rates[NEWBORNS])}).`;
        page.change(changes);
      },
    });
    field.input.setAttribute("aria-label", `${title} today, ${units}`);
    const chart = make("div"),
      verdict = make("p", { class: "small" });
    container.append(
      make(
        "figure",
        {},
        make("h3", {}, title),
        make("p", { class: "small" }, capital(units)),
        chart,
        verdict,
        field.node,
      ),
    );
    return { field, chart, verdict, measure };
  });

  return function draw({ view, shown }, pinned, sure, width) {
    const places = shown.parts.map((part) => part.place),
      history = memo("history", `${places.map((each) => each.label)} ${view.years[0]}`, () => historyOf(shown));
    for (const { field, chart, verdict, measure } of panels) {
      const { name, title, target } = DATA.measures[measure],
        line = (byYear, years = view.years) => byYear.map((rates, at) => [years[at], rates[measure]]);
      const [today, without, planned] = [shown.ratesToday, last(shown.baseline), last(shown.rates)].map((each) =>
        rateWords(each[measure]),
      );
      const yearOfToday = DATA.hasDecline ? DATA.baseYear : Math.min(last(history[measure])[0], view.years[0] - 1);
      const theirs = pinned && line(pinned.rates, pinned.years).filter(([year]) => year <= last(view.years));
      replace(
        chart,
        rateChart(
          {
            history: history[measure],
            historyOf: countryOfParts(places),
            today: [yearOfToday, shown.ratesToday[measure]],
            target,
            baseline: line(shown.baseline),
            plan: line(shown.rates),
            band: sure?.rates.map((four, at) => [view.years[at], four[measure].lower, four[measure].upper]),
            pinned: theirs?.length && rateWords(last(theirs)[1]) !== planned ? theirs : undefined,
            label: `${title} is ${today} today. In ${last(view.years)} it would be ${planned} with the plan, and ${without} without it.`,
          },
          width,
        ),
      );
      verdict.textContent = verdictWords({ view, shown }, measure);
      field.node.hidden = !view.focus;
      if (!view.focus) continue;
      const own = view.choices.get(`rate.${view.focus.label}.${name}`),
        isMoved = measure === CHILDREN && followsNewborns(view.choices, view.focus.label);
      const remark = isMoved ? "moved with your newborn rate" : gradeWords(shown.parts[0], "death_risk", measure);
      field.show({
        text: own ? fieldText(Number(own)) : today,
        isOwn: Boolean(own) || isMoved,
        remark,
        scope: view.focus.label,
      });
    }
  };
}

function drawFurther(answer, width) {
  const { view, shown } = answer,
    further = furtherOf(answer),
    { purchases } = further;
  const inAll = total(purchases, (each) => each.usd),
    section = byId("further").parentElement;
  section.hidden = inAll < 1;
  if (section.hidden) return;
  const unit = inAll >= 5e6 ? 1e6 : 1e3,
    label = furtherWords(answer, further, unit);
  const titleOf = ({ rows, place }) =>
    `${view.design.rows[rows[0]].title}${rows.length > 1 ? ` and ${rows.length - 1} more` : ""}${shown.parts.length > 1 ? `, ${place.title}` : ""}`;
  byId("further-title").textContent = `What each further ${UNIT_WORDS[unit]} buys`;
  byId("further-words").textContent = label;
  replace(
    byId("further"),
    furtherChart({ purchases, spent: Math.max(shown.spending, 0), unit, titleOf, label }, width),
  );
}

// The figures to check first. Those that can be corrected here lead to their fields.
function drawDoubts(page) {
  const { answer } = page,
    fields = { today_of_parent: "today", unit_cost: "price" };
  const doubts =
    answer.isChosen && answer.view.places.length === 1 ? memo("doubts", answer.starts, () => doubtsOf(answer)) : [];
  byId("doubts").parentElement.hidden = !doubts.length;
  replace(
    byId("doubts"),
    ...doubts.map((doubt) => {
      const words = doubtWords(doubt, answer.view),
        correct = () => page.reveal(doubt.at, fields[doubt.name]);
      const remedy =
        doubt.name in fields
          ? plainButton("Correct it", correct, { "aria-label": `Correct it: ${words}` })
          : make("small", {}, "Whoever made this page can set it");
      return make("li", {}, words, " ", remedy);
    }),
  );
}

// What the pinned plan shows beside the sliders and in the charts; nothing unless it has the shown places.
function pinnedBeside({ view, shown }, pinned) {
  const places = shown.parts.map((part) => part.place),
    parts = pinned?.plan.parts.filter((part) => places.includes(part.place)) ?? [];
  if (parts.length < places.length) return undefined;
  return memo("pinned beside", `${view.choices.get("pin")} ${places.map((each) => each.label)}`, () => {
    const { coverage, rates, steps } = addedUp(parts, pinned.view),
      names = pinned.view.design.rows.map((row) => row.name);
    return {
      years: pinned.view.years,
      rates,
      steps: new Set(steps.map((step) => names[step.at])),
      coverage: new Map(names.map((name, at) => [name, coverage[at]])),
    };
  });
}

function drawComparison(answer, pinned, isSure) {
  byId("compare").hidden = !pinned;
  if (!pinned) return;
  const both = [pinned, answer],
    row = (title, cell) => [title, ...both.map(cell)];
  const [lives, cost] = ["lives", "costs"].map((name) => sum(answer.plan[name]) - sum(pinned.plan[name]));
  const over = isSure && livesOver(answer.plan, pinned.plan),
    range = over ? bracketed(rangeWords(lives < 0 ? negated(over) : over)) : "";
  const saves =
    people(lives) === "0"
      ? "as many lives"
      : `${people(Math.abs(lives))} ${lives < 0 ? "fewer" : "more"} lives${range}`;
  const costs = Math.abs(cost) < 0.5 ? "the same" : `${money(Math.abs(cost))} ${cost < 0 ? "less" : "more"}`;
  const bases = {
    places: ({ places }) => places.map((each) => each.label),
    years: ({ years }) => years,
    "readings of the evidence": ({ isCautious }) => isCautious,
    "corrected figures": ({ corrections, places }) =>
      places.flatMap((each) => corrections.get(each.label) ?? []).sort(),
    "lives that count": ({ settings }) => settings.counts,
  };
  const differing = Object.keys(bases).filter(
    (name) => String(bases[name](answer.view)) !== String(bases[name](pinned.view)),
  );
  const unlike = differing.length
    ? ` The two have different ${withAnd(differing)}, so that is not down to what they buy alone.`
    : "";
  const isSame = packed(answer.view.choices) === packed(pinned.view.choices);
  byId("compare-words").textContent = isSame
    ? "This plan is pinned. Change the budget, a slider or anything else, and the two are set side by side."
    : `Over all its years, this plan saves ${saves}, and costs ${costs}.${unlike}`;
  byId("compare-table").parentElement.hidden = byId("swap").hidden = isSame;
  fillTable(
    byId("compare-table"),
    [make("span", { class: "unseen" }, "Figure"), "▾ The pinned plan", "This plan"],
    [
      row("What it is", (each) => make("small", {}, choicesWords(each).join(" "))),
      row("Lives saved in all", ({ plan }) => savedOrLost(sum(plan.lives))),
      row("Cost in all", ({ plan }) => moreOrLess(sum(plan.costs)).replace(" a year", "")),
      row("Cost of a life", ({ plan }) => costOfLifeWords(plan)),
      row("Targets", ({ plan }) => `${targetsWords(plan)} ${targetsLabel(plan)}`),
    ],
  );
}
