(() => {
  "use strict";
  const FIRST_PAGE = 25;
  const byId = (id) => document.getElementById(id);
  const table = byId("estimate-table");
  const data = JSON.parse(byId("estimate-data").textContent);
  // The data hold each distinct text once, and rows point to them.
  const texts = (positions) => positions.map((position) => data.texts[position]);
  const rows = Array.from(table.tBodies, (body, place) => {
    const { keys, details, others } = data.rows[place];
    const searchable = [...Array.from(body.rows[0].cells, (cell) => cell.textContent),
      ...texts(details[1]), ...texts(details[3]), ...texts(others)];
    return { body, keys, details, others, text: searchable.join(" ").toLowerCase() };
  });
  let limit = FIRST_PAGE;

  function refresh() {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const status = byId("status").value;
    let matches = 0;
    for (const { body, text } of rows) {
      const fits = (!status || body.dataset.status === status) && words.every((w) => text.includes(w));
      body.hidden = !fits || ++matches > limit;
    }
    const shown = Math.min(limit, matches).toLocaleString("en");
    byId("shown").textContent = matches
      ? `Showing ${shown} of ${matches.toLocaleString("en")}.` : "No estimate matches.";
    byId("show-more").hidden = matches <= limit;
  }

  function sortBy(heading) {
    const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    const column = heading.cellIndex;
    const alphabet = new Intl.Collator("en", { numeric: true });
    const key = (row) => column < 2 ? row.body.rows[0].cells[column].textContent : row.keys[column - 2];
    rows.sort((a, b) => {
      const [x, y] = [key(a), key(b)];
      // Blanks go last in either direction.
      if (x === null || y === null) return (x === null) - (y === null);
      return direction * (column < 2 ? alphabet.compare(x, y) : x - y);
    });
    table.append(...rows.map((row) => row.body));
    refresh();
  }

  function toggle({ body, details, others }) {
    const opening = body.rows.length === 1;
    body.querySelector("button").setAttribute("aria-expanded", opening);
    if (!opening) return body.deleteRow(1);
    const list = document.createElement("dl");
    const add = (tag, text) => { list.appendChild(document.createElement(tag)).textContent = text; };
    const otherCells = texts(others).flatMap((text, at) => text ? [`${data.headers[at]}: ${text}`] : []);
    [...details.map(texts), otherCells].forEach((lines, part) => {
      if (lines.length) add("dt", data.parts[part]);
      for (const line of lines) add("dd", line);
    });
    const more = body.insertRow();
    more.className = "more";
    Object.assign(more.insertCell(), { colSpan: body.rows[0].cells.length }).append(list);
  }

  for (const heading of table.tHead.rows[0].cells) heading.onclick = () => sortBy(heading);
  for (const row of rows) row.body.rows[0].onclick = () => toggle(row);
  byId("search").oninput = byId("status").onchange = () => { limit = FIRST_PAGE; refresh(); };
  byId("show-more").onclick = () => { limit *= 4; refresh(); };
  byId("estimate-controls").hidden = false;
  refresh();
})();
