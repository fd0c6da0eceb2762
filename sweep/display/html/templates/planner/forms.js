// Fields whose value counts once she has finished typing it, so that half a number changes nothing.
const AS_PERCENT = { unit: "%", example: "45", most: 100 };
const AS_PRICE = { unit: "USD", example: "2.50", most: MOST_PRICE_USD };

// A number as a field shows it: to this many digits, with one meaning only.
const fieldText = (value, digits = 12) => unmistakable(Number(value.toPrecision(digits)));
// A percentage as a share, without a division's stray digits.
const shareOf = (points) => Number((points / 100).toPrecision(12));

// Shows why a text cannot be read, with a button for each of its meanings.
function showProblem(input, node, { problem = "", options = [] }, onAnswer = (_value) => {}, sign = "") {
  input.setAttribute("aria-invalid", Boolean(problem));
  const words = (value) => (value >= 1e6 ? inWords(value) : inFull(value).replace(/,/g, "\u202f"));
  replace(
    node,
    problem && make("div", {}, problem),
    ...options.map((each) => button(words(each) + sign, () => onAnswer(each))),
  );
}

// `onValue` gets the number, or undefined for a blank, and may return why it cannot be used.
function finishedField({ id, title, kind, onValue = (_value) => undefined }) {
  const { input, note, asking } = numberParts(id, "decimal", "small"),
    label = make("label", { for: id }, title);
  let shown;
  // The number, null for a blank, or undefined if it cannot be read.
  function read() {
    const sign = kind.unit === "%" ? "%" : "",
      plain = readNumber(input.value, kind);
    const mayBeShare =
      sign && plain.value > 0 && plain.value < 1 && input.value !== shown && !/%|cent/i.test(input.value);
    const found = mayBeShare
      ? {
          problem: "Which do you mean?",
          options: [Number(fieldText(100 * plain.value)), plain.value],
          value: undefined,
        }
      : plain;
    const answer = (value) => {
      input.value = unmistakable(value) + sign;
      input.focus();
      finish();
    };
    showProblem(input, asking, found, answer, sign);
    return found.problem ? undefined : (found.value ?? null);
  }
  const refuse = (problem) => showProblem(input, asking, { problem });
  function finish() {
    const value = read();
    if (value === undefined) return;
    const before = shown;
    shown = undefined;
    const problem = onValue(value ?? undefined);
    if (!problem) return;
    shown = before;
    refuse(problem);
  }
  input.addEventListener("change", finish);
  input.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || shown === undefined || input.form) return;
    input.value = shown;
    refuse("");
  });
  // What she is typing, or has mistyped, stays until the figure behind it changes.
  function show({ text, isOwn = false, remark = "", placeholder = "", scope = "" }) {
    if (text !== shown || scope !== input.dataset.scope) {
      shown = input.value = text;
      input.dataset.scope = scope;
      refuse("");
    }
    input.placeholder = placeholder;
    input.classList.toggle("own", isOwn);
    note.textContent = remark;
  }
  return { node: make("div", { class: "field" }, label, input, note, asking), input, label, show, read, refuse };
}

function selectField(id, title, pairs) {
  const input = make("select", { id }, ...optionsOf(pairs));
  return { node: make("div", { class: "field" }, make("label", { for: id }, title), input), input };
}

function tickBox(title, onTick) {
  const input = make("input", { type: "checkbox" });
  input.addEventListener("change", () => onTick(input.checked));
  return { node: make("label", { class: "tick" }, input, title), input };
}

function plainButton(title, action, attributes = {}) {
  return filled(button(title, action), { class: "plain", ...attributes }, []);
}

// Fills a node again, and gives the focus back to the child with the same `data-key`.
function refill(node, fill) {
  const key = node.contains(document.activeElement) ? document.activeElement.getAttribute("data-key") : null;
  fill();
  if (key !== null)
    [...node.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key)?.focus({ preventScroll: true });
}
