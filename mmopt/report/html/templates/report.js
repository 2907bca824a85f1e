// Choosing a point or a row of a front shows that route. Without this, the recommended one shows.
for (const order of document.querySelectorAll(".order")) {
  const points = order.querySelector(".points");
  if (!points) continue;
  const radios = [...order.querySelectorAll("input")];
  const recommended = radios.find((radio) => radio.defaultChecked);
  const find = (selector) => order.querySelector(selector);

  const show = (radio) => {
    radio.checked = true;
    order.dataset.chosen = radio.value;
    for (const part of order.querySelectorAll("[data-route]")) {
      const isChosen = part.dataset.route === radio.value;
      part.classList.toggle("shown", isChosen);
      if (part instanceof HTMLElement) part.hidden = !isChosen;
    }
    find(".echo").replaceChildren(find("article.shown .summary").cloneNode(true));
    find(".ring").style.left = `${radio.dataset.left}%`;
    find(".ring").style.top = `${radio.dataset.top}%`;
    find(".reset").disabled = radio === recommended;
  };

  // Routes differ in height, so the page scrolls to keep what was clicked where it was.
  const choose = (radio, anchor) => {
    const before = anchor.getBoundingClientRect().top;
    show(radio);
    window.scrollBy(0, anchor.getBoundingClientRect().top - before);
  };

  const reveal = (radio) => {
    const list = find(".scrolling");
    const offset = radio.getBoundingClientRect().top - list.getBoundingClientRect().top;
    list.scrollTop += offset - list.clientHeight / 2;
  };

  const nearest = (event) => {
    const box = points.getBoundingClientRect();
    const distance = ({ dataset }) =>
      Math.hypot(
        box.left + (box.width * dataset.left) / 100 - event.clientX,
        box.top + (box.height * dataset.top) / 100 - event.clientY,
      );
    return radios.reduce((best, radio) => (distance(radio) < distance(best) ? radio : best));
  };

  points.addEventListener("click", (event) => {
    const radio = nearest(event);
    choose(radio, points);
    reveal(radio);
    radio.focus({ preventScroll: true });
  });
  for (const radio of radios) {
    const row = radio.closest("tr");
    radio.addEventListener("change", () => choose(radio, row));
    row.addEventListener("click", () => {
      choose(radio, row);
      radio.focus({ preventScroll: true });
    });
  }
  find(".reset").addEventListener("click", () => {
    choose(recommended, points);
    reveal(recommended);
    recommended.focus({ preventScroll: true });
  });
  find(".show").addEventListener("click", () => {
    find(".picture").focus({ preventScroll: true });
    find(".columns").scrollIntoView();
  });

  find(".hint").hidden = find(".chosen").hidden = false;
  show(recommended);
  reveal(recommended);
}
