// Fields for numbers. They are text fields, since a browser's own number field drops commas unseen.

// A field's `input`, with its `note` and the place for `asking` about what was typed.
function numberParts(id, inputmode, noteClass) {
  const input = make("input", {
    id,
    type: "text",
    inputmode,
    autocomplete: "off",
    spellcheck: "false",
    "aria-describedby": `${id}-note ${id}-problem`,
  });
  const note = make("div", { id: `${id}-note`, class: noteClass });
  return { input, note, asking: make("div", { id: `${id}-problem`, class: "problem", role: "alert" }) };
}

// A field that keeps no state: `onType` gets what she types, and `show` draws what the page then holds.
// `kind` is as for `readNumber`. With `hasSlider`, a slider from 0 to its `most` types too.
function numberField({ id, title, kind, hasSlider = false, onType }) {
  const { input, note, asking } = numberParts(id, kind.isLarge ? "text" : "decimal", "quiet");
  const slider =
    hasSlider && make("input", { type: "range", min: 0, max: kind.most, tabindex: -1, "aria-hidden": "true" });
  const node = make("div", { class: "field" }, make("label", {}, title, input), slider, note, asking);
  let shown = "",
    asked;
  input.addEventListener("input", () => onType(input.value));
  input.addEventListener("blur", () => {
    input.value = shown;
  });
  if (slider)
    slider.addEventListener("input", () => {
      input.value = slider.value;
      onType(slider.value);
    });

  function answer(value) {
    input.value = unmistakable(value);
    onType(input.value);
    input.focus();
  }

  // `typed` is her text, if any. Otherwise the field shows `usual`, or else the `placeholder`.
  function show({ typed = "", usual = "", placeholder = usual, position, remark = "" }) {
    const { problem, options = [] } = readNumber(typed, kind);
    shown = typed || usual;
    // A field that she has just emptied stays empty while she is in it.
    if (document.activeElement !== input || input.value.trim()) {
      if (input.value !== shown) input.value = shown;
    }
    input.placeholder = placeholder;
    input.setAttribute("aria-invalid", Boolean(problem));
    node.classList.toggle("own", Boolean(typed));
    note.textContent = remark;
    if (slider && !problem) slider.value = position;
    if (problem === asked) return;
    asked = problem;
    const inWordsOf = (value) =>
      `${inFull(value).replace(/,/g, "\u202f")}${value % 1 ? ` (about ${inWords(Math.round(value))})` : ""}`;
    replace(
      asking,
      problem && make("div", {}, problem),
      ...options.map((each) => button(inWordsOf(each), () => answer(each))),
    );
  }

  return { node, show };
}
