// Shows the goroutines of an ordinary test: what each one is, and who waits for whom.

const WAITS = { box: 30, pitch: 44, gap: 90, margin: 70 };
const positionText = (p) => (p?.file ? `${p.file}:${p.line}` : "");

// drawWaits draws an arrow from each goroutine to what it waits on, and from that to whoever holds it up.
function drawWaits(trace) {
  const all = trace.goroutines, waiting = all.flatMap((g, i) => (g.waits ? [i] : []));
  if (waiting.length === 0) return null;
  const shown = [...new Set([...waiting, ...waiting.flatMap((i) => all[i].for ?? [])])].filter((i) => all[i]);
  const name = (i) => clip(`${threadName(trace, i)} ${all[i].function}`, 36), wait = (i) => clip(all[i].waits, 56);
  const widthOf = (texts) => greatest(texts.map((text) => text.length)) * CHAR + 20;
  const left = widthOf(shown.map(name)), right = widthOf(waiting.map(wait)), from = left + WAITS.gap;
  const y = (i) => shown.indexOf(i) * WAITS.pitch + 4 + WAITS.box / 2;
  const box = (kind, x, width, i, text) => svg("g", { class: kind },
    svg("rect", { x, y: y(i) - WAITS.box / 2, width, height: WAITS.box, rx: kind === "awaited" ? WAITS.box / 2 : 4 }),
    svg("text", { x: x + 10, y: y(i) + 4 }, text));
  const arrow = (kind, d) => svg("path", { class: kind, d, "marker-end": `url(#${kind})` });
  const head = (id) => svg("marker", { id, class: id, viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" },
    svg("path", { d: "M0 0L8 4L0 8z" }));
  return canvas(from + right + 2, shown.length * WAITS.pitch, "Who waits for whom", head("on"), head("behind"),
    shown.map((i) => box("goroutine", 1, left, i, name(i))),
    waiting.map((i) => [
      box("awaited", from, right, i, wait(i)), arrow("on", `M${left + 1} ${y(i) - 4}H${from}`),
      (all[i].for ?? []).filter((j) => all[j]).map((j) => arrow("behind", `M${from} ${y(i) + 5}L${left + 2} ${y(j) + 7}`)),
    ]));
}

function drawGoroutines(trace) {
  if (!trace.goroutines?.length) return null;
  const waits = drawWaits(trace);
  return [
    waits && panel("waits", "Who waits for whom", waits,
      trace.goroutines.some((g) => g.for) && html("p", { class: "faint" }, "A red arrow goes to the goroutine that must act first.")),
    panel("goroutines", "Goroutines", table(["", "function", "started at", "holds", "stack"], trace.goroutines.map((g, i) => [
      html("b", {}, threadName(trace, i)), [html("code", {}, g.function), g.ended && " (ended)"], html("code", {}, positionText(g.started)),
      (g.holds ?? []).map((lock) => html("div", {}, html("code", {}, lock))),
      (g.stack ?? []).map((frame) => html("div", {}, html("code", {}, `${frame.function} ${positionText(frame)}`)))]))),
  ];
}
