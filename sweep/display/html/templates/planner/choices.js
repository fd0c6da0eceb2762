// What she has chosen. `choices` is a Map of texts, which the page's address holds, and a `view` is
// the same in the model's terms. A key that is absent has its value in `DATA.opening`.
// Dotted keys are her own: `today`, `price` and `rate` with a place and a name; `move` with a place or
// `TOGETHER`, and a name; and `added` with one of the spare names.
const TOGETHER = "*";
const CORRECTIONS = ["today", "price", "rate"];
const PLACES = new Map(DATA.places.map((each) => [each.label, each]));
const PLACE_GROUPS = new Map(DATA.placeGroups.map((each) => [`@${each.key}`, each]));
const MEASURE_NAMES = DATA.measures.map((each) => each.name);
const WHO = DATA.design.groups.map((each) => each.name);
const MOST_PRICE_USD = 1e6,
  MOST_RISK = 0.5,
  MOST_RISK_RATIO = 10,
  MOST_TITLE = 80;

// A plan for the targets ends in their year, for which the store may have no births.
const CAN_REACH = !DATA.hasFixedYears || DATA.opening.years.endsWith(`${DATA.targetYear}`);
// What a plan can start from, with its title.
const AIMS = [
  ["budget", "A budget"],
  ["worth", "All that is worth buying"],
  ["targets", `The targets for ${DATA.targetYear}`],
  ["today", "Today's coverage"],
  ["everything", "Everything"],
  ...DATA.scenarios.map(({ key, title }) => [key, `Scenario: ${title}`]),
].filter(([aim]) => aim !== "targets" || CAN_REACH);

const listed = (text) => (text ? text.split(",") : []);
const isIn = (value, least, most) => typeof value === "number" && value >= least && value <= most;
const isNumberIn = (least, most) => (text) => text.trim() !== "" && isIn(Number(text), least, most);
const chosen = (choices, key) => choices.get(key) ?? DATA.opening[key];
const ownEntries = (choices, ...kinds) =>
  [...choices].map(([key, text]) => [...key.split("."), text]).filter(([kind]) => kinds.includes(kind));

// The choices with these changes. `undefined` takes a key back to how the page opened.
function withChanges(choices, changes) {
  const found = new Map(choices);
  for (const [key, value] of Object.entries(changes)) {
    if (value === undefined || String(value) === DATA.opening[key]) found.delete(key);
    else found.set(key, String(value));
  }
  return found;
}

// The changes that drop every key with one of these beginnings.
const dropping = (choices, ...starts) =>
  Object.fromEntries(
    [...choices.keys()].filter((key) => starts.some((each) => key.startsWith(each))).map((key) => [key, undefined]),
  );

function placesOf(text) {
  const labels = new Set(listed(text).flatMap((each) => PLACE_GROUPS.get(each)?.members ?? [each]));
  return DATA.places.filter((each) => labels.has(each.label));
}

// The shortest text that `placesOf` reads as these labels.
function placesText(labels) {
  const group = [...PLACE_GROUPS].find(
    ([, { members }]) => members.length === labels.size && members.every((each) => labels.has(each)),
  );
  return group && labels.size > 1 ? group[0] : [...PLACES.keys()].filter((each) => labels.has(each)).join(",");
}

// The country among these places that one of the others is a part of. It would be counted twice.
function countedTwice(places) {
  const bases = new Set(places.filter((each) => each.isPart).map((each) => each.base));
  return places.find((each) => !each.isPart && bases.has(each.label));
}

function isHorizon(text) {
  const [, first, end] = (/^(\d{4})-(\d{4})$/.exec(text) ?? []).map(Number);
  return isIn(first, DATA.firstYear, end) && end <= DATA.lastYear;
}

function isAddedIntervention(text) {
  const isEffect = ({ who, cause, ratio, lower, upper }) =>
    ["all", ...(DATA.design.groups[WHO.indexOf(who)]?.causes ?? [])].includes(cause) &&
    WHO.includes(who) &&
    isIn(ratio, 0, MOST_RISK_RATIO) &&
    ((lower === null && upper === null) || (isIn(lower, 1e-3, ratio) && isIn(upper, ratio, MOST_RISK_RATIO)));
  try {
    const { title, within, today, ceiling, cases, price, effects } = JSON.parse(text);
    return (
      typeof title === "string" &&
      title.trim() !== "" &&
      title.length <= MOST_TITLE &&
      (within === "" || DATA.design.rows.some((row) => row.name === within)) &&
      isIn(today, 0, 1) &&
      isIn(ceiling, 0, 1) &&
      isIn(cases, 0, MOST_PRICE_USD) &&
      isIn(price, 0, MOST_PRICE_USD) &&
      effects.every(isEffect) &&
      new Set(effects.map((each) => `${each.who} ${each.cause}`)).size === Math.max(effects.length, 1)
    );
  } catch {
    return false;
  }
}

// Whether the page can use this key and text. `names` are those of the interventions.
function isUsable(key, text, names) {
  const [kind, place, name, ...rest] = key.split("."),
    isOfRow = names.has(name);
  const ofPlace = {
    today: () => isOfRow && isNumberIn(0, 1)(text),
    price: () => isOfRow && isNumberIn(0, MOST_PRICE_USD)(text),
    rate: () =>
      MEASURE_NAMES.includes(name) &&
      isNumberIn(1e-6, MOST_RISK * DATA.measures[MEASURE_NAMES.indexOf(name)].per)(text),
    move: () => isOfRow && isNumberIn(0, 1)(text),
  };
  const plain = {
    where: () =>
      text !== "" &&
      listed(text).every((each) => PLACES.has(each) || PLACE_GROUPS.has(each)) &&
      !countedTwice(placesOf(text)),
    focus: () => text === "" || PLACES.has(text),
    aim: () => AIMS.some(([aim]) => aim === text),
    budget: () => isNumberIn(0, 1e15)(text),
    years: () => (DATA.hasFixedYears ? text === DATA.opening.years : isHorizon(text)),
    evidence: () => ["hopeful", "cautious"].includes(text),
    pace: () => isNumberIn(1e-6, 1)(text),
    threshold: () => ["", "none"].includes(text) || isNumberIn(0, 1e15)(text),
    floor: () => isNumberIn(0, 1)(text),
    objective: () => ["dalys", "deaths"].includes(text),
    count: () => text !== "" && listed(text).every((each) => WHO.includes(each)),
    discount: () => isNumberIn(0, 1)(text),
    without: () => listed(text).every((each) => names.has(each)),
    pin: () => true,
    held: () => true,
  };
  if (place === undefined) return Object.hasOwn(plain, kind) && plain[kind]();
  if (name === undefined)
    return kind === "added" && names.has(place) && DATA.spares.some((each) => each.name === place);
  const isPlace = PLACES.has(place) || (kind === "move" && place === TOGETHER);
  return !rest.length && isPlace && Object.hasOwn(ofPlace, kind) && ofPlace[kind]();
}

// The `choices` of an address, and the keys that were `lost` because this page cannot use them.
function fromAddress(given) {
  const added = ownEntries(given, "added")
    .filter((entry) => isAddedIntervention(last(entry)))
    .map(([, name]) => name);
  const names = new Set([...DATA.design.rows.map((row) => row.name), ...added]);
  const choices = new Map([...given].filter(([key, text]) => isUsable(key, text, names)));
  for (const label of new Set(ownEntries(choices, "rate").map(([, place]) => place))) {
    if (!areRatesPossible(correctedRates(PLACES.get(label), correctionsByPlace(choices).get(label)))) {
      for (const name of MEASURE_NAMES) choices.delete(`rate.${label}.${name}`);
    }
  }
  return { choices, lost: [...given.keys()].filter((key) => !choices.has(key)) };
}

// A pinned plan is kept as one text, of its own choices.
const packed = (choices) =>
  JSON.stringify(
    [...choices]
      .filter(([key]) => key !== "pin" && key !== "focus" && (key !== "held" || ownEntries(choices, "move").length))
      .sort(),
  );

function unpacked(text) {
  try {
    return fromAddress(new Map(JSON.parse(text).map(([key, value]) => [String(key), String(value)]))).choices;
  } catch {
    return undefined;
  }
}

// By place: its corrections, each as [kind, name, value].
function correctionsByPlace(choices) {
  const found = new Map();
  for (const [kind, place, name, text] of ownEntries(choices, ...CORRECTIONS)) {
    found.set(place, [...(found.get(place) ?? []), [kind, name, Number(text)]]);
  }
  return found;
}

function viewOf(choices) {
  const text = (key) => chosen(choices, key),
    aim = text("aim"),
    places = placesOf(text("where"));
  const added = DATA.spares
    .filter(({ name }) => choices.has(`added.${name}`))
    .map(({ name }) => ({ ...JSON.parse(choices.get(`added.${name}`)), name }));
  const design = designWith(added),
    without = listed(text("without"));
  let [first, end] = text("years").split("-").map(Number);
  if (aim === "targets") [first, end] = [Math.min(first, DATA.targetYear), DATA.targetYear];
  const years = Array.from({ length: end - first + 1 }, (_, at) => first + at);
  return {
    choices,
    aim,
    places,
    added,
    design,
    years,
    focus: places.length === 1 ? places[0] : places.find((each) => each.label === text("focus")),
    isCautious: text("evidence") === "cautious",
    budget: aim === "budget" ? Number(text("budget")) : null,
    // Null leaves it to the rule, and is not the same as no limit.
    threshold: text("threshold") === "" ? null : Number(text("threshold").replace("none", "Infinity")),
    floor: aim === "budget" && places.length > 1 ? Number(text("floor")) : 0,
    settings: {
      years: years.length,
      pace: Number(text("pace")),
      objective: text("objective"),
      discountRate: Number(text("discount")),
      counts: WHO.map((each) => Number(listed(text("count")).includes(each))),
      allowed: design.rows.map((row) => !without.includes(row.name)),
      goals: aim === "targets" ? DATA.measures.map((each) => each.target) : null,
    },
    corrections: correctionsByPlace(choices),
    moves: ownEntries(choices, "move")
      .filter(([, where]) => (where === TOGETHER ? places.length > 1 : places.some((each) => each.label === where)))
      .map(([, where, name, lever]) => ({
        where,
        at: design.rows.findIndex((row) => row.name === name),
        lever: Number(lever),
      })),
  };
}

// Whether a place's under-five rate has moved with a corrected newborn rate.
const followsNewborns = (choices, label) =>
  choices.has(`rate.${label}.${MEASURE_NAMES[NEWBORNS]}`) && !choices.has(`rate.${label}.${MEASURE_NAMES[CHILDREN]}`);

// The choices that bear on the figures, as against the rules of choosing. Once she moves a slider they are
// kept under `held`, and the other sliders stay where those figures put them.
const isOfFigures = (key) => [...CORRECTIONS, "added", "evidence"].includes(key.split(".")[0]);
const packedFigures = (choices) => packed(new Map([...choices].filter(([key]) => isOfFigures(key))));
const withoutMoves = (choices) => dropping(choices, "move.", "held");

// The changes that remove an added intervention, and all that she has said of it.
function removing(choices, name) {
  const keys = [...choices.keys()].filter((key) => key.endsWith(`.${name}`));
  const without = listed(chosen(choices, "without"))
    .filter((each) => each !== name)
    .join(",");
  return { ...Object.fromEntries(keys.map((key) => [key, undefined])), without };
}
