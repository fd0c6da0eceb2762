// Making elements. Text is only ever set as text.
/** @returns {any} */
const byId = (id) => document.getElementById(id);

// An attribute that is false or undefined is left out, as is such a child.
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

const make = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

function replace(node, ...children) {
  node.textContent = "";
  filled(node, {}, children);
}

// Hides the node if there is nothing to say. Unchanged text stays, so a screen reader does not repeat it.
function paragraphs(node, texts) {
  const kept = texts.filter(Boolean);
  node.hidden = !kept.length;
  if (node.textContent !== kept.join("")) replace(node, ...kept.map((each) => make("p", {}, each)));
}

const onClick = (id, action) => byId(id).addEventListener("click", action);

function button(title, action) {
  const node = make("button", { type: "button" }, title);
  node.addEventListener("click", action);
  return node;
}

const optionsOf = (pairs) => pairs.map(([value, title]) => make("option", { value }, title));

// The first cell of each row is its heading.
function fillTable(table, headings, rows) {
  replace(
    table,
    make("thead", {}, make("tr", {}, ...headings.map((each) => make("th", { scope: "col" }, each)))),
    make(
      "tbody",
      {},
      ...rows.map(([name, ...cells]) =>
        make("tr", {}, make("th", { scope: "row" }, name), ...cells.map((each) => make("td", {}, each))),
      ),
    ),
  );
}
