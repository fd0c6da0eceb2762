// A place's parameters, from what sweep/planning/page_data.py wrote, with her corrections and additions.
const Z_95 = 1.959964;
const STAGE_OF = { mothers: "pregnancy", stillbirths: "pregnancy", newborns: "newborn", children: "child" };
// The store's design, and then her own interventions. Their keys have the defaults of a configuration.
function designWith(added) {
  const key = JSON.stringify(added),
    { groups, evidence } = DATA.design;
  return memo("design", key, () => {
    const rows = [...DATA.design.rows],
      effects = [...DATA.design.effects];
    for (const own of added) {
      for (const { who: name, cause } of own.effects) {
        const who = WHO.indexOf(name),
          group = groups[who],
          at = group.first + group.causes.indexOf(cause);
        const causes = cause === "all" ? { first: group.first, end: group.end } : { first: at, end: at + 1 };
        effects.push({
          row: rows.length,
          who,
          ...causes,
          isOfToday: true,
          affected: 1,
          need: null,
          cautiousShare: 1,
          evidence: evidence.indexOf("ungraded"),
        });
      }
      const parent = rows.findIndex((row) => row.name === own.within);
      rows.push({
        name: own.name,
        title: own.title,
        description: "",
        stage: rows[parent]?.stage ?? STAGE_OF[own.effects[0].who],
        among: "those who need it",
        case: "a case",
        ifCut: "",
        parent,
        casesPerBirth: own.cases,
        need: null,
        ceiling: own.ceiling,
        startUpUsd: 0,
      });
    }
    return { ...DATA.design, key, rows, effects, added };
  });
}

// An added effect at a standard normal `z`. The log of the risk ratio has a normal half on each side.
function addedEffectiveness({ ratio, lower, upper }, z) {
  return lower === null
    ? 1 - ratio
    : 1 - ratio * Math.exp((-z / Z_95) * Math.log(z > 0 ? ratio / lower : upper / ratio));
}

// A place's parameters with those of the added interventions, in one draw or else at central values.
function withAdded(p, added, draw) {
  if (!added.length) return p;
  const normal = ({ name }) => DATA.spares.find((each) => each.name === name).normals[draw] ?? 0;
  return {
    ...p,
    today_of_parent: [...p.today_of_parent, ...added.map((own) => own.today)],
    unit_cost: [...p.unit_cost, ...added.map((own) => own.price)],
    effectiveness: [
      ...p.effectiveness,
      ...added.flatMap((own) => own.effects.map((each) => addedEffectiveness(each, normal(own)))),
    ],
  };
}

// Today's four rates, with her corrections. Older children keep their risk unless she corrects under-fives'.
function correctedRates(place, corrections = []) {
  const own = MEASURE_NAMES.map((name) => corrections.find((each) => each[0] === "rate" && each[1] === name)?.[2]);
  const rates = place.p.death_risk.map((risk, at) => own[at] ?? risk * DATA.measures[at].per);
  rates[CHILDREN] = own[CHILDREN] ?? rates[NEWBORNS] + (1000 - rates[NEWBORNS]) * place.p.death_risk[CHILDREN];
  return rates;
}

const areRatesPossible = (rates) => risksOf(rates).every((risk) => risk > 0 && risk <= MOST_RISK);

// A local need that the rules make from a death rate, as sweep/inputs/portfolio/need.py has it.
function ruledNeed({ who, cause, scale, per, power, least, leastTimes, most }, p, risks) {
  const deaths = 1000 * risks[who] * (cause === null ? 1 : p.cause_share[cause]);
  return Math.min(
    Math.max(scale * (deaths / per) ** power, least * (leastTimes === null ? 1 : p.local_need[leastTimes])),
    most,
  );
}

// What her corrections come to, each as [parameter, position, value].
function changesOf(place, design, p, corrections) {
  const own = (kind, name) => corrections.find((each) => each[0] === kind && each[1] === name)?.[2];
  const changes = [],
    levers = p.today_of_parent.slice();
  design.rows.forEach(({ name, parent }, at) => {
    if (own("price", name) !== undefined) changes.push(["unit_cost", at, own("price", name)]);
    if (own("today", name) === undefined) return;
    const reached = coverageOf(design, levers)[parent] ?? 1;
    levers[at] = reached > 0 ? Math.min(own("today", name) / reached, 1) : 0;
    changes.push(["today_of_parent", at, levers[at]]);
  });
  const risks = risksOf(correctedRates(place, corrections));
  const moved = [...risks.keys()].filter((who) => own("rate", MEASURE_NAMES[who]) !== undefined);
  for (const who of moved) changes.push(["death_risk", who, risks[who]]);
  for (const rule of DATA.needRules.filter(({ who, need }) => moved.includes(who) && !place.ownNeeds.includes(need))) {
    const before = ruledNeed(rule, p, p.death_risk),
      after = ruledNeed(rule, p, risks),
      now = p.local_need[rule.need];
    if (after !== before) changes.push(["local_need", rule.need, now && before ? (now * after) / before : after]);
  }
  return changes;
}

// The parameters with these changes. A draw keeps its ratio to the `central` value, but coverage has none.
function withCorrected(p, central, changes) {
  const found = { ...p };
  for (const [name, at, value] of changes) {
    const ratio = name !== "today_of_parent" && central[name][at] ? p[name][at] / central[name][at] : 1;
    found[name] = [...found[name]];
    found[name][at] = Math.min(value * ratio, name === "death_risk" ? MOST_RISK : Infinity);
  }
  return found;
}

const packedDraws = once(() => ({
  ranges: new Float32Array(bytesOf(DATA.draws.ranges)),
  levels: new Uint16Array(bytesOf(DATA.draws.levels)),
}));

// The store's parameters in one draw. A figure's range is its column of levels (negative if it is not
// drawn), its lowest value, and the size of one level.
function drawnParameters(place, draw) {
  const { ranges, levels } = packedDraws(),
    { count, figures, parameters } = DATA.draws,
    found = { ...place.p };
  let range = 3 * place.position * figures;
  for (const name of parameters) {
    const values = place.p[name].slice();
    for (let at = 0; at < values.length; at++, range += 3) {
      if (ranges[range] >= 0) values[at] = ranges[range + 1] + ranges[range + 2] * levels[ranges[range] * count + draw];
    }
    found[name] = values;
  }
  return found;
}

// A place under this view: its `projection` at central values, and ways to get any draw and any year.
function localOf(place, { design, corrections, isCautious }) {
  const own = corrections.get(place.label) ?? [],
    key = JSON.stringify([design.key, own, isCautious]);
  return memo(`local ${place.label}`, key, () => {
    const stated = withAdded(place.p, design.added),
      changes = changesOf(place, design, stated, own);
    const p = withCorrected(stated, stated, changes);
    return {
      key,
      place,
      changes,
      p,
      projection: projectionOf(design, p, isCautious),
      ratesToday: correctedRates(place, own),
      inDraw: (draw) => withCorrected(withAdded(drawnParameters(place, draw), design.added, draw), stated, changes),
    };
  });
}

// The setting of a place in one year, for a projection of any draw.
function settingIn(place, projection, year) {
  const births = projection.p.projected_births[0] * place.growth[year - DATA.baseYear];
  return settingOf(projection, births, DATA.hasDecline ? year - DATA.baseYear : 0);
}
