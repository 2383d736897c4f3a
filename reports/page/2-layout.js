// Places the nodes of a trace's pictures. As far as they fit, nodes keep their
// places from step to step, so that only what changed moves.

// A row wraps at MAX_WIDTH, from which the page can shrink it and leave it legible.
const MAX_WIDTH = 1400;
// MAX_STEADY is the most nodes that are given places for a whole trace.
const MAX_STEADY = 36;
const NODE = { gap: 30, line: 15, pill: 20, arcs: 62, margin: 14, fields: 3, pills: 4 };

const isRecord = (name) => name.startsWith("r");

// rootLabels shortens the roots' paths as far as they stay distinct.
function rootLabels(pictures) {
  const names = [...new Set(pictures.flatMap((p) => (p.roots ?? []).map((root) => root.name)))];
  const last = (name) => name.split(".").pop();
  const indexed = (name) => name.split(".")
    .filter((part, i, parts) => part.includes("[") || i >= parts.length - (name.includes("[") ? 1 : 2)).join(".");
  const unique = (shorten, name) => names.every((other) => other === name || shorten(other) !== shorten(name));
  const label = (name) => {
    const bare = unique(last, name) && !last(name).includes("[") && name.split(".").length <= 2;
    return clip(bare ? last(name) : unique(indexed, name) ? indexed(name) : name, 26);
  };
  return new Map(names.map((name) => [name, label(name)]));
}

// chainOrder lists the nodes so that a link mostly leads to the right-hand neighbour.
function chainOrder(pictures) {
  const order = [];
  for (const picture of pictures) {
    for (const node of picture.nodes ?? []) {
      for (const { to } of node.links ?? []) {
        if (!to || to === node.name || isRecord(to) !== isRecord(node.name)) continue;
        if (!order.includes(node.name)) order.splice(order.includes(to) ? order.indexOf(to) : order.length, 0, node.name);
        if (!order.includes(to)) order.splice(order.indexOf(node.name) + 1, 0, to);
      }
    }
  }
  const drawn = new Set(pictures.flatMap((p) => (p.nodes ?? []).map((node) => node.name)));
  return [...new Set([...order.filter((name) => drawn.has(name)), ...drawn])];
}

function nodeLines(node) {
  const fields = (node.fields ?? []).map((field) => clip(field.replace(/^[^=]*\./, ""), 20));
  return fields.length > NODE.fields ? [...fields.slice(0, NODE.fields - 1), "…"] : fields;
}

// measure returns the room that each node needs in any of the pictures.
function measure(pictures, labels) {
  const needs = new Map();
  for (const picture of pictures) {
    for (const node of picture.nodes ?? []) {
      const lines = [node.name, ...nodeLines(node), ...(node.state ? [node.state] : [])];
      const pills = (picture.roots ?? []).filter((root) => root.to === node.name).map((root) => labels.get(root.name));
      const before = needs.get(node.name) ?? { width: 44, room: 0, lines: 0, pills: 0 };
      needs.set(node.name, {
        width: greatest(lines.map((line) => line.length * CHAR + 12), before.width),
        room: greatest(pills.map((pill) => pill.length * CHAR + 18 - NODE.gap), before.room),
        lines: Math.max(before.lines, lines.length),
        pills: Math.max(before.pills, Math.min(pills.length, NODE.pills)),
      });
    }
  }
  return needs;
}

function wrapRow(names, needs) {
  const rows = [];
  let used = Infinity;
  for (const name of names) {
    const { width, room } = needs.get(name), slot = Math.max(width, room) + NODE.gap;
    if (used + slot > MAX_WIDTH) {
      rows.push([]);
      used = 0;
    }
    rows.at(-1).push(name);
    used += slot;
  }
  return rows;
}

// layOut gives each node a box: nodes in rows, and records in rows below them.
function layOut(pictures) {
  const labels = rootLabels(pictures), needs = measure(pictures, labels), order = chainOrder(pictures);
  const rows = [order.filter((name) => !isRecord(name)), order.filter(isRecord)].flatMap((names) => wrapRow(names, needs));
  const layout = { labels, boxes: new Map(), width: 0, height: NODE.margin };
  rows.forEach((names, row) => {
    const most = (key) => greatest(names.map((name) => needs.get(name)[key]));
    const y = layout.height + Math.max(most("pills"), 1) * NODE.pill + 10, height = most("lines") * NODE.line + 12;
    let x = NODE.margin;
    names.forEach((name, column) => {
      const { width, room } = needs.get(name), slot = Math.max(width, room);
      const centre = x + slot / 2 + NODE.gap / 2;
      layout.boxes.set(name, { row, column, centre, left: centre - width / 2, right: centre + width / 2, top: y, bottom: y + height });
      x += slot + NODE.gap;
    });
    layout.width = Math.max(layout.width, x + 2 * NODE.gap);
    layout.height = y + height + NODE.arcs;
  });
  return layout;
}

// layouts returns a function that gives the layout of one of the pictures.
function layouts(pictures) {
  const names = new Set(pictures.flatMap((p) => (p.nodes ?? []).map((node) => node.name)));
  const shared = names.size <= MAX_STEADY ? layOut(pictures) : null;
  return (picture) => shared ?? layOut([picture]);
}
