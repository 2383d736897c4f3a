// The files of this folder are joined in order of name into one script.
// This one builds elements. Data only ever enters the page as text nodes and attributes.
"use strict";

const SVG_NS = "http://www.w3.org/2000/svg";
// CHAR is the width of a character of the monospace type in drawings.
const CHAR = 7.3;

// plain spells out control characters, and those that would reorder a line.
function plain(text) {
  return String(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) =>
    c === "\n" ? "\\n" : "\\u{" + c.codePointAt(0).toString(16) + "}");
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child instanceof Node) element.append(child);
    else if (child || child === 0) element.append(plain(child));
  }
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS(SVG_NS, tag), attributes, children);
}

function canvas(width, height, label, ...children) {
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, children);
}

function replace(element, ...children) {
  element.replaceChildren();
  fill(element, {}, children);
}

function classes(always, conditional) {
  return [always, ...Object.keys(conditional).filter((name) => conditional[name])].join(" ");
}

// table makes a table. A heading that starts with ">" aligns its column to the right.
function table(headings, rows) {
  const align = (i) => ({ class: headings[i].startsWith(">") ? "figure" : undefined });
  return html("table", {},
    html("thead", {}, html("tr", {}, headings.map((text, i) => html("th", align(i), text.replace(/^>/, ""))))),
    html("tbody", {}, rows.map((cells) => html("tr", {}, cells.map((cell, i) => html("td", align(i), cell))))));
}

function panel(name, title, ...children) {
  return html("section", { class: "panel " + name }, html("h3", {}, title), children);
}

// reveal scrolls a box, and never the page, until an element of it can be seen.
function reveal(box, element) {
  const outer = box.getBoundingClientRect(), inner = element.getBoundingClientRect(), margin = 40;
  box.scrollTop += Math.min(inner.top - outer.top - margin, 0) || Math.max(inner.bottom - outer.bottom + margin, 0);
}

const number = (n) => (n ?? 0).toLocaleString("en-US");
const clip = (text, length) => (text.length > length ? text.slice(0, Math.max(length - 1, 0)) + "…" : text);
const greatest = (values, least = 0) => values.reduce((a, b) => Math.max(a, b), least);
const baseName = (file) => file.split(/[\\/]/).pop();
