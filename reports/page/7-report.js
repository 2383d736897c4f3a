// Shows the verdict table and the chosen case, and handles the keyboard.

const report = JSON.parse(document.getElementById("result").textContent);
// Whatever went wrong comes first.
const cases = [...report.cases.filter((c) => !c.good), ...report.cases.filter((c) => c.good)];
// FILTER_FROM is the fewest cases that get a filter.
const FILTER_FROM = 4;
const detail = html("main", {});
let chosen = 0, stepper = null;

const badge = (status) => html("span", { class: "badge " + status.toLowerCase() }, status);
const drawNotes = (notes) => (notes ?? []).map((note) => html("p", { class: "note" }, note));

function drawVerdicts() {
  const garbage = cases.some((c) => c.garbage);
  const several = cases.some((c) => c.scenario !== cases[0].scenario);
  const verdicts = table(["result", ...(several ? ["scenario"] : []), "case", "finding", ...(garbage ? [">peak garbage"] : []), ">schedules"],
    cases.map((c) => [
      badge(c.status), ...(several ? [c.scenario] : []), html("button", { class: "case" }, c.name), c.finding,
      ...(garbage ? [c.garbage && number(c.garbage.peak)] : []), number(c.schedules)]));
  [...verdicts.tBodies[0].rows].forEach((row, i) => row.addEventListener("click", () => choose(i)));
  return html("div", { class: "panel verdicts scrolling" }, verdicts);
}

const rowsOfCases = () => [...verdicts.querySelector("tbody").rows];

// drawFilter narrows the table down to one result, and to the cases that have all the words typed.
function drawFilter() {
  let status = "all";
  const search = html("input", { type: "search", placeholder: "Search names, packages and findings", "aria-label": "Search", input: () => apply() });
  const count = html("span", { class: "count faint", "aria-live": "polite" });
  const statuses = ["all", ...new Set(cases.map((c) => c.status))];
  const buttons = statuses.map((name) => html("button", { "aria-pressed": name === status, click: () => { status = name; apply(); } },
    `${name} ${number(cases.filter((c) => name === "all" || c.status === name).length)}`));
  const apply = () => {
    const words = search.value.toLowerCase().split(/\s+/), rows = rowsOfCases();
    cases.forEach((c, i) => {
      const text = [c.scenario, c.name, c.kind, c.finding, ...c.stories.map((story) => story.title)].join(" ").toLowerCase();
      rows[i].hidden = (status !== "all" && c.status !== status) || !words.every((word) => text.includes(word));
    });
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", statuses[i] === status));
    replace(count, `${number(rows.filter((row) => !row.hidden).length)} shown`);
    if (rows[chosen].hidden) move(1) || move(-1);
  };
  return html("div", { class: "filter" }, search, buttons, count);
}

// move chooses the nearest case that is shown in a direction, and reports whether there is one.
function move(direction) {
  const rows = rowsOfCases();
  let next = chosen + direction;
  while (rows[next]?.hidden) next += direction;
  if (rows[next]) choose(next);
  return next in rows;
}

function drawStories(c) {
  const place = html("div", { class: "story" });
  const tabs = c.stories.map((story, i) => html("button", { click: () => show(i) }, story.title || "It " + c.reason));
  const show = (i) => {
    const [elements, current] = drawStory(c.stories[i], c.garbage?.bound);
    tabs.forEach((tab, j) => tab.setAttribute("aria-pressed", i === j));
    replace(place, elements);
    stepper = current;
    stepper?.start();
  };
  return [[c.stories.some((story) => story.title) && html("div", { class: "tabs" }, tabs), place], show];
}

function choose(index) {
  chosen = Math.min(Math.max(index, 0), cases.length - 1);
  const c = cases[chosen], [stories, show] = drawStories(c), rows = verdicts.querySelector("tbody").rows;
  [...rows].forEach((row, i) => row.setAttribute("aria-selected", i === chosen));
  reveal(verdicts, rows[chosen]);
  replace(detail,
    html("h2", {}, badge(c.status), " ", c.headline),
    c.about && html("p", { class: "faint about" }, c.scenario + ": " + c.about.trim().replace(/\s+/g, " ")),
    drawNotes([...(c.summary ?? []), ...(c.notes ?? [])]), stories,
    drawGarbage(c), drawOperations(c), drawCoverage(c));
  stepper = null;
  if (c.stories.length > 0) show(0);
}

function switchTheme() {
  const root = document.documentElement.style;
  const dark = root.colorScheme ? root.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.colorScheme = dark ? "light" : "dark";
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input")) return;
  if (event.key === "n" || event.key === "p") move(event.key === "n" ? 1 : -1);
  else if (stepper?.press(event.key)) event.preventDefault();
}

const verdicts = drawVerdicts();
fill(document.body, {}, [
  html("header", {}, html("h1", {}, "chaos"), badge(report.outcome), html("span", { class: "summary" }, report.summary.join(" · ")),
    html("button", { class: "theme", click: switchTheme }, "Light / dark")),
  drawNotes(report.notes), (report.problems ?? []).map((text) => html("div", { class: "note problem" }, drawDetail(text))),
  cases.length >= FILTER_FROM && drawFilter(), cases.length > 0 && verdicts, detail,
]);
if (cases.length > 0) {
  // A link may name a row, as in report.html#2.
  const linked = Number(location.hash.match(/^#(\d+)$/)?.[1]) - 1;
  choose(linked >= 0 ? linked : cases.findIndex((c) => !c.good || c.stories.length > 0));
  document.addEventListener("keydown", onKey);
}
