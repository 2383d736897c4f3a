// Plots and tables of what a case measured.

const PLOT = { width: 540, height: 190, left: 46, right: 16, top: 16, bottom: 36 };

// ticks returns a few round whole numbers from 0 to limit.
function ticks(limit) {
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(limit / 4, 1)));
  const stride = [1, 2, 5, 10].map((m) => m * magnitude).find((s) => limit / s <= 5);
  return Array.from({ length: Math.floor(limit / stride) + 1 }, (_, i) => i * stride);
}

// plotGarbage returns a plot, and a function that moves its cursor to a step.
function plotGarbage(samples, bound) {
  const steps = greatest(samples.map((s) => s.step), 1), most = greatest(samples.map((s) => s.nodes), Math.max(bound ?? 0, 1));
  const floor = PLOT.height - PLOT.bottom, end = PLOT.width - PLOT.right;
  const x = (step) => PLOT.left + (end - PLOT.left) * Math.min(step / steps, 1), y = (nodes) => floor - (floor - PLOT.top) * (nodes / most);
  const stairs = `M${x(0)} ${floor}` + samples.map((s) => `H${x(s.step)}V${y(s.nodes)}`).join("");
  const cursor = svg("path", { class: "now" });
  const plot = canvas(PLOT.width, PLOT.height, "Unfreed nodes at each step",
    ticks(most).map((n) => [
      svg("path", { class: "grid", d: `M${PLOT.left} ${y(n)}H${end}` }), svg("text", { class: "end", x: PLOT.left - 6, y: y(n) + 4 }, number(n))]),
    ticks(steps).map((step) => svg("text", { class: "middle", x: x(step), y: floor + 16 }, number(step))),
    svg("text", { class: "middle", x: (PLOT.left + end) / 2, y: PLOT.height - 4 }, "step"),
    svg("path", { class: "area", d: stairs + `V${floor}z` }), svg("path", { class: "curve", d: stairs }),
    bound > 0 && [svg("path", { class: "bound", d: `M${PLOT.left} ${y(bound)}H${end}` }),
      svg("text", { class: "bound", x: PLOT.left + 4, y: y(bound) - 5 }, "bound " + number(bound))],
    cursor);
  return [plot, (step) => cursor.setAttribute("d", `M${x(step)} ${PLOT.top}V${floor}`)];
}

function drawPenalties(penalties) {
  return penalties?.length > 0 && table(["lost", "at", ">records", ">pinned", ">in hand", ">blocked"],
    penalties.map((p) => ["T" + p.thread, html("code", {}, p.at.split("/").pop()), p.records, p.pinned, p.in_hand, p.blocked]));
}

function drawGarbage(c) {
  const g = c.garbage;
  if (!g?.peak) {
    return c.penalties?.some((p) => p.blocked + p.in_hand > 0) && panel("penalties", "Penalties in the worst schedule", drawPenalties(c.penalties));
  }
  return panel("plot garbage", "Garbage in the worst schedule",
    html("p", { class: "faint" }, `Unfreed nodes: at most ${number(g.peak)}, and ${number(g.left)} left at the end.`),
    g.series?.length > 0 && plotGarbage(g.series, g.bound)[0], drawPenalties(c.penalties));
}

// plotCost sets an operation's worst cost against its bound.
function plotCost(op) {
  const worst = op.bound ? op.worst : Math.max(op.worst, op.longest), scale = 440 / Math.max(worst, op.bound ?? 0, 1);
  // A claim may count other steps than a call's own, which the mean and the columns show.
  const counted = { "lock-free": "with no call returning", "obstruction-free": "alone" }[op.bound && op.claim] ?? "";
  const label = `worst ${number(worst)} steps ${counted}`.trim() + ", " + (op.bound ? "bound " + number(op.bound) : "no stated bound");
  return canvas(PLOT.width, 38, label,
    svg("text", { x: 0, y: 11 }, label),
    op.bound > 0 && svg("rect", { class: "allowed", x: 0, y: 19, width: op.bound * scale, height: 12, rx: 2 }),
    svg("rect", { class: op.bound && worst > op.bound ? "over" : "used", x: 0, y: 19, width: worst * scale, height: 12, rx: 2 }),
    op.bound > 0 && svg("path", { class: "bound", d: `M${op.bound * scale} 14v22` }));
}

// plotHistogram shows how many calls took how many steps. Heights are logarithmic,
// so that the rare long call can be seen.
function plotHistogram(counts) {
  const first = counts.findIndex((n) => n > 0), shown = counts.slice(first, counts.findLastIndex((n) => n > 0) + 1);
  const pitch = Math.min(PLOT.width / shown.length, 76), top = Math.log1p(greatest(shown, 1));
  const range = (bits) => (bits <= 1 ? String(bits) : `${2 ** (bits - 1)}` + (pitch > 60 && bits < 11 ? `–${2 ** bits - 1}` : "+"));
  return canvas(PLOT.width, 72, "Calls by their number of steps", shown.map((count, i) => {
    const height = 38 * Math.log1p(count) / top, centre = (i + 0.5) * pitch;
    return [
      svg("rect", { class: "area", x: i * pitch + 1, y: 54 - height, width: pitch - 2, height }),
      count > 0 && svg("text", { class: "middle", x: centre, y: 50 - height }, count.toLocaleString("en-US", { notation: "compact" })),
      svg("text", { class: "middle", x: centre, y: 68 }, range(first + i)),
    ];
  }));
}

function drawOperations(c) {
  const operations = (c.operations ?? []).filter((op) => op.calls > 0 || op.worst > 0);
  return operations.length > 0 && !c.native && panel("plot operations", "Steps per operation", operations.map((op) => [
    html("p", {}, html("b", {}, op.name), " ", html("span", { class: "faint" },
      [op.progress ? "measured " + op.progress : op.claim, "calls: " + number(op.calls),
        op.calls > 0 && `own steps: mean ${(op.steps / op.calls).toFixed(1)}, most ${number(op.longest)}`].filter(Boolean).join(" · "))),
    plotCost(op),
    op.histogram?.some((n) => n > 0) && plotHistogram(op.histogram),
  ]), html("p", { class: "faint" }, "The columns count calls by their own steps, on a logarithmic scale."));
}

function drawCoverage(c) {
  const gap = (text) => html("span", { class: "lacking" }, text);
  const outcome = (f, n) => (f.won || f.lost ? (n ? number(n) : gap("never")) : "");
  return c.failpoints?.length > 0 && panel("coverage", "Failpoint coverage",
    html("p", { class: "faint" }, (c.coverage ?? []).join(" · ")),
    html("div", { class: "scrolling" }, table(["failpoint", "kind", "source", ">hits", ">won", ">lost", ">kills", ">stalls"],
      c.failpoints.map((f) => [
        html("code", {}, f.name.replace(c.subject + "/", "")), f.kind, f.file && `${baseName(f.file)}:${f.line}`,
        f.hits ? number(f.hits) : gap("never"), outcome(f, f.won), outcome(f, f.lost),
        f.kills ? number(f.kills) : "", f.stalls ? number(f.stalls) : ""]))));
}
