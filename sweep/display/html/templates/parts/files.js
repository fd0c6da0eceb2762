// Packed data to read, and files to save. Only `download` needs a browser.

// The bytes of a text in base 64, as a buffer.
function bytesOf(text) {
  const letters = atob(text),
    bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes.buffer;
}

function csvText(rows) {
  // A spreadsheet would run a cell that starts with one of these signs as a formula.
  const text = (each) => `"${each.replace(/^(?=\s*[=+\-@])/, "'").replace(/"/g, '""')}"`;
  const cell = (each) => (typeof each === "string" ? text(each) : (each ?? ""));
  return `\ufeff${rows.map((row) => `${row.map(cell).join(",")}\n`).join("")}`;
}

// A line of YAML for each key. JSON is YAML too, and keeps users' names as text.
const yamlLines = (keys, indent = "") =>
  Object.entries(keys).map(
    ([key, value]) => `${indent}${/^[a-z_]+$/.test(key) ? key : JSON.stringify(key)}: ${JSON.stringify(value)}`,
  );
const yamlComment = (text) => `# ${text.replace(/[\s\u0085]+/g, " ")}`;

// A name without its ending: the words, and a mark that tells one set of `contents` from another.
function fileName(words, contents) {
  const plain = words
    .join(" ")
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, "-");
  const hash = [...JSON.stringify(contents)].reduce(
    (h, each) => Math.imul(h ^ each.codePointAt(0), 16777619),
    2166136261,
  );
  const stem =
    [...`${plain}-`]
      .slice(0, 50)
      .join("")
      .replace(/^-|-[^-]*$/g, "") || "choice";
  return `${stem}-${(hash >>> 0).toString(36).slice(-5)}`;
}

function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
