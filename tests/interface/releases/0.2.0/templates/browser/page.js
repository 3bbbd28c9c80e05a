// The page reads in full without this script. It sorts tables, marks the section being read, and
// shows a chart's values at once and to a touch.

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function makeSortable(table) {
  const body = table.tBodies[0];
  const original = [...body.rows];
  const groups = original.filter((row) => row.classList.contains("group"));
  const rows = original.filter((row) => !groups.includes(row));
  const headings = [...table.tHead.rows[0].cells];
  if (rows.length < 2) return;

  const hint = "Choose a heading to sort by it.";
  const status = make("span", { role: "status", textContent: hint });
  const back = make("button", { type: "button", hidden: true });
  back.textContent = groups.length ? "Back to the groups" : "Back to the first order";
  const controls = make("p", { className: "sorting" });
  controls.append(status, back);
  table.parentElement.before(controls);

  function show(order, sorted, direction) {
    body.append(...order);
    for (const group of groups) group.hidden = Boolean(sorted);
    for (const heading of headings) heading.ariaSort = heading === sorted ? direction : null;
    back.hidden = !sorted;
  }

  headings.forEach((heading, place) => {
    const column = headings.slice(0, place).reduce((sum, before) => sum + before.colSpan, 0);
    const cellOf = (row) => row.cells[column];
    const byNumber = rows.some((row) => cellOf(row)?.dataset.order);
    // A cell that spans columns holds a sentence in place of their figures.
    const keyOf = (row) =>
      byNumber
        ? Number(cellOf(row)?.dataset.order)
        : (cellOf(row)?.colSpan === 1 && cellOf(row).textContent.trim().replace(/^–$/, "")) || NaN;
    const button = make("button", { type: "button" });
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const rising = heading.ariaSort ? heading.ariaSort === "descending" : !byNumber;
      const compare = (a, b) => (byNumber ? a - b : a.localeCompare(b, "en", { numeric: true }));
      const unknown = rows.filter((row) => Number.isNaN(keyOf(row)));
      const known = rows.filter((row) => !unknown.includes(row));
      known.sort((a, b) => (rising ? 1 : -1) * compare(keyOf(a), keyOf(b)));
      show([...known, ...unknown], heading, rising ? "ascending" : "descending");
      const way = byNumber ? (rising ? "lowest first" : "highest first") : rising ? "A to Z" : "Z to A";
      status.textContent = `Sorted by “${button.textContent.trim()}”, ${way}.`;
    });
  });

  back.addEventListener("click", () => {
    table.querySelector("[aria-sort] button").focus();
    show(original);
    status.textContent = hint;
  });
}

function markCurrentSection() {
  const entries = document.querySelector(".entries");
  const here = document.querySelector(".here");
  if (!entries || !here) return;
  const title = here.textContent;
  const stops = all("a", entries)
    .map((link) => [link, document.getElementById(decodeURIComponent(link.hash.slice(1)))])
    .filter(([, target]) => target);
  let current, opened, waiting;

  function update() {
    waiting = false;
    const atEnd = scrollY > 0 && scrollY + innerHeight >= document.documentElement.scrollHeight - 2;
    const line = atEnd ? innerHeight : 120;
    let [link, nearest] = [stops[0][0], -Infinity];
    for (const [candidate, target] of stops) {
      const top = target.getBoundingClientRect().top;
      if (top <= line && top >= nearest) [link, nearest] = [candidate, top];
    }
    if (link === current) return;
    current?.removeAttribute("aria-current");
    link.setAttribute("aria-current", "location");
    current = link;
    here.textContent = link === stops[0][0] ? title : link.textContent;
    // A group that the reader opened stays open.
    const group = link.closest("details");
    if (opened && opened !== group) [opened.open, opened] = [false, null];
    if (group && !group.open) [group.open, opened] = [true, group];
    const offset = link.offsetTop - entries.scrollTop;
    if (offset < 0 || offset > entries.clientHeight - 90) {
      entries.scrollTop = link.offsetTop - entries.clientHeight / 2;
    }
  }

  addEventListener("scroll", () => {
    waiting ||= requestAnimationFrame(update);
  });
  update();
}

function showValues() {
  const tip = make("div", { className: "tip", role: "tooltip", hidden: true });
  document.body.append(tip);
  let pointer;

  function follow(event) {
    pointer = event;
    const under = document.elementFromPoint(event.clientX, event.clientY);
    const area = under?.closest("g.values path, g.values circle, span.values");
    tip.hidden = !area;
    if (!area) return;
    // The title is taken away, or the browser would show it as well.
    const title = area.querySelector(":scope > title");
    area.dataset.values ??= title ? title.textContent : area.title;
    title?.remove();
    area.removeAttribute("title");
    tip.textContent = area.dataset.values;
    tip.style.left = "0";
    const room = document.documentElement.clientWidth - tip.offsetWidth - 6;
    const above = event.clientY - tip.offsetHeight - 14;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, room))}px`;
    tip.style.top = `${above > 0 ? above : event.clientY + 20}px`;
  }

  addEventListener("pointermove", follow);
  addEventListener("pointerdown", follow);
  // A mouse stays over the page as it scrolls, and a finger does not.
  const scrolled = () => (pointer?.pointerType === "mouse" ? follow(pointer) : (tip.hidden = true));
  addEventListener("scroll", scrolled, true);
  document.documentElement.addEventListener("mouseleave", () => {
    [pointer, tip.hidden] = [null, true];
  });
  addEventListener("keydown", (event) => (tip.hidden ||= event.key === "Escape"));
}

// Not every browser lets the keyboard reach a box that scrolls.
function letKeyboardScroll() {
  const observer = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  all(".scroll").forEach((box) => observer.observe(box));
}

all("table.sortable").forEach(makeSortable);
markCurrentSection();
showValues();
letKeyboardScroll();
