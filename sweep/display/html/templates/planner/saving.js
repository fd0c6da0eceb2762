// The Save menu, and the dialog that shows the brief.

// While the brief is open, the browser's own Print gives it. A frame would be cut off after one page,
// so a copy takes the page's place for that time.
function printBriefInstead(dialog, frame) {
  const [ownStyle] = document.styleSheets,
    copy = make("div", { id: "printed" });
  addEventListener("beforeprint", () => {
    if (!dialog.open) return;
    const parts = [...frame.contentDocument.querySelectorAll("style, main")].map((each) =>
      document.importNode(each, true),
    );
    replace(copy, ...parts, make("style", {}, "body > :not(#printed) { display: none; }"));
    document.body.append(copy);
    ownStyle.disabled = true;
  });
  addEventListener("afterprint", () => {
    copy.remove();
    ownStyle.disabled = false;
  });
}

function saveMenu(page) {
  const menu = byId("save"),
    frame = byId("brief-frame");
  // The draws of many places take a while, so the page first shows that it is working.
  const saving = (action) => () => {
    menu.open = false;
    menu.firstElementChild.focus();
    document.body.classList.add("busy");
    setTimeout(() => {
      action(page.answer);
      document.body.classList.remove("busy");
    }, 30);
  };
  onClick(
    "save-csv",
    saving((answer) => download(`${nameOf(answer)}.csv`, "text/csv", planCsv(answer))),
  );
  onClick(
    "save-yaml",
    saving((answer) => download(`${nameOf(answer)}.yaml`, "application/yaml", planYaml(answer))),
  );
  onClick(
    "save-brief",
    saving((answer) => {
      frame.srcdoc = briefHtml(briefFigures(answer), DATA.brief);
      byId("brief").showModal();
    }),
  );
  onClick("brief-print", () => frame.contentWindow.print());
  onClick("brief-file", () => download(`${nameOf(page.answer)}.html`, "text/html", frame.srcdoc));
  addEventListener("click", ({ target }) => {
    menu.open &&= menu.contains(target);
  });
  addEventListener("keydown", ({ key }) => {
    menu.open &&= key !== "Escape";
  });
  printBriefInstead(byId("brief"), frame);
}
