// The controls at the top: years, evidence, the budget, and the rules by which a plan is chosen.
const AS_BUDGET = { unit: "USD", example: "25 million", isLarge: true, mayBeMore: true };
// A yearly budget below this is more likely a slip than meant.
const LEAST_LIKELY_BUDGET_USD = 1000;

function budgetControl(page) {
  const input = byId("budget"),
    asking = byId("budget-problem");
  let shown;
  function find(budget) {
    shown = undefined;
    page.startAfresh({ aim: "budget", budget });
  }
  byId("budget-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const blank = {
      problem: "Type a budget, such as 25 million. For a plan without one, choose under “Start from”.",
      value: undefined,
    };
    const found = input.value.trim() ? readNumber(input.value, AS_BUDGET) : blank,
      { value } = found;
    const isSlip = value > 0 && value < LEAST_LIKELY_BUDGET_USD && value !== page.answer.view.budget;
    showProblem(
      input,
      asking,
      isSlip ? { problem: "That is very little. Which do you mean, in USD?", options: [1e6 * value, value] } : found,
      (each) => {
        input.focus();
        find(each);
      },
    );
    if (!found.problem && !isSlip) find(value);
  });
  input.addEventListener("input", () => showProblem(input, asking, {}));
  input.addEventListener("blur", ({ relatedTarget }) => {
    if (input.value !== shown && relatedTarget !== byId("find") && !asking.hasChildNodes())
      replace(asking, "The plan below is not yet for this budget. Press “Find the best plan”.");
  });
  return ({ budget }, isAfresh) => {
    const text = budget === null ? "" : budgetText(budget);
    if (text === shown && !isAfresh) return;
    shown = input.value = text;
    showProblem(input, asking, {});
  };
}

function ruleControls(page) {
  const inPercent = (key, title, remark, least = 0) => {
    const field = finishedField({
      id: key,
      title,
      kind: AS_PERCENT,
      onValue: (points) =>
        points < least
          ? `Give ${least} or more.`
          : page.change({ [key]: points === undefined ? DATA.usual[key] : shareOf(points) }),
    });
    return {
      ...field,
      draw: (text) => field.show({ text: fieldText(100 * text(key)), isOwn: text(key) !== DATA.usual[key], remark }),
    };
  };
  const shares = [
    inPercent("pace", "Pace, points a year", "The most that coverage may rise. Ours is assumed.", 0.1),
    inPercent("floor", "Floor for each place, %", "Of what its births would earn it from the budget"),
    inPercent("discount", "Discount rate, %", "For years of life"),
  ];
  const threshold = finishedField({
    id: "threshold",
    title: "Threshold, USD",
    kind: { unit: "USD", example: "500", isLarge: true },
    onValue: (value) => page.change({ threshold: value ?? "" }),
  });
  const noThreshold = tickBox("No threshold", (isTicked) => page.change({ threshold: isTicked ? "none" : "" }));
  const objective = selectField("objective", "Save the most", [
    ["dalys", "Years of life"],
    ["deaths", "Lives"],
  ]);
  objective.input.addEventListener("change", () => page.change({ objective: objective.input.value }));
  const counts = WHO_TITLES.map((title) =>
    tickBox(title, () => page.change({ count: WHO.filter((_, who) => counts[who].input.checked).join(",") })),
  );
  threshold.node.append(noThreshold.node);
  const whose = make(
    "fieldset",
    { class: "field wide" },
    make("legend", {}, "Whose lives count"),
    ...counts.map((each) => each.node),
  );
  replace(byId("rule-fields"), objective.node, threshold.node, ...shares.map((each) => each.node), whose);

  return (view) => {
    const text = (key) => chosen(view.choices, key),
      usual = thresholdsOf({ ...view, threshold: null });
    for (const each of shares) each.draw(text);
    byId("floor").parentElement.hidden = view.places.length < 2 || view.aim !== "budget";
    const usualWords = new Set(usual).size > 1 ? "each place's own" : inFull(Math.round(usual[0]));
    threshold.show({
      text: Number.isFinite(view.threshold) ? inFull(view.threshold) : "",
      isOwn: Number.isFinite(view.threshold),
      placeholder: view.threshold === Infinity || usual[0] === Infinity ? "none" : usualWords,
      remark: "Nothing is bought that costs more than this for a year of life.",
    });
    noThreshold.input.checked = view.threshold === Infinity;
    objective.input.value = text("objective");
    counts.forEach(({ input }, who) => {
      input.checked = Boolean(view.settings.counts[who]);
      // Somebody must count.
      input.disabled = input.checked && listed(text("count")).length === 1;
    });
  };
}

// Returns the function that shows a view in all these controls.
function questionControls(page) {
  const [first, end] = [byId("first-year"), byId("last-year")],
    drawBudget = budgetControl(page),
    drawRules = ruleControls(page);
  const years = Array.from({ length: DATA.lastYear - DATA.firstYear + 1 }, (_, at) => `${DATA.firstYear + at}`);
  for (const each of [first, end]) replace(each, ...optionsOf(years.map((year) => [year, year])));
  first.addEventListener("change", () => page.change({ years: `${first.value}-${Math.max(first.value, end.value)}` }));
  end.addEventListener("change", () => page.change({ years: `${Math.min(first.value, end.value)}-${end.value}` }));
  byId("evidence").addEventListener("change", ({ target }) => page.change({ evidence: target.value }));
  replace(byId("aim"), ...optionsOf(AIMS));
  byId("aim").addEventListener("change", ({ target }) => {
    // Without a budget so far, she starts from the money that the plan in sight spends.
    const { view, plan } = page.answer,
      isNew = target.value === "budget" && !Number(chosen(view.choices, "budget"));
    page.startAfresh({
      aim: target.value,
      ...(isNew ? { budget: Number(Math.max(plan.spending, 0).toPrecision(2)) } : {}),
    });
  });
  byId("where").disabled = DATA.places.length < 2;

  return (view, isAfresh) => {
    byId("where").textContent = capital(placesWords(view.places));
    [first.value, end.value] = [view.years[0], last(view.years)];
    first.disabled = DATA.hasFixedYears;
    end.disabled = DATA.hasFixedYears || view.aim === "targets";
    byId("evidence").value = chosen(view.choices, "evidence");
    byId("aim").value = view.aim;
    for (const each of document.querySelectorAll(".last-year")) each.textContent = `${last(view.years)}`;
    drawBudget(view, isAfresh);
    drawRules(view);
  };
}
