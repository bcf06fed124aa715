// Sorting, searching and paging of the report's tables. A click on a bridge's row shows it on the map.
function enlivenTable(box) {
  const MOST_ROWS_WITHOUT_SEARCH = 5;
  const ROWS_ADDED = 100;
  const body = box.querySelector("tbody");
  const heads = [...box.querySelectorAll("th")];
  const search = box.querySelector("input");
  const more = box.querySelector(".more");
  const rows = [...body.rows];
  const textOf = new Map(rows.map(row => [row, searchedText(row)]));
  let limit = rows.filter(row => !row.hidden).length;

  function refresh() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter(row => words.every(word => textOf.get(row).includes(word)));
    const shown = new Set(found.slice(0, limit));
    for (const row of rows) row.hidden = !shown.has(row);
    more.hidden = shown.size === found.length;
    box.querySelector(".shown").textContent = search.hidden ? "" : `${shown.size} of ${found.length} rows.`;
  }

  function sortBy(head) {
    const isText = head.classList.contains("text");
    const lastOrder = head.getAttribute("aria-sort");
    const risesAtFirst = isText || head.dataset.key === "rank";
    const rises = lastOrder ? lastOrder === "descending" : risesAtFirst;
    const compare = isText ? compareTexts : compareNumbers;
    const column = head.cellIndex;
    rows.sort((a, b) => (rises ? 1 : -1) * compare(a.cells[column], b.cells[column]));
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", rises ? "ascending" : "descending");
    body.append(...rows);
    refresh();
  }

  for (const head of heads) head.addEventListener("click", () => sortBy(head));
  search.hidden = rows.length <= MOST_ROWS_WITHOUT_SEARCH;
  search.addEventListener("input", refresh);
  more.addEventListener("click", () => {
    limit += ROWS_ADDED;
    refresh();
  });
  if ("bridges" in box.dataset && window.atlas) {
    const idColumn = heads.findIndex(head => head.dataset.key === "id");
    body.classList.add("linked");
    body.addEventListener("click", ({ target }) => atlas.visit(target.closest("tr")?.cells[idColumn].textContent));
  }
  refresh();
}

function searchedText(row) {
  const texts = Array.from(row.cells, cell => cell.textContent);
  return texts.join(" ").toLowerCase();
}

const collator = new Intl.Collator(undefined, { numeric: true });

function compareTexts(a, b) {
  return collator.compare(a.textContent, b.textContent);
}

// A blank sorts below every number.
function compareNumbers(a, b) {
  const SPECIAL = { "": -Number.MAX_VALUE, inf: Number.MAX_VALUE };
  const value = cell => SPECIAL[cell.dataset.v] ?? Number(cell.dataset.v);
  return value(a) - value(b);
}

document.querySelectorAll(".table").forEach(enlivenTable);
