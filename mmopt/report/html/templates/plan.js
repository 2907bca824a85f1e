// A search box hides the rows of its table that lack any of the words typed.
for (const finder of document.querySelectorAll(".finder")) {
  const rows = [...finder.parentElement.querySelectorAll(".findable tbody tr")];
  const [input, count] = finder.children;
  let texts;
  const find = () => {
    texts ??= rows.map((row) => row.textContent.toLowerCase());
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    rows.forEach((row, at) => (row.hidden = !words.every((word) => texts[at].includes(word))));
    const shown = rows.filter((row) => !row.hidden).length;
    count.value = words.length ? `${shown} of ${rows.length}` : "";
  };
  input.addEventListener("input", find);
  finder.hidden = false;
}

// A link to an order opens its legs, and lifts a search that hides it.
document.addEventListener("click", ({ target }) => {
  const row = target.matches("a[href^='#order-']") && document.querySelector(target.hash);
  if (!row) return;
  if (row.hidden) {
    const input = row.closest("section").querySelector("input");
    input.value = "";
    input.dispatchEvent(new Event("input"));
  }
  row.querySelector("details")?.setAttribute("open", "");
});
