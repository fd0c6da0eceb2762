// The planner's page: it keeps the choices, works out their answer, and has every part drawn.
// Beyond this many places, intervals are worked out a little at a time, after the best estimates are shown.
const PLACES_AT_ONCE = 1;
// Beyond this many, a new plan takes long enough for the page to say that it is working.
const PLACES_UNNOTICED = 20;
const LEAST_CHART_WIDTH = 220;
const SLICE_MS = 20,
  PAUSE_MS = 120;

const isNew = (choices) => JSON.stringify([...choices]) !== JSON.stringify([...page.choices]);
const page = {
  choices: new Map(),
  answer: undefined,
  // Alters the choices, as one step that Undo takes back. `then` runs once the page is redrawn.
  change(changes, then = undefined, isAfresh = false) {
    const choices = withChanges(page.choices, changes);
    if (isNew(choices)) saveAddress(choices, true);
    lastSlider = undefined;
    showNotice();
    show(choices, isAfresh, then);
  },
  // The same, without her moves of the sliders. It says so if there were any.
  startAfresh(changes) {
    const count = new Set(page.answer.view.moves.map((each) => each.at)).size;
    page.change({ ...withoutMoves(page.choices), ...changes }, undefined, true);
    if (count)
      showNotice(
        `This is a new plan, without your ${plural(count, "moved slider")}. `,
        plainButton("Undo", () => history.back()),
      );
  },
  // A run of moves of one slider is one step.
  slide(changes, slider) {
    const choices = withChanges(page.choices, changes);
    if (isNew(choices)) {
      saveAddress(choices, slider !== lastSlider);
      lastSlider = slider;
    }
    page.choices = choices;
    page.redraw({ isSliding: true });
  },
  redraw: (how = {}) => holdingStill(() => redraw(how)),
  reveal: (at, field) => levers.reveal(at, field),
  editAdded: (name) => openAdding(name),
};
const drawQuestion = questionControls(page),
  drawPlaces = placesPanel(page),
  drawRates = ratePanels(page, byId("rates"));
const levers = leverList(page, byId("levers")),
  openAdding = addingDialog(page),
  openPicker = once(() => placePicker(page));
let inHand, lastSlider, lastEvidence, widths, working, waiting;

// The field or slider in her hand stays where it is on the screen, whatever grows or shrinks above it.
function holdingStill(draw) {
  const held = inHand,
    before = held?.getBoundingClientRect();
  draw();
  const after = held?.getBoundingClientRect();
  if (before?.height && after.height) scrollBy(0, after.top - before.top);
}

function showNotice(...parts) {
  replace(byId("notice"), ...parts);
  byId("notice").hidden = !parts.some(Boolean);
}

function measure() {
  const widthOf = (node) => Math.max(node.clientWidth, LEAST_CHART_WIDTH);
  widths = { column: widthOf(byId("charts")), rate: widthOf(byId("rates").firstChild) };
}

function show(choices, isAfresh, then) {
  page.choices = choices;
  const finish = () => {
    page.redraw({ isAfresh });
    document.body.classList.remove("busy");
    then?.();
  };
  if (placesOf(chosen(choices, "where")).length <= PLACES_UNNOTICED || !page.answer) return finish();
  document.body.classList.add("busy");
  clearTimeout(waiting);
  waiting = setTimeout(finish, 30);
}

function pinnedAnswer() {
  const text = chosen(page.choices, "pin");
  return memo("pinned", text, () => {
    const choices = text ? unpacked(text) : undefined;
    return choices && answerOf(viewOf(choices));
  });
}

const isRising = ({ costs }) => costs[0] > 0 && costs[0] < last(costs);

// Without `sure`, the intervals are still being worked out.
function drawStats({ view: { years }, plan }, sure) {
  const stat = (figure, title, remark, isHarm = false) =>
    make(
      "div",
      {},
      make("dt", {}, title),
      make("dd", { class: isHarm ? "figure harm" : "figure" }, figure),
      make("dd", { class: "small" }, ...[remark].flat()),
    );
  const ofLives = (best, interval, when) => {
    const isHarm = best < 0 && people(best) !== "0",
      range = interval ? rangeWords(isHarm ? negated(interval) : interval) : "…";
    return stat(
      people(Math.abs(best)),
      `${isHarm ? "more deaths" : "lives saved"} ${when}`,
      range && [make("span", {}, "range "), range],
      isHarm,
    );
  };
  const inAll = sum(plan.costs);
  replace(
    byId("stats"),
    ofLives(sum(plan.lives), sure?.lives, `by ${last(years)}`),
    ofLives(last(plan.lives), sure?.lastLives, `in ${last(years)} alone`),
    stat(costOfLifeWords(plan), "for each life", [
      `${shortMoney(Math.abs(inAll))} ${inAll <= -0.5 ? "less " : ""}in all`,
      isRising(plan) && make("span", {}, ", rising year by year"),
    ]),
    stat(targetsWords(plan), targetsLabel(plan), `${inFull(onTarget(plan, "targetsMetWithout"))} without the plan`),
  );
}

function drawChanges(answer) {
  const changes = changesWords(answer),
    resetAll = () => Object.assign({}, ...changes.map((each) => each.undo));
  // The button goes with its change, so the focus goes to the answer.
  const reset = (undo) => page.change(undo, () => byId("headline").focus({ preventScroll: true }));
  byId("changes").hidden = !changes.length;
  refill(byId("change-list"), () =>
    replace(
      byId("change-list"),
      ...changes.map(({ text, undo, verb = "Reset" }) =>
        make(
          "li",
          { class: "own" },
          make("span", {}, text),
          plainButton(verb, () => reset(undo), { "aria-label": `${verb}: ${text}`, "data-key": text }),
        ),
      ),
      changes.length > 1 &&
        make(
          "li",
          {},
          plainButton("Reset all", () => reset(resetAll()), { id: "reset-all", "data-key": "" }),
        ),
    ),
  );
}

function drawFocus({ view, shown }) {
  byId("focus-row").hidden = view.places.length < 2;
  memo("focus", view.places.map((each) => each.label).join(), () => {
    const places = inListOrder(view.places);
    replace(
      byId("focus"),
      ...optionsOf([["", `All ${inFull(places.length)} together`], ...places.map((each) => [each.label, each.title])]),
    );
  });
  byId("focus").value = view.focus?.label ?? "";
  byId("focus-words").textContent = view.focus
    ? `Its part of the plan: ${moreOrLess(shown.spending)}, and ${savedOrLost(sum(shown.lives))} by ${last(view.years)}.`
    : "A slider moves every place at once. Choose one place to see its part, or to correct its figures.";
}

// The parts that need the draws. Without `isSure` they are drawn at best estimates alone.
function drawWithCertainty(answer, pinned, isSure) {
  const { view, plan, shown } = answer,
    beside = pinnedBeside(answer, pinned);
  const sure = isSure ? certaintyOf(plan, view.design) : undefined,
    sureOfShown = isSure && shown !== plan ? certaintyOf(shown, view.design) : sure;
  lastEvidence = sureOfShown?.kinds ?? lastEvidence;
  drawStats(answer, sure);
  drawComparison(answer, pinned, isSure);
  levers.draw(answer, beside, lastEvidence);
  drawRates(answer, beside, sureOfShown, widths.rate);
  // The last words keep their room, unseen, until there are new ones.
  if (sure) byId("sure").textContent = plan.steps.length ? sureWords(answer, sure) : "";
  byId("sure").style.visibility = sure ? "" : "hidden";
}

// Calls `done` once `work` has had every item, in slices between which the page answers. A redraw stops it.
function inSlices(items, work, done, from = 0) {
  let at = from;
  for (const until = performance.now() + SLICE_MS; at < items.length && performance.now() < until; at++)
    work(items[at]);
  if (at < items.length) working = setTimeout(inSlices, 0, items, work, done, at);
  else done();
}

// All that a move of a slider leaves alone, or that can wait until she pauses.
function drawSurroundings(answer, isAfresh) {
  const { view } = answer,
    risks = DATA.hasDecline
      ? "keep falling at their recent pace"
      : "stay as they are now, so any other progress would add to it";
  drawQuestion(view, isAfresh);
  document.title = `Planner: ${placesWords(view.places)}`;
  byId("undo").disabled = !history.state;
  byId("pin").textContent = pinnedAnswer() ? "Pin this one instead" : "Pin to compare";
  byId("reset-moves").hidden = !view.moves.length;
  byId("spend-all").hidden = answer.stop !== "threshold" || answer.unspent < 1;
  byId("reach").hidden =
    view.aim === "targets" || !CAN_REACH || answer.plan.parts.every((part) => part.targetsMet === TARGET_COUNT);
  byId("add").hidden = view.added.length === DATA.spares.length;
  byId("rates-words").textContent =
    `Without the plan, risks ${risks}. The band is the range of the plan's effect.${view.focus ? " Type over today's rate to correct it." : ""}`;
  drawChanges(answer);
  drawPlaces(answer, widths.column);
  drawFocus(answer);
  replace(byId("who"), ...whoBars(answer));
  drawFurther(answer, widths.column);
  drawDoubts(page);
}

function redraw({ isAfresh = false, isSliding = false }) {
  const pinned = pinnedAnswer(),
    answer = answerOf(viewOf(page.choices)),
    { view, plan } = answer;
  page.answer = answer;
  byId("kicker").textContent =
    `${planWords(answer)}, ${isRising(plan) ? "building up from " : ""}${spanWords(view.years)}`;
  byId("headline").textContent = headline(answer);
  paragraphs(byId("notes"), notesOf(answer));
  if (!isSliding) drawSurroundings(answer, isAfresh);
  const parts = [...plan.parts, ...(pinned?.plan.parts ?? [])],
    isAtOnce = Math.max(plan.parts.length, pinned?.plan.parts.length ?? 0) <= PLACES_AT_ONCE;
  const isSure = isAtOnce || parts.every((each) => each.isPrepared);
  drawWithCertainty(answer, pinned, isSure);
  byId("stats").setAttribute("aria-busy", !isSure || isSliding);
  const finish = () => {
    if (!isSure) holdingStill(() => drawWithCertainty(answer, pinned, true));
    byId("stats").setAttribute("aria-busy", false);
    // A screen reader hears the answer once she has stopped.
    if (byId("spoken").textContent !== headline(answer)) byId("spoken").textContent = headline(answer);
  };
  clearTimeout(working);
  working = setTimeout(() => {
    if (isSliding) holdingStill(() => drawSurroundings(answer, false));
    inSlices(parts, prepare, finish);
  }, PAUSE_MS);
}

function listen() {
  onClick("where", () => openPicker()());
  onClick("add", () => openAdding());
  onClick("undo", () => history.back());
  onClick("pin", () => page.change({ pin: packed(page.choices) }));
  onClick("unpin", () => page.change({ pin: "" }, () => byId("pin").focus()));
  onClick("swap", () =>
    page.change(
      { ...dropping(page.choices, ""), ...Object.fromEntries(pinnedAnswer().view.choices), pin: packed(page.choices) },
      undefined,
      true,
    ),
  );
  onClick("reset-moves", () => page.change(withoutMoves(page.choices), () => byId("levers-title").focus()));
  onClick("spend-all", () => page.change({ threshold: "none" }, () => byId("headline").focus()));
  onClick("reach", () => {
    page.startAfresh({ aim: "targets" });
    byId("headline").focus();
  });
  byId("focus").addEventListener("change", ({ target }) => page.change({ focus: target.value }));
  for (const each of document.querySelectorAll("dialog .close"))
    each.addEventListener("click", () => each.closest("dialog").close());
  for (const kind of ["focusin", "input"]) {
    addEventListener(
      kind,
      ({ target }) => {
        inHand = target instanceof HTMLInputElement && byId("columns").contains(target) ? target : undefined;
      },
      true,
    );
  }
  addEventListener("resize", () => {
    const before = widths.column;
    measure();
    if (widths.column !== before) page.redraw();
  });
}

byId("page").hidden = false;
measure();
listen();
saveMenu(page);
const saveAddress = keptInAddress((given) => {
  const { choices, lost } = fromAddress(given);
  for (const each of document.querySelectorAll("dialog")) each.close();
  showNotice(
    lost.length &&
      `This page cannot use ${plural(lost.length, "choice")} in the address, which may be for another file: ${withAnd(lost.map(quoted), 5)}. It shows the rest.`,
  );
  lastSlider = inHand = undefined;
  show(choices, true);
});
byId("not-running").remove();
