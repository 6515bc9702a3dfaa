// Search, the picker and sortable tables. Without this script the page still shows everything.
(() => {
  "use strict";
  const MOST_RESULTS = 30;
  const all = (selector, within = document) => Array.from(within.querySelectorAll(selector));

  function made(name, text = "") {
    const element = document.createElement(name);
    element.textContent = text;
    return element;
  }

  // Case, accents, dashes, apostrophes and the commas in numbers do not count.
  function folded(text) {
    return text.normalize("NFD").replace(/[\u0300-\u036f,]/g, "").replace(/[–−]/g, "-").replace(/’/g, "'").toLowerCase();
  }

  function visit(target) {
    if (!target.hasAttribute("tabindex")) target.tabIndex = -1;
    all(".found").forEach((element) => element.classList.remove("found"));
    target.classList.add("found");
    target.scrollIntoView();
    target.focus({ preventScroll: true });
  }

  // Every heading, paragraph and row, with the section and the exhibit that it stands in.
  function passages() {
    let section = "";
    return all("main :is(h2, h3, p:not(.actions), li:not(:has(p)), tbody tr)")
      .filter((element) => !element.closest(".index, .lists"))
      .map((element) => {
        const cells = element.cells ? Array.from(element.cells) : [element];
        const text = cells.map((cell) => cell.textContent).join(" ").replace(/\s+/g, " ").trim();
        if (element.matches("h2")) section = text;
        const rank = element.matches("h2, h3, .caption") ? 0 : element.cells ? 2 : 1;
        const title = element.closest("figure, .panel")?.querySelector(".caption, h3");
        const place = rank && title ? title.textContent : section;
        return { element, text, rank, place, key: folded(text) };
      })
      .sort((a, b) => a.rank - b.rank);
  }

  function result({ element, text, place, key }, word) {
    const start = Math.max(key.indexOf(word) - 30, 0);
    const excerpt = (start ? "…" : "") + text.slice(start, start + 90) + (text.length > start + 90 ? "…" : "");
    const item = made("li");
    const link = item.appendChild(made("a", excerpt));
    link.href = "#" + element.closest("[id]").id;
    if (place !== text) link.append(made("small", place));
    link.addEventListener("click", (event) => {
      event.preventDefault();
      visit(element);
    });
    return item;
  }

  function enableSearch(form) {
    const [box, status, list] = ["input", "[role=status]", "ol"].map((selector) => form.querySelector(selector));
    let index;
    box.addEventListener("input", () => {
      const words = folded(box.value).split(/\s+/).filter(Boolean);
      index ??= passages();
      const hits = words.length ? index.filter(({ key }) => words.every((word) => key.includes(word))) : [];
      const count = hits.length === 1 ? "1 match" : (hits.length.toLocaleString("en-US") + " matches").replace(/^0/, "No");
      status.textContent = words.length ? count + (hits.length > MOST_RESULTS ? ", the first " + MOST_RESULTS + " shown" : "") : "";
      list.replaceChildren(...hits.slice(0, MOST_RESULTS).map((hit) => result(hit, words[0])));
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      list.querySelector("a")?.click();
    });
    form.hidden = false;
  }

  // The page moves on Go or Enter, not on each change, so that the arrow keys can pass through the list.
  function enablePicker(form) {
    const select = form.querySelector("select");
    select.addEventListener("keydown", (event) => event.key === "Enter" && form.requestSubmit());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      location.href = select.value;
      if (select.value.startsWith("#")) visit(document.getElementById(select.value.slice(1)));
    });
    form.hidden = false;
  }

  // A heading sorts upwards, then downwards, and then restores the printed order. Totals keep their places.
  function enableSorting(table) {
    const body = table.tBodies[0];
    const printed = Array.from(body.rows);
    const headings = all("th[data-column]", table);
    const byName = new Intl.Collator("en", { numeric: true }).compare;

    function sort(heading) {
      const before = heading.getAttribute("aria-sort");
      const sign = before === "ascending" ? -1 : before ? 0 : 1;
      const text = (row) => row.cells[heading.dataset.column].textContent;
      const value = (row) => parseFloat(folded(text(row)).replace("<", ""));
      const numeric = (a, b) => isNaN(value(a)) - isNaN(value(b)) || sign * (value(a) - value(b)) || 0;
      const moving = printed.filter((row) => !row.matches(".strong"));
      if (sign) moving.sort(heading.matches(".text") ? (a, b) => sign * byName(text(a), text(b)) : numeric);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      if (sign) heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.replaceChildren(...printed.map((row) => (row.matches(".strong") ? row : moving.shift())));
    }

    for (const heading of headings) {
      const button = made("button", heading.textContent);
      button.type = "button";
      button.title = "Sort by this column";
      button.addEventListener("click", () => sort(heading));
      heading.replaceChildren(button);
    }
  }

  all("#search").forEach(enableSearch);
  all("#picker").forEach(enablePicker);
  all("table.sortable").forEach(enableSorting);
  if (matchMedia("screen and (max-width: 62rem)").matches) document.querySelector("nav details").open = false;
})();
