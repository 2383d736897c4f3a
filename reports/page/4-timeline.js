// Draws a trace twice: as lanes that show which calls overlap, and as a list of steps.

const LANE = { height: 46, bar: 14, least: 12, most: 72, width: 1000, margin: 60 };
const MARKS = { fault: "✖", violation: "✖", parked: "‖" };

// Timers and the clock act on no thread.
const threadName = (trace, thread) => (thread < 0 ? "" : trace.threads?.[thread] ?? "T" + thread);
const callText = (call) => call.text + (call.result ? " = " + call.result : "");
const inConflict = (trace, call) => (trace.conflict ?? []).includes(call);
const lostCAS = (event) => event.type === "step" && event.text.endsWith("  failed");

function activeThreads(trace) {
  return [...new Set(trace.events.filter((e) => e.type !== "gap").map((e) => e.thread))].sort((a, b) => a - b);
}

function eventClasses(trace, event) {
  const conflict = ["call", "return"].includes(event.type) && inConflict(trace, event.call);
  return classes(event.type, { blame: event.blame || conflict, aba: event.aba, lap: event.lap, lost: lostCAS(event) });
}

function eventText(trace, event) {
  const text = event.type === "return" ? `${trace.calls?.[event.call]?.text ?? ""} returns ${event.text}` : event.text;
  return [MARKS[event.type] ?? (event.lap ? "↻" : ""), text, event.aba ? " ABA" : ""].join(" ").trim();
}

// spans returns the first and last event of each call. A pending one lasts to the end.
function spans(trace) {
  const found = new Map();
  trace.events.forEach((event, i) => {
    if (trace.calls?.[event.call]) found.set(event.call, [found.get(event.call)?.[0] ?? i, i]);
  });
  return [...found].map(([call, [first, last]]) => [call, first, trace.calls[call].pending ? trace.events.length - 0.6 : last]);
}

// drawLanes returns the lanes, and a function that moves their cursor to an event.
function drawLanes(trace, select) {
  const threads = activeThreads(trace), count = trace.events.length;
  const pitch = Math.min(Math.max(LANE.width / count, LANE.least), LANE.most), height = threads.length * LANE.height + 6;
  const x = (i) => 4 + (i + 0.5) * pitch, y = (thread) => threads.indexOf(thread) * LANE.height + 32;
  const cursor = svg("rect", { class: "cursor", y: 0, width: pitch, height, rx: 4 });
  const calls = spans(trace), width = x(count) + LANE.margin;
  const bars = calls.map(([index, first, last]) => {
    const call = trace.calls[index], length = (last - first + 0.8) * pitch, left = x(first - 0.4);
    const next = calls.find(([other, start]) => start > first && trace.calls[other].thread === call.thread);
    const room = (next ? x(next[1] - 0.6) : width) - left;
    return svg("g", { class: classes("bar", { pending: call.pending, blame: inConflict(trace, index) }) },
      svg("rect", { x: left, y: y(call.thread) - LANE.bar / 2, width: length, height: LANE.bar, rx: LANE.bar / 2 }),
      svg("text", { x: left + 2, y: y(call.thread) - 12 }, clip(callText(call), Math.floor(room / CHAR))));
  });
  const marks = trace.events.map((event, i) => svg("g", { class: "mark " + eventClasses(trace, event), click: () => select(i) },
    svg("title", {}, eventText(trace, event)),
    svg("rect", { class: "target", x: x(i - 0.5), y: 0, width: pitch, height }),
    event.type === "gap" && svg("path", { d: `M${x(i)} 0V${height}` }),
    event.type === "step" && svg("circle", { cx: x(i), cy: y(event.thread), r: event.blame || event.aba ? 6 : 4 }),
    MARKS[event.type] && svg("text", { x: x(i), y: y(event.thread) + 6 }, MARKS[event.type])));
  const rails = threads.map((thread) => svg("path", { class: "rail", d: `M0 ${y(thread)}H${width}` }));
  const scroller = html("div", { class: "scroller" }, canvas(width, height, "A lane for each thread", cursor, rails, bars, marks));
  const names = html("div", { class: "names" }, threads.map((thread) => html("div", {}, threadName(trace, thread))));
  return [html("div", { class: "lanes" }, names, scroller), (i) => {
    cursor.setAttribute("x", x(i - 0.5));
    scroller.scrollLeft = x(i) - scroller.clientWidth / 2;
  }];
}

// drawSteps returns the list of steps, and a function that highlights an event.
function drawSteps(trace, select) {
  const threads = activeThreads(trace), lone = threads.length === 1, indented = threads.length <= 4;
  // Lanes overlap: a row holds one event, so its text may run on under the next thread's name.
  const cell = (event) => {
    const named = !indented && event.type !== "gap" && html("b", { class: "who" }, threadName(trace, event.thread));
    const element = html("div", { class: "lane" }, named, html("span", {}, eventText(trace, event)));
    if (indented && event.type !== "gap") element.style.setProperty("--lane", threads.indexOf(event.thread));
    return element;
  };
  const list = table([">step", "", ...(lone ? [">failpoint"] : []), ">source"], trace.events.map((event) => [
    event.type === "step" && !event.soft ? event.step : "", cell(event),
    ...(lone ? [event.failpoint] : []), event.file && `${event.file.startsWith("algos/") ? baseName(event.file) : event.file}:${event.line}`]));
  replace(list.tHead.rows[0].cells[1], indented && threads.map((thread) => html("div", { class: "heading" }, threadName(trace, thread))));
  const rows = [...list.tBodies[0].rows];
  rows.forEach((row, i) => fill(row, { class: eventClasses(trace, trace.events[i]), click: () => select(i) }, []));
  const box = html("div", { class: "steps scrolling" }, list);
  box.style.setProperty("--gaps", Math.max(threads.length - 1, 1));
  return [box, (i) => {
    box.querySelector("[aria-current]")?.removeAttribute("aria-current");
    rows[i].setAttribute("aria-current", "step");
    reveal(box, rows[i]);
  }];
}

function drawConflict(trace) {
  const calls = (trace.conflict ?? []).map((index) => trace.calls[index]).filter(Boolean);
  return calls.length > 0 && panel("conflict", "Calls that cannot be ordered",
    html("p", { class: "faint" }, "No order that respects their timing gives these results."),
    table(["thread", "call", "returned", ">steps"], calls.map((call) => [
      threadName(trace, call.thread) + (call.drain ? " (drain)" : ""), html("code", {}, call.text),
      call.pending ? "never" : html("code", {}, call.result), call.first && [...new Set([call.first, call.last])].join("–")])));
}
