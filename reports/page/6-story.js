// Shows one failure, and steps through its trace.

// NARROW_PICTURE is the widest picture that leaves room for the steps beside it.
const NARROW_PICTURE = 520;

// pictureAt returns the picture of an event, or else the latest before it, with a caveat.
function pictureAt(trace, index) {
  const event = trace.events.findLast((e, i) => i <= index && e.picture);
  const stale = event && event !== trace.events[index] && trace.events[index].type !== "call";
  return [trace.pictures[(event?.picture ?? 1) - 1], stale && `As last recorded, at step ${number(event.step)}.`];
}

// drawExcerpt shows an event's line among those around it, without their common indentation.
function drawExcerpt(trace, event) {
  const lines = [-3, -2, -1, 0, 1, 2, 3].map((n) => [event.line + n, trace.source?.[`${event.file}:${event.line + n}`]?.replaceAll("\t", "    ")])
    .filter(([, text]) => text !== undefined);
  const indent = Math.min(...lines.filter(([, text]) => text.trim()).map(([, text]) => text.search(/\S/)));
  return html("div", { class: "excerpt" }, lines.map(([line, text]) =>
    html("div", { class: classes("line", { here: line === event.line }) }, html("span", { class: "faint" }, line), html("code", {}, text.slice(indent)))));
}

function describeEvent(trace, event) {
  return [
    html("div", {},
      html("div", { class: "event " + eventClasses(trace, event) },
        event.type !== "gap" && html("b", {}, threadName(trace, event.thread) + " "), html("span", {}, eventText(trace, event))),
      html("p", { class: "faint" }, [positionText(event), event.failpoint].filter(Boolean).join(" · "))),
    drawExcerpt(trace, event),
  ];
}

// Stepper keeps every view of a trace on one event.
class Stepper {
  constructor(trace, bound) {
    this.trace = trace;
    this.layoutOf = layouts(trace.pictures ?? []);
    const select = (i) => this.go(i);
    const [lanes, moveLanes] = drawLanes(trace, select), [steps, moveSteps] = drawSteps(trace, select);
    const [plot, movePlot] = trace.garbage ? plotGarbage(trace.garbage, bound) : [null, () => {}];
    this.followers = [moveLanes, moveSteps, (i) => movePlot(trace.events[i].step)];
    this.position = html("span", { class: "position" });
    this.current = html("div", { class: "current", "aria-live": "polite" });
    this.structure = html("div", { class: "structure" });
    const beside = trace.pictures?.every((picture) => this.layoutOf(picture).width <= NARROW_PICTURE);
    this.element = [
      html("section", { class: "panel timeline" }, this.controls(), lanes, this.current,
        html("div", { class: classes("views", { beside }) }, trace.pictures && this.structure, steps)),
      drawGoroutines(trace), drawConflict(trace),
      plot && panel("plot garbage", "Garbage in this schedule", plot, drawPenalties(trace.penalties)),
    ];
  }

  controls() {
    const button = (label, name, key) => html("button", { "aria-label": name, title: name, click: () => this.press(key) }, label);
    return html("div", { class: "controls" },
      button("|◀", "First event", "Home"), button("◀", "Previous event", "ArrowLeft"),
      button("▶", "Next event", "ArrowRight"), button("▶|", "Last event", "End"), this.position,
      html("span", { class: "legend faint" }, "● step  ○ failed CAS  ✖ fault"),
      html("span", { class: "keys faint" }, html("kbd", {}, "←"), html("kbd", {}, "→"), " step ",
        html("kbd", {}, "f"), " next fault ", html("kbd", {}, "n"), html("kbd", {}, "p"), " case"));
  }

  // start goes to where the verdict points, or else to the end.
  start() {
    const events = this.trace.events, culprit = events.findLastIndex((e) => e.blame || e.aba);
    this.go(culprit >= 0 ? culprit : events.length - 1);
  }

  // press acts on a key, and reports whether it had a meaning.
  press(key) {
    const events = this.trace.events, notable = (e) => MARKS[e.type] || e.blame || e.aba;
    const later = events.findIndex((e, i) => i > this.index && notable(e));
    const fault = later >= 0 ? later : events.findIndex(notable);
    const target = {
      ArrowLeft: this.index - 1, k: this.index - 1, ArrowRight: this.index + 1, j: this.index + 1,
      Home: 0, End: events.length - 1, f: fault >= 0 ? fault : this.index,
    }[key];
    if (target !== undefined) this.go(target);
    return target !== undefined;
  }

  go(index) {
    const { events, pictures } = this.trace;
    this.index = Math.min(Math.max(index, 0), events.length - 1);
    const event = events[this.index];
    replace(this.position, `event ${this.index + 1} of ${events.length} · step ${number(event.step)}`);
    replace(this.current, describeEvent(this.trace, event));
    if (pictures) {
      const [picture, caveat] = pictureAt(this.trace, this.index);
      replace(this.structure, drawPicture(picture, this.layoutOf(picture), event.text), caveat && html("p", { class: "faint" }, caveat));
    }
    this.followers.forEach((follow) => follow(this.index));
  }
}

function drawCommand({ label, line }) {
  const code = html("code", {}, line);
  const copy = () => {
    getSelection().selectAllChildren(code);
    // Where the clipboard is refused, the command stays selected for the keyboard.
    navigator.clipboard?.writeText(line).catch(() => {});
  };
  return html("p", { class: "command" }, html("span", { class: "faint" }, label + ":"), code, html("button", { click: copy }, "Copy"));
}

const drawDetail = (text) => html("p", { class: "detail" }, text.split("\n").map((line) => html("span", {}, line.replaceAll("\t", "    "))));

// drawStory returns a failure's elements, and its stepper if it has a trace.
function drawStory(story, bound) {
  const stepper = story.trace?.events?.length > 0 ? new Stepper(story.trace, bound) : null;
  const sentences = [...(story.trace?.loops ?? []).map((loop) => loop.text), ...(story.details ?? [])];
  return [[
    sentences.map(drawDetail),
    html("div", { class: "origin" }, story.commands?.map(drawCommand), html("p", { class: "faint" }, story.provenance.join(" · "))),
    stepper?.element,
  ], stepper];
}
