// A page's choices, as a Map of texts, kept in its address after the #.
// `onOpen` gets them now, and whenever she goes to another address. This returns a function to save them.
function keptInAddress(onOpen) {
  let timer;
  const open = () => {
    clearTimeout(timer);
    onOpen(new Map(new URLSearchParams(location.hash.slice(1))));
  };
  addEventListener("hashchange", open);
  open();
  // A browser allows only so many changes of address a second, and a slider makes more.
  let written = -Infinity;
  return function save(choices) {
    clearTimeout(timer);
    const wait = written + 350 - performance.now();
    if (wait > 0) {
      timer = setTimeout(save, wait, choices);
      return;
    }
    written = performance.now();
    history.replaceState(null, "", `#${new URLSearchParams([...choices])}`);
  };
}
