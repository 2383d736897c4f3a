// Draws the linked structure at one step.

function arrowHeads() {
  return svg("defs", {}, ["plain", "edited", "marked", "hazard"].map((kind) =>
    svg("marker", { id: "head-" + kind, class: kind, viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 9, markerHeight: 9,
      markerUnits: "userSpaceOnUse", orient: "auto" }, svg("path", { d: "M0 0L10 5L0 10z" }))));
}

// route returns a link's path, and a point for its label.
function route(from, to) {
  const middle = (from.top + from.bottom) / 2, between = (from.centre + to.centre) / 2;
  if (from.row !== to.row) {
    const [y1, y2] = from.row < to.row ? [from.bottom, to.top] : [from.top, to.bottom];
    const [x1, x2, y] = [from.right - 8, to.centre, (y1 + y2) / 2];
    return { d: `M${x1} ${y1}C${x1} ${y} ${x2} ${y} ${x2} ${y2}`, x: x2, y: y2 + (y2 < y1 ? 24 : -14) };
  }
  if (to.column === from.column + 1) return { d: `M${from.right} ${middle}H${to.left}`, x: between, y: from.bottom + 13 };
  if (to.column === from.column - 1) return arc(from, to, 28);
  return arc(from, to, Math.min(26 + 6 * Math.abs(to.column - from.column), NODE.arcs - 6));
}

function arc(from, to, depth) {
  const x1 = from.centre + 9, x2 = to.centre - 9, y = from.bottom;
  return { d: `M${x1} ${y}C${x1} ${y + depth} ${x2} ${y + depth} ${x2} ${y}`, x: (x1 + x2) / 2, y: y + 0.75 * depth + 13 };
}

// closesCycle reports whether following links from link.to leads back to the node.
function closesCycle(picture, node, link) {
  const reached = new Set([link.to]);
  for (const name of reached) {
    for (const { to } of picture.nodes.find((other) => other.name === name)?.links ?? []) reached.add(to);
  }
  return reached.has(node.name);
}

function linkKind(picture, node, link) {
  if (link.edited) return ["edited", closesCycle(picture, node, link) ? "spliced" : "edited"];
  if (link.marked) return ["marked", "marked"];
  if (link.to && isRecord(node.name) && !isRecord(link.to)) {
    return ["hazard", picture.nodes.find((other) => other.name === link.to)?.state === "retired" ? "pins" : ""];
  }
  return ["plain", link.tag ? "#" + link.tag : ""];
}

function drawLink(picture, layout, node, link) {
  const from = layout.boxes.get(node.name), middle = (from.top + from.bottom) / 2;
  const [kind, label] = linkKind(picture, node, link);
  const drawn = picture.nodes.some((other) => other.name === link.to);
  // A nil link ends in a bar, and one that leaves the picture in dots.
  const stub = link.to ? `M${from.right} ${middle}h4m3 0h3m3 0h3` : `M${from.right} ${middle}h11m0 -6v12`;
  const path = drawn ? route(from, layout.boxes.get(link.to)) : { d: stub, x: from.right + 8, y: from.bottom + 13 };
  return svg("g", { class: "link " + kind },
    svg("title", {}, `${node.name}.${link.name} → ${link.to ?? "nil"}`),
    svg("path", { d: path.d, "marker-end": drawn ? `url(#head-${kind})` : undefined }),
    label && svg("text", { x: path.x, y: path.y }, label));
}

function drawNode(layout, node, touched) {
  const box = layout.boxes.get(node.name);
  const line = (text, i, kind) => svg("text", { class: kind, x: box.centre, y: box.top + 17 + i * NODE.line }, text);
  const fields = nodeLines(node), marked = (node.links ?? []).some((link) => link.marked);
  return svg("g", { class: classes("node " + (node.state ?? ""), { touched, marked, record: isRecord(node.name) }) },
    svg("title", {}, [node.type, node.name, ...(node.fields ?? [])].join(" ")),
    svg("rect", { x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top, rx: 6 }),
    line(node.name, 0, "name"),
    fields.map((field, i) => line(field, i + 1, "field")),
    node.state && line(node.state, fields.length + 1, "state"));
}

function rootText(layout, root) {
  return layout.labels.get(root.name) + (root.marked ? " ✕" : "") + (root.tag ? " #" + root.tag : "");
}

function drawRoots(picture, layout, node) {
  const box = layout.boxes.get(node.name);
  const roots = (picture.roots ?? []).filter((root) => root.to === node.name).slice(0, NODE.pills);
  return roots.map((root, i) => {
    const text = rootText(layout, root), width = text.length * CHAR + 12, y = box.top - 8 - (i + 1) * NODE.pill;
    const runner = ["hare", "tortoise"].find((name) => root.name.split(".").pop() === name);
    return svg("g", { class: "root " + (runner ?? "") },
      svg("title", {}, root.name),
      i === 0 && svg("path", { d: `M${box.centre - 5} ${box.top - 10}l5 8l5 -8z` }),
      svg("rect", { x: box.centre - width / 2, y, width, height: NODE.pill - 2, rx: 9 }),
      svg("text", { x: box.centre, y: y + 13 }, text));
  });
}

// drawPicture draws a picture, and lights up the nodes that the event's text names.
function drawPicture(picture, layout, eventText) {
  const nodes = picture.nodes ?? [], named = new Set(eventText.match(/\b[a-z]\d+\b/g));
  const loose = (picture.roots ?? []).filter((root) => !nodes.some((node) => node.name === root.to));
  const values = [...loose.map((root) => `${rootText(layout, root)}=${root.to ?? "nil"}`), ...(picture.fields ?? [])];
  return [
    layout.boxes.size > 0 && canvas(layout.width, layout.height, "The linked structure at this step", arrowHeads(),
      nodes.map((node) => (node.links ?? []).map((link) => drawLink(picture, layout, node, link))),
      nodes.map((node) => [drawNode(layout, node, named.has(node.name)), drawRoots(picture, layout, node)])),
    html("p", { class: "values" }, values.map((value) => html("code", {}, value)), picture.more && "The structure goes on beyond these nodes."),
  ];
}
