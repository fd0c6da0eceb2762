// The sliders: a row for each intervention, by stage, with a panel in which to correct its figures.
const STAGE_TITLES = { pregnancy: "In pregnancy", birth: "At birth", newborn: "For newborns", child: "For children" };

// Why a best plan leaves an intervention as it is.
function notBoughtWords({ order, curve, valuer: { today, top, setting, settings } }, at) {
  const rank = order.indexOf(at);
  if (top[at] <= today[at] + 1e-6) return "at its ceiling";
  if (setting.projection.p.unit_cost[at] === null) return "it has no price";
  if (rank < 0) return settings.goals ? "not needed for the targets" : "it would save no life that counts";
  const [from, to] = curve.slice(rank);
  return `not bought, at ${shortMoney((to.spending - from.spending) / (to.lives - from.lives))} a life`;
}

// What to say under a slider. Each is a text, with whether it is of a figure of her own.
function leverRemarks({ view, shown, isChosen }, at, step, evidence) {
  const row = view.design.rows[at],
    { parts } = shown,
    [part] = parts,
    isAlone = parts.length === 1;
  if (!shown.inNeed[at]) return [["not needed here"]];
  const isAdded = at >= DATA.design.rows.length,
    isGraded = isAlone && !isAdded;
  const coverage = isGraded && gradeWords(part, "today_of_parent", at),
    isOwnPrice = isGraded && gradeWords(part, "unit_cost", at) === "your own";
  const isPast = (limit) => parts.some((each) => each.levers[at] > limit(each) + 0.005);
  const ceiling = (each) => Math.max(row.ceiling, each.local.projection.today[at]);
  const isCarried =
    shown.coverage[at] > 0 && Math.abs(shown.coverage[row.parent] - shown.coverageToday[row.parent]) > 1e-9;
  const rankOf = (own) => part.steps.findIndex((each) => each.at === own),
    isCountedThere = isAlone && rankOf(row.parent) > rankOf(at);
  const isCapped = row.parent !== NO_PARENT && parts.every((each) => each.levers[at] > 1 - 1e-9);
  return [
    step && [savedOrLost(step.lives)],
    step && [moreOrLess(step.cost, shortMoney).replace(/ a year more$| a year/, "")],
    step && evidence && [EVIDENCE_WORDS[evidence]],
    isCarried && [
      `${step ? "also " : ""}moves with ${quoted(view.design.rows[row.parent].title)}${isCountedThere ? ", where that part is counted" : ""}`,
    ],
    !step && isChosen && isAlone && view.settings.allowed[at] && [notBoughtWords(part.start.league, at)],
    isAdded && ["added by you", true],
    coverage && [`today's figure is ${coverage}`, coverage === "your own"],
    isOwnPrice && ["your own price", true],
    !view.settings.allowed[at] && ["left out of the best plan", true],
    isCapped && [`held back by ${quoted(view.design.rows[row.parent].title)}`],
    !isCapped &&
      isPast((each) => each.start.league.valuer.top[at]) && [
        isPast(ceiling) ? "above its ceiling" : "faster than the pace allows",
      ],
  ].filter(Boolean);
}

// The panel under a slider. `page` has the current `answer`, and `change` to alter the choices.
function leverEditor(page, { name, title, description, among, parent, case: oneCase }, at) {
  const key = (kind) => `${kind}.${page.answer.view.focus.label}.${name}`;
  const parentWords = (coverage, when) =>
    `It is given within ${quoted(page.answer.view.design.rows[parent].title)}, which only ${percent(coverage[parent])} have ${when}.`;
  const planned = finishedField({
    id: `planned-${name}`,
    title: "",
    kind: AS_PERCENT,
    onValue(points) {
      const { shown } = page.answer,
        wanted = points === undefined ? shown.coverageToday[at] : shareOf(points);
      if (wanted > (shown.coverage[parent] ?? 1) + 5e-4)
        return `${parentWords(shown.coverage, "in this plan")} Raise that first.`;
      page.change(changesToMove(page.answer, at, wanted));
    },
  });
  const today = finishedField({
    id: `today-${name}`,
    title: "Coverage today, %",
    kind: AS_PERCENT,
    onValue(points) {
      const { coverageToday } = page.answer.shown;
      if (points / 100 > (coverageToday[parent] ?? 1) + 5e-4)
        return `${parentWords(coverageToday, "today")} Correct that first.`;
      page.change({ [key("today")]: points === undefined ? undefined : shareOf(points) });
    },
  });
  const price = finishedField({
    id: `price-${name}`,
    title: "Price, USD",
    kind: AS_PRICE,
    onValue: (value) => page.change({ [key("price")]: value }),
  });
  const without = tickBox("Leave it out of the best plan", (isOut) => {
    const others = listed(chosen(page.answer.view.choices, "without")).filter((each) => each !== name);
    page.change({ without: (isOut ? [...others, name] : others).join(",") });
  });
  const isAdded = at >= DATA.design.rows.length,
    elsewhere = make(
      "p",
      { class: "small" },
      "To correct today's coverage or the price, choose one place above the sliders.",
    );
  const node = make(
    "div",
    { class: "editor", id: `editor-${name}`, role: "group", "aria-label": title },
    make("p", { class: "small" }, `${description} Coverage is a share of ${among}.`),
    make("div", { class: "fields" }, today.node, planned.node, price.node),
    elsewhere,
    without.node,
    isAdded && plainButton("Change its effects", () => page.editAdded(name), { "aria-haspopup": "dialog" }),
  );

  function draw({ view, shown }) {
    const [part] = shown.parts,
      scope = view.focus?.label ?? "";
    planned.label.textContent = `Coverage in ${last(view.years)}, %`;
    planned.show({ text: fieldText(100 * shown.coverage[at], 3), scope });
    planned.node.hidden = !shown.inNeed[at];
    without.input.checked = !view.settings.allowed[at];
    today.node.hidden = price.node.hidden = !view.focus;
    elsewhere.hidden = Boolean(view.focus);
    if (!view.focus) return;
    const source = (parameter) => {
      const grade = gradeWords(part, parameter, at),
        where = DATA.notes[part.place.notes[parameter][at]]?.[2];
      return grade.startsWith("from") ? `${capital(grade)}. Source: ${where}.` : `${capital(grade)}.`;
    };
    const shownAs = (kind, value) => {
      const isOwn = view.choices.has(key(kind));
      return { text: value === null ? "" : fieldText(value, isOwn ? 10 : 3), isOwn, scope };
    };
    today.show({ ...shownAs("today", 100 * shown.coverageToday[at]), remark: source("today_of_parent") });
    price.show({ ...shownAs("price", part.local.p.unit_cost[at]), remark: `For ${oneCase}. ${source("unit_cost")}` });
  }
  return { node, draw };
}

function leverRow(page, row, at) {
  const title = make("button", { type: "button", class: "lever-title", "aria-expanded": "false" }, row.title);
  const input = make("input", {
    type: "range",
    id: `slider-${row.name}`,
    min: 0,
    max: 100,
    step: 1,
    "aria-describedby": `remarks-${row.name}`,
  });
  const slider = make("div", { class: "slider" }, make("div", { class: "track" }), input);
  const values = make("span", { class: "lever-values", "aria-hidden": "true" }),
    remarks = make("div", { class: "small", id: `remarks-${row.name}` });
  const node = make("li", { class: "lever" }, make("div", { class: "lever-head" }, title, slider, values), remarks);
  let editor, drawn;

  function open(isOpen) {
    editor ??= leverEditor(page, row, at);
    node.append(editor.node);
    editor.node.hidden = !isOpen;
    title.setAttribute("aria-expanded", isOpen);
    editor.draw(page.answer);
  }
  title.addEventListener("click", () => open(!editor || editor.node.hidden));
  input.addEventListener("input", () => {
    const { shown } = page.answer,
      points = Number(input.value),
      reached = shown.coverage[row.parent] ?? 1;
    const leverOf = (pick) =>
      weightedMean(
        shown.parts.map((part) => pick(part)[at] * (part.outcome.coverage[row.parent] ?? 1)),
        shown.parts.map((part) => part.start.inNeed[at]),
      );
    // A slider has whole points only, so it settles on today's coverage, and on the plan's.
    const stops = [leverOf((part) => part.local.projection.today), leverOf((part) => part.start.levers)];
    const wanted = stops.find((each) => Math.round(100 * each) === points) ?? Math.min(points / 100, reached);
    page.slide(changesToMove(page.answer, at, wanted), input);
  });

  function draw(answer, pinned, step, evidence) {
    const { shown, view } = answer,
      now = shown.coverageToday[at],
      then = shown.coverage[at],
      isChanged = Math.abs(then - now) > 1e-9;
    const marks = {
      now,
      low: Math.min(now, then),
      high: Math.max(now, then),
      reach: shown.coverage[row.parent] ?? 1,
      pin: pinned ?? 0,
    };
    const isApart = pinned !== undefined && Math.abs(pinned - then) > 1e-6,
      isNeeded = shown.inNeed[at] > 0;
    const said = [
      ...leverRemarks(answer, at, step, evidence),
      ...(isApart ? [[`pinned ${shareWords(pinned, then)}`]] : []),
    ];
    input.value = Math.round(100 * then);
    if (editor && !editor.node.hidden) editor.draw(answer);
    // Most rows stay as they are when another moves, and laying them out again would be slow.
    const look = JSON.stringify([marks, said, last(view.years)]);
    if (look === drawn) return;
    drawn = look;
    for (const [name, share] of Object.entries(marks)) slider.style.setProperty(`--${name}`, `${100 * share}%`);
    node.classList.toggle("moves", Boolean(step));
    node.classList.toggle("cut", then < now - 1e-9);
    node.classList.toggle("pinned", isApart);
    input.disabled = !isNeeded;
    const [from, to] = [shareWords(now, then), shareWords(then, now)];
    input.setAttribute("aria-label", `${row.title}: coverage in ${last(view.years)}`);
    input.setAttribute("aria-valuetext", isChanged ? `${to}, from ${from} today` : `${from}, as today`);
    replace(
      values,
      isChanged ? `${from.length + to.length > 8 ? from.slice(0, -1) : from} → ` : from,
      isChanged && make("b", {}, to),
    );
    replace(
      remarks,
      ...said.flatMap(([text, isOwn], k) => [k > 0 && " · ", isOwn ? make("span", { class: "own" }, text) : text]),
    );
  }
  return { node, draw, open, isOpen: () => Boolean(editor) && !editor.node.hidden };
}

// The whole list. A stage shows what the plan moves and what she has touched, and the rest when asked.
function leverList(page, container) {
  const unfolded = new Set();
  let design,
    rows = [],
    stages = [],
    seen = new Set(),
    seenWith;

  function build(view) {
    design = view.design;
    rows = design.rows.map((row, at) => leverRow(page, row, at));
    stages = Object.entries(STAGE_TITLES).map(([name, title]) => {
      const own = [...design.rows.keys()].filter((at) => design.rows[at].stage === name),
        totalWords = make("span", { class: "small" });
      const more = plainButton(
        "",
        () => {
          if (!unfolded.delete(name)) unfolded.add(name);
          seen = new Set();
          page.redraw();
        },
        { id: `more-${name}` },
      );
      const head = make("div", { class: "stage-head" }, make("h3", {}, title), totalWords);
      return {
        name,
        title,
        own,
        totalWords,
        more,
        node: make("div", { class: "stage" }, head, make("ul", {}, ...own.map((at) => rows[at].node)), more),
      };
    });
    replace(container, ...stages.map((each) => each.node));
  }

  // `pinned` has the pinned plan's coverage by name, and `evidence` each intervention's kind.
  function draw(answer, pinned, evidence) {
    const { view, shown } = answer,
      steps = new Map(shown.steps.map((each) => [each.at, each]));
    if (view.design.key !== design?.key) build(view);
    // A row does not vanish under her hand: it stays until there is another plan, or another place.
    if (seenWith?.[0] !== answer.starts || seenWith[1] !== view.focus) seen = new Set();
    seenWith = [answer.starts, view.focus];
    const corrected = new Set(
      shown.parts.flatMap(({ place }) => (view.corrections.get(place.label) ?? []).map(([, name]) => name)),
    );
    design.rows.forEach(({ name }, at) => {
      const isInPinned = pinned?.steps.has(name),
        isInUse = rows[at].isOpen() || rows[at].node.contains(document.activeElement);
      if (steps.has(at) || corrected.has(name) || at >= DATA.design.rows.length || isInPinned || isInUse) seen.add(at);
    });
    for (const { name, title, own, totalWords, more } of stages) {
      const moved = own.filter((at) => steps.has(at)).map((at) => steps.get(at)),
        folded = own.filter((at) => !seen.has(at)).length;
      const [lives, cost] = [total(moved, (each) => each.lives), total(moved, (each) => each.cost)];
      totalWords.textContent = moved.length ? `${savedOrLost(lives)} · ${moreOrLess(cost, shortMoney)}` : "as today";
      more.hidden = !folded;
      more.textContent = `${unfolded.has(name) ? "Hide" : "Show"} ${plural(folded, "other")}`;
      more.setAttribute("aria-label", `${more.textContent}: ${title}`);
      more.setAttribute("aria-expanded", unfolded.has(name));
      for (const at of own) {
        rows[at].node.hidden = !(seen.has(at) || unfolded.has(name));
        if (!rows[at].node.hidden)
          rows[at].draw(answer, pinned?.coverage.get(design.rows[at].name), steps.get(at), evidence?.[at]);
      }
    }
  }

  // Opens an intervention's panel, with the cursor in one of its fields.
  function reveal(at, field) {
    rows[at].open(true);
    page.redraw();
    const input = byId(`${field}-${design.rows[at].name}`);
    input.scrollIntoView({ block: "center" });
    input.focus();
  }
  return { draw, reveal };
}
