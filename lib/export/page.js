"use strict";
(() => {
  const diagram = document.getElementById("diagram");
  const search = document.getElementById("search");
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const wordsOf = (elements) => elements.map((element) => element.textContent).join("\n").toLowerCase();

  const tables = all(".card").map((card, number) => ({
    card,
    box: document.getElementById("b" + number),
    name: card.querySelector("h3 a").textContent.toLowerCase(),
    // Not its links to other tables: a search for one table should not find all its neighbours.
    text: wordsOf(all("h3 a, .source, .comment, th span, td, small", card)),
    lines: [],
  }));
  for (const path of all(".line")) {
    const ends = path.dataset.ends.split(" ").map((number) => tables[number]);
    for (const table of ends) table.lines.push({ path, ends });
  }
  const migrations = all(".migration").map((item) => ({ item, text: wordsOf([item]) }));

  // The view is the point of the diagram in the middle of the figure, and the pixels to one of its units.
  const { x, y, width, height } = diagram.viewBox.baseVal;
  const whole = { x, y, width, height };
  const view = { x: 0, y: 0, scale: 1 };
  const frame = () => diagram.getBoundingClientRect();
  const scaleToFit = (area) => Math.min(frame().width / area.width, frame().height / area.height, 1.15) || 1;

  function draw() {
    const [across, down] = [frame().width / view.scale, frame().height / view.scale];
    diagram.setAttribute("viewBox", [view.x - across / 2, view.y - down / 2, across, down].join(" "));
    diagram.classList.toggle("distant", view.scale < 0.42);
  }

  function show(area) {
    Object.assign(view, { x: area.x + area.width / 2, y: area.y + area.height / 2, scale: scaleToFit(area) });
    draw();
  }

  function areaOf(some) {
    const margin = 60;
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const { box } of some) {
      const { e, f } = box.transform.baseVal.getItem(0).matrix;
      const shape = box.querySelector("rect");
      [left, top] = [Math.min(left, e - margin), Math.min(top, f - margin)];
      right = Math.max(right, e + shape.width.baseVal.value + margin);
      bottom = Math.max(bottom, f + shape.height.baseVal.value + margin);
    }
    return { x: left, y: top, width: right - left, height: bottom - top };
  }

  // The point at (dx, dy) pixels from the middle stays where it is.
  function zoom(factor, dx = 0, dy = 0) {
    const scale = Math.min(3, Math.max(scaleToFit(whole) / 2, view.scale * factor));
    view.x += dx / view.scale - dx / scale;
    view.y += dy / view.scale - dy / scale;
    view.scale = scale;
    draw();
  }

  function light(elements) {
    for (const element of all(".lit, .chosen")) element.classList.remove("lit", "chosen");
    for (const element of elements ?? []) element.classList.add("lit");
    diagram.classList.toggle("focused", elements !== null);
  }

  // Returns the tables that hold every word of the search.
  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (text) => words.every((word) => text.includes(word));
    for (const table of tables) table.card.hidden = !matches(table.text);
    for (const { item, text } of migrations) item.hidden = !matches(text);
    const found = tables.filter((table) => !table.card.hidden);
    for (const row of all("tr.found")) row.classList.remove("found");
    for (const name of words.length > 0 ? found.flatMap((table) => all("th span", table.card)) : []) {
      if (words.some((word) => name.textContent.toLowerCase().includes(word))) name.closest("tr").classList.add("found");
    }
    document.getElementById("found").value = words.length > 0 ? `${found.length} of ${tables.length} tables` : "";
    light(words.length > 0 ? found.map((table) => table.box) : null);
    return found;
  }

  function clearSearch() {
    search.value = "";
    filter();
  }

  function choose(table, moveDiagram) {
    if (table.card.hidden) clearSearch();
    const neighbours = [table, ...table.lines.flatMap((line) => line.ends)];
    light([...neighbours.map((other) => other.box), ...table.lines.map((line) => line.path)]);
    table.box.classList.add("chosen");
    table.card.classList.add("chosen");
    table.card.scrollIntoView();
    if (!moveDiagram) return;
    // With its neighbours if they can all be read at once, and otherwise alone.
    const around = areaOf(neighbours);
    show(scaleToFit(around) >= 0.6 ? around : areaOf([table]));
  }

  function follow(hash) {
    const table = /^#t\d+$/.test(hash) ? tables[hash.slice(2)] : undefined;
    if (table) choose(table, true);
  }

  search.addEventListener("input", () => {
    const found = filter();
    show(found.length > 0 && found.length < tables.length ? areaOf(found) : whole);
  });
  search.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const found = filter();
    const best = found.find((table) => table.name === search.value.trim().toLowerCase()) ?? found[0];
    if (best) choose(best, true);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") clearSearch();
    if (event.key !== "/" || event.target === search) return;
    event.preventDefault();
    search.select();
  });
  document.querySelector("aside").addEventListener("click", (event) => follow(event.target.hash ?? ""));
  window.addEventListener("hashchange", () => follow(location.hash));

  let dragged = 0;
  diagram.addEventListener("pointerdown", (start) => {
    const from = { ...view };
    const stop = new AbortController();
    dragged = 0;
    const drag = (event) => {
      const [dx, dy] = [event.clientX - start.clientX, event.clientY - start.clientY];
      dragged = Math.max(dragged, Math.hypot(dx, dy));
      Object.assign(view, { x: from.x - dx / view.scale, y: from.y - dy / view.scale });
      draw();
    };
    window.addEventListener("pointermove", drag, { signal: stop.signal });
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, () => stop.abort(), { signal: stop.signal });
  });
  diagram.addEventListener("click", (event) => {
    if (dragged > 4) return;
    const box = event.target.closest(".box");
    if (box) choose(tables[box.id.slice(1)], diagram.classList.contains("distant"));
    else filter();
  });
  diagram.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { left, top, width, height } = frame();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), event.clientX - left - width / 2, event.clientY - top - height / 2);
  }, { passive: false });
  document.getElementById("zoom-in").addEventListener("click", () => zoom(1.5));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.5));
  document.getElementById("zoom-fit").addEventListener("click", () => show(whole));
  window.addEventListener("resize", draw);

  show(whole);
  follow(location.hash);
})();
