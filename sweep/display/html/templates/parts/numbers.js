// Numbers and lists as people read them. This needs no browser.
const sum = (values) => values.reduce((total, each) => total + each, 0);
const last = (values) => values[values.length - 1];
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const plural = (count, noun) => `${inFull(count)} ${noun}${count === 1 ? "" : "s"}`;
// The texts that are not blank, with spaces between them.
const spaced = (...texts) => texts.filter(Boolean).join(" ");
const quoted = (title) => `“${title}”`;

// "a, b and c"; or "a, b and 7 more", past `most`.
function withAnd(words, most = Infinity) {
  const shown = words.length > most ? [...words.slice(0, most - 1), `${words.length - most + 1} more`] : words;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${last(shown)}` : shown.join("");
}

// Every digit, to six decimals, with separators: 6,995,000.
function inFull(value) {
  const [whole, fraction = ""] = Math.abs(value).toFixed(6).replace(/0+$/, "").split(".");
  const digits = whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction && `.${fraction}`);
  return value < 0 && digits !== "0" ? `−${digits}` : digits;
}

const rounded = (value, digits = 3) => inFull(Math.abs(value) < 1e-4 ? 0 : Number(value.toPrecision(digits)));

function scaled(value, suffixes) {
  const [size, suffix] = suffixes.find(([each]) => Math.abs(value) >= 0.9995 * each) ?? [1, ""];
  return rounded(value / size) + suffix;
}

const inWords = (value) =>
  scaled(value, [
    [1e12, " trillion"],
    [1e9, " billion"],
    [1e6, " million"],
  ]);
const compact = (value) =>
  scaled(value, [
    [1e9, "bn"],
    [1e6, "M"],
    [1e3, "k"],
  ]);
const usd = (value) => `USD ${inWords(value)}`;
// A number of people, to a tenth at most.
const headcount = (value) => inWords(Math.round(10 * value) / 10);
// To a tenth of a point, but never rounded to all or none.
function percent(share) {
  const text = inFull(Math.round(1000 * share) / 10);
  if (text === "0" && share > 1e-6) return "under 0.1%";
  return text === "100" && share < 1 - 1e-6 ? "over 99.9%" : `${text}%`;
}

const negated = ({ mean, lower, upper }) => ({ mean: -mean, lower: -upper, upper: -lower });

// " (910 to 10,000)"; nothing if there is no interval, or its ends would read the same.
function ends({ lower, upper }) {
  return lower === undefined || headcount(lower) === headcount(upper)
    ? ""
    : ` (${headcount(lower)} to ${headcount(upper)})`;
}

// "avert 5,590 deaths (910 to 10,000)". Harm is called harm: "cause 643 more deaths".
function averting(amount, noun, about = "") {
  const { mean, lower } = amount,
    count = headcount(Math.abs(mean));
  if (count === "0") return `avert no ${noun}s`;
  const nouns = count === "1" ? noun : `${noun}s`;
  if (mean > 0) return `avert ${about}${count} ${nouns}${ends(amount)}`;
  return `cause ${about}${count} more ${nouns}${lower === undefined ? "" : ends(negated(amount))}`;
}

// The mean, with the 2.5th and 97.5th percentiles of the draws, which it sorts.
function withInterval(mean, draws) {
  draws.sort((a, b) => a - b);
  const quantile = (share) => {
    const at = share * (draws.length - 1),
      below = Math.floor(at);
    return draws[below] + (at - below) * (draws[Math.ceil(at)] - draws[below]);
  };
  return { mean, lower: quantile(0.025), upper: quantile(0.975) };
}
