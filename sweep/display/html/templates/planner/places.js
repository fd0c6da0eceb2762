// Many places: the dialog that picks them, and the ranking of where the money goes.
const RANKED_AT_FIRST = 10;

// With as many decimals as suit the column's `usual` figure, so that the column lines up.
function fixed(value, usual) {
  const decimals = Math.abs(usual) >= 20 ? 1 : 2,
    digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value ? value.toLocaleString("en", digits).replace("-", "−") : "0";
}

const searchable = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

// Returns the function that opens the dialog.
function placePicker(page) {
  const picked = new Set(),
    dialog = byId("picker"),
    search = byId("search");
  const toggle = ({ label }) => {
    if (!picked.delete(label)) picked.add(label);
    draw();
  };
  function finish(labels) {
    const twice = countedTwice([...labels].map((each) => PLACES.get(each)));
    byId("picker-problem").textContent = twice
      ? `${twice.title} would be counted twice, beside its parts. Choose it, or them.`
      : "";
    if (twice) return;
    dialog.close();
    const where = placesText(labels);
    if (where !== placesText(new Set(page.answer.view.places.map((each) => each.label))))
      page.startAfresh({ where, focus: "" });
  }
  const items = inListOrder(DATA.places).map((place) => {
    const box = make("input", { type: "checkbox", "aria-label": `Share the budget with ${place.title}` });
    box.addEventListener("change", () => toggle(place));
    const names = [place.title, place.iso3, ...place.otherNames, ...Object.values(place.groups)].map(searchable);
    return {
      place,
      box,
      names,
      node: make(
        "li",
        {},
        box,
        button(place.title, () => finish(new Set([place.label]))),
      ),
    };
  });
  const { width, height } = DATA.brief.outlines,
    land = width && landOf([0, 0, width, height], width / 220, toggle);
  const none = make("li", { class: "small" }, "No place here has that name.");
  replace(byId("place-list"), ...items.map((each) => each.node), none);
  replace(byId("picker-map"), land?.svg);
  const groupTitle = ({ kind, title, members }) => `${title ? `${kind}: ${title}` : "All"} (${members.length})`;
  replace(
    byId("place-group"),
    ...optionsOf([["", "A group…"], ...[...PLACE_GROUPS].map(([key, each]) => [key, groupTitle(each)])]),
  );

  function draw() {
    for (const { place, box, names, node } of items) {
      box.checked = picked.has(place.label);
      node.hidden = !names.some((each) => ` ${each}`.includes(` ${searchable(search.value)}`));
      land?.shapes.get(place.iso3)?.classList.toggle("chosen", box.checked);
    }
    none.hidden = items.some((each) => !each.node.hidden);
    byId("place-group").value = PLACE_GROUPS.has(placesText(picked)) ? placesText(picked) : "";
    byId("picked").textContent = picked.size ? capital(placesWords(placesOf([...picked].join(",")))) : "None is ticked";
    byId("pick").disabled = !picked.size;
  }
  function pick(labels) {
    picked.clear();
    for (const each of labels) picked.add(each);
    draw();
  }
  search.addEventListener("input", draw);
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !search.value.trim()) return;
    event.preventDefault();
    const found = items.filter((each) => !each.node.hidden),
      exact = found.find((each) => each.names.slice(0, 2).includes(searchable(search.value)));
    if (exact || found.length === 1) finish(new Set([(exact ?? found[0]).place.label]));
  });
  byId("place-group").addEventListener("change", ({ target }) =>
    pick(PLACE_GROUPS.get(target.value)?.members ?? [...picked]),
  );
  onClick("pick-none", () => pick([]));
  byId("picker-form").addEventListener("submit", (event) => {
    event.preventDefault();
    finish(picked);
  });
  return () => {
    search.value = byId("picker-problem").textContent = "";
    // Among many that are all ticked, a tick meant to choose a place would drop it.
    const { places } = page.answer.view,
      isAll = places.length === DATA.places.length && places.length > RANKED_AT_FIRST;
    pick(isAll ? [] : places.map((each) => each.label));
    dialog.showModal();
  };
}

// Who gets most of the money, unless some is taken away; and any gap between the poorest and the richest.
function placesSentences(answer, amounts) {
  const paid = amounts.filter((each) => each.cost >= 0.5),
    isShared = paid.length > 0 && amounts.every((each) => each.cost > -0.5);
  const top = paid.slice(0, paid.length > 2 * MOST_NAMED ? MOST_NAMED : 1),
    share = (of) => shareWords(total(top, of) / total(amounts, of));
  const gap = wealthGap(answer)?.[CHILDREN],
    between = (at) => rateWords(gap.poorest[at] - gap.richest[at]);
  const unpaid = amounts.length - paid.length,
    get = (count) => (count > 1 ? "get" : "gets");
  return spaced(
    isShared &&
      `${withAnd(top.map((each) => each.title))} ${get(top.length)} ${share((each) => each.cost)} of the money, with ${share((each) => each.deaths)} of the deaths.`,
    isShared && unpaid && `${inFull(unpaid)} of the ${inFull(amounts.length)} places ${get(unpaid)} nothing.`,
    gap &&
      `In under-five mortality, the gap between the poorest and the richest fifth goes from ${between(0)} to ${between(1)} per 1,000.`,
  );
}

// Returns the function that draws the section on where the money goes.
function placesPanel(page) {
  let isWhole = false;
  const focusOn = ({ label }) => page.change({ focus: page.answer.view.focus?.label === label ? "" : label });
  onClick("more-places", () => {
    isWhole = !isWhole;
    page.redraw();
  });
  return (answer, width) => {
    const { view, plan } = answer,
      end = last(view.years);
    byId("places").hidden = plan.parts.length < 2;
    if (plan.parts.length < 2) return;
    const amounts = plan.parts
      .map((part) => ({ place: part.place, ...placeFigures(part, view) }))
      .sort((a, b) => b.cost - a.cost);
    byId("places-words").textContent = placesSentences(answer, amounts);
    byId("map-figure").hidden = !view.places.every((each) => each.iso3 in SHAPES);
    if (!byId("map-figure").hidden) drawMap(amounts, width, focusOn);
    const isLong = amounts.length > RANKED_AT_FIRST + 2;
    const ranked = amounts.filter(
      (each, at) => isWhole || !isLong || at < RANKED_AT_FIRST || each.place === view.focus,
    );
    const unit = [1e6, 1e3].find((size) => amounts.some((each) => Math.abs(each.cost) >= size)) ?? 1;
    const hasRoom = byId("map-figure").hidden;
    const bar = ({ cost: own }) =>
      make(
        "div",
        { class: "amount" },
        make("i", { style: `width: ${own > 0 ? (100 * own) / amounts[0].cost : 0}%` }),
        make("span", {}, fixed(own / unit, amounts[0].cost / unit)),
      );
    refill(byId("ranking"), () =>
      fillTable(
        byId("ranking"),
        [
          "Place",
          spaced("USD", UNIT_WORDS[unit], `in ${end}`),
          "USD a birth",
          `Lives in ${end}`,
          ...(hasRoom ? ["Largest change"] : []),
        ],
        ranked.map((each) => [
          plainButton(each.place.title, () => focusOn(each.place), {
            "aria-pressed": String(each.place === view.focus),
            "data-key": each.place.label,
          }),
          bar(each),
          fixed(each.cost / each.births, plan.spending / last(plan.births)),
          people(each.lives),
          ...(hasRoom ? [each.buys] : []),
        ]),
      ),
    );
    byId("more-places").hidden = !isLong;
    byId("more-places").textContent = isWhole
      ? `Show the first ${RANKED_AT_FIRST} only`
      : `Show all ${inFull(amounts.length)}`;
  };
}
