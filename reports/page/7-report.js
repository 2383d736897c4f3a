// Shows the verdict table and the chosen case, and handles the keyboard.

const report = JSON.parse(document.getElementById("result").textContent);
// Whatever went wrong comes first.
const cases = [...report.cases.filter((c) => !c.good), ...report.cases.filter((c) => c.good)];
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

function drawStories(c) {
  const place = html("div", { class: "story" });
  const tabs = c.stories.map((story, i) => html("button", { click: () => show(i) }, story.title || "The violation"));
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
    drawNotes(c.notes), stories,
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
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "n" || event.key === "p") choose(chosen + (event.key === "n" ? 1 : -1));
  else if (stepper?.press(event.key)) event.preventDefault();
}

const verdicts = drawVerdicts();
fill(document.body, {}, [
  html("header", {}, html("h1", {}, "chaos"), badge(report.outcome), html("span", { class: "summary" }, report.summary.join(" · ")),
    html("button", { class: "theme", click: switchTheme }, "Light / dark")),
  drawNotes(report.notes), cases.length > 0 && verdicts, detail,
]);
if (cases.length > 0) {
  // A link may name a row, as in report.html#2.
  const linked = Number(location.hash.match(/^#(\d+)$/)?.[1]) - 1;
  choose(linked >= 0 ? linked : cases.findIndex((c) => !c.good || c.stories.length > 0));
  document.addEventListener("keydown", onKey);
}
