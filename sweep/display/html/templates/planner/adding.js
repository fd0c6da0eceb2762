// The dialog in which she adds an intervention of her own, or changes one.
const AS_FALL = { unit: "%", example: "25", most: 100 };

// The fields of one effect. She gives the percentage of deaths prevented, and the model a risk ratio.
function effectFields(id, effect, onRemove) {
  const pairs = DATA.design.groups.flatMap(({ name, causes, causeTitles }, who) => [
    [`${name} all`, `${capital(WHO_DEATHS[who])}: all`],
    ...causes.map((cause, at) => [`${name} ${cause}`, `${capital(WHO_DEATHS[who])}: ${causeTitles[at]}`]),
  ]);
  const cause = selectField(`cause-${id}`, "Which deaths it prevents", [["", "Choose…"], ...pairs]);
  const fields = [
    ["ratio", "Share prevented, %", "Among those who get it"],
    ["upper", "At least, %", "Its 95% interval, if known"],
    ["lower", "At most, %", ""],
  ].map(([name, title, remark]) => {
    const field = finishedField({ id: `${name}-${id}`, title, kind: AS_FALL });
    field.show({ text: (effect?.[name] ?? null) === null ? "" : fieldText(100 * (1 - effect[name]), 10), remark });
    return field;
  });
  cause.input.value = effect ? `${effect.who} ${effect.cause}` : "";
  cause.node.classList.add("wide");
  const node = make(
    "fieldset",
    {},
    make("legend", {}, "An effect"),
    make("div", { class: "fields" }, cause.node, ...fields.map((each) => each.node)),
    onRemove && plainButton("Remove this effect", onRemove),
  );

  // The effect; or nothing, once a field has said what is wrong.
  function read() {
    const [size, least, most] = fields.map((each) => each.read()),
      ratio = (points) => (points === null ? null : shareOf(100 - points));
    if ([size, least, most].includes(undefined)) return undefined;
    if (!size) return fields[0].refuse("Give the share that it prevents, such as 25.");
    if ((least === null) !== (most === null))
      return fields[least === null ? 1 : 2].refuse("Give both ends, or neither.");
    if (least > size) return fields[1].refuse("This cannot be above the share prevented.");
    if (most !== null && (most < size || most > 99.9))
      return fields[2].refuse("Give a figure from the share prevented up to 99.9.");
    const [who, own] = cause.input.value.split(" ");
    return { who, cause: own, ratio: ratio(size), lower: ratio(most), upper: ratio(least) };
  }
  return { node, read, cause: cause.input };
}

// Returns the function that opens the dialog: with the name of an added intervention, or else empty.
function addingDialog(page) {
  const dialog = byId("adding"),
    problem = byId("adding-problem");
  const title = make("input", { id: "added-title", type: "text", maxlength: MOST_TITLE, autocomplete: "off" });
  const within = selectField("added-within", "Given only to those who have", [
    ["", "Anyone can get it"],
    ...DATA.design.rows.map((row) => [row.name, row.title]),
  ]);
  const numbers = [
    { key: "price", title: "Price of a case, USD", kind: AS_PRICE, remark: "Goods, staff time and delivery" },
    {
      key: "cases",
      title: "Cases for each birth",
      kind: { unit: "", example: "0.15", most: MOST_PRICE_USD },
      usual: 1,
      remark: "1 if every mother or baby needs it once",
    },
    { key: "today", title: "Coverage today, %", kind: AS_PERCENT, usual: 0, remark: "Of those who can get it" },
    {
      key: "ceiling",
      title: "Most that it can reach, %",
      kind: AS_PERCENT,
      usual: 0.9,
      remark: "Of those who can get it",
    },
  ].map((each) => ({ ...each, field: finishedField({ id: `added-${each.key}`, title: each.title, kind: each.kind }) }));
  within.node.classList.add("wide");
  replace(
    byId("adding-fields"),
    make("div", { class: "field wide" }, make("label", { for: title.id }, "Name"), title),
    ...numbers.map((each) => each.field.node),
    within.node,
  );
  let name,
    effects = [],
    made = 0;

  function addEffect(effect) {
    const own = effectFields(
      made++,
      effect,
      effects.length > 0 &&
        (() => {
          effects = effects.filter((each) => each !== own);
          own.node.remove();
          byId("add-effect").focus();
        }),
    );
    effects.push(own);
    byId("effects").append(own.node);
    return own;
  }

  function refuse(words, input) {
    problem.textContent = words;
    input?.focus();
  }

  function keep() {
    const own = {
      title: title.value
        .replace(/[^\P{C}\u200c\u200d]/gu, " ")
        .replace(/\s+/g, " ")
        .trim(),
      within: within.input.value,
    };
    for (const { key, kind, field } of numbers) {
      const value = field.read();
      if (value === null) field.refuse(`Give a number, such as ${kind.example}.`);
      else if (value !== undefined) own[key] = kind === AS_PERCENT ? shareOf(value) : value;
    }
    own.effects = effects.map((each) => each.read());
    const causes = effects.map((each) => each.cause.value),
      unclear = causes.findIndex((each, at) => !each || causes.indexOf(each) < at);
    const isTaken = page.answer.view.design.rows.some(
      (row) => row.name !== name && row.title.toLowerCase() === own.title.toLowerCase(),
    );
    if (!own.title || isTaken)
      return refuse(isTaken ? "Another intervention has that name." : "Give it a name.", title);
    if (unclear >= 0)
      return refuse(
        causes[unclear] ? "Two effects are on the same deaths. Keep one." : "Choose which deaths it prevents.",
        effects[unclear].cause,
      );
    if (!isAddedIntervention(JSON.stringify(own)))
      return refuse("Mend the marked figures.", dialog.querySelector("[aria-invalid=true]"));
    dialog.close();
    page.change({ [`added.${name}`]: JSON.stringify(own) }, () => byId(`slider-${name}`).focus());
  }
  onClick("add-effect", () => addEffect().cause.focus());
  byId("adding-form").addEventListener("submit", (event) => {
    event.preventDefault();
    keep();
  });

  return (known) => {
    const { added } = page.answer.view,
      own = added.find((each) => each.name === known);
    name = known ?? DATA.spares.find((spare) => !added.some((each) => each.name === spare.name)).name;
    title.value = own?.title ?? "";
    within.input.value = own?.within ?? "";
    for (const { key, kind, usual, remark, field } of numbers) {
      const value = own?.[key] ?? usual;
      field.show({
        text: value === undefined ? "" : fieldText(kind === AS_PERCENT ? 100 * value : value),
        remark,
        scope: String(made),
      });
    }
    effects = [];
    replace(byId("effects"));
    for (const each of own?.effects ?? [undefined]) addEffect(each);
    problem.textContent = "";
    dialog.showModal();
  };
}
