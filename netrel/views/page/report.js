"use strict";
// Names from the user's files are only ever set as text.

const SVG = "http://www.w3.org/2000/svg";
const PAGE = 200; // rows added at a time, so that a large table opens at once
const NEIGHBOURS = 9;

function svgElement(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function ring(group, parent) {
  const { x, y, width, height } = group.getBBox();
  return svgElement(parent, "rect", { x: x - 3, y: y - 3, width: width + 6, height: height + 6, rx: 5, class: "marker" });
}

class Viewer {
  constructor(figure) {
    this.figure = figure;
    this.svg = figure.querySelector(":scope > svg");
    const { x, y, width, height } = this.svg.viewBox.baseVal;
    this.whole = { x, y, width, height };
    this.svg.style.aspectRatio = Math.min(Math.max(width / height, 1), 4);
    this.svg.style.maxHeight = `min(78vh, ${Math.max(1.6 * height, 160)}px)`; // a small circuit is not blown up
    this.show(this.firstView());
    for (const button of figure.querySelectorAll("button")) {
      const factor = Number(button.dataset.zoom);
      button.onclick = () => (factor ? this.zoom(factor, this.middle()) : this.show(this.whole));
    }
    // The wheel zooms only with Ctrl or after a click, or the page could not be scrolled past the picture.
    this.svg.addEventListener("wheel", (event) => {
      if (!(event.ctrlKey || this.active)) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, this.pointAt(event));
    }, { passive: false });
    this.svg.onpointerleave = () => (this.active = false);
    this.svg.onpointerdown = (event) => {
      this.active = true;
      this.grip = this.pointAt(event);
      this.svg.setPointerCapture(event.pointerId);
    };
    this.svg.onpointerup = () => (this.grip = null);
    this.svg.onpointermove = (event) => {
      if (!this.grip) return;
      const point = this.pointAt(event);
      this.show({ ...this.view, x: this.view.x + this.grip.x - point.x, y: this.view.y + this.grip.y - point.y });
    };
  }

  // A very long or very tall picture would be a hairline, so it starts with a readable part.
  firstView() {
    const { width, height } = this.whole;
    if (width > 2400 && width > 8 * height) return { x: 0, y: 0, width: Math.max(1400, 4 * height), height };
    if (height > 1600 && height > 3 * width) {
      const part = Math.max(800, width);
      return { x: 0, y: (height - part) / 2, width, height: part };
    }
    return this.whole;
  }

  show(view) {
    this.view = view;
    this.svg.setAttribute("viewBox", `${view.x} ${view.y} ${view.width} ${view.height}`);
  }

  middle() {
    return { x: this.view.x + this.view.width / 2, y: this.view.y + this.view.height / 2 };
  }

  pointAt(event) {
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  zoom(factor, about) {
    const { x, y, width, height } = this.view;
    this.show({
      x: about.x + (x - about.x) / factor,
      y: about.y + (y - about.y) / factor,
      width: width / factor,
      height: height / factor,
    });
  }

  // Ring an element, or its copies, and bring it to the middle. Returns whether it is in this picture.
  find(name) {
    for (const marker of this.svg.querySelectorAll(".marker")) marker.remove();
    const found = [...this.svg.querySelectorAll("g[data-names]")].filter((group) =>
      group.dataset.names.split("\n").includes(name));
    const markers = found.map((group) => ring(group, group.parentNode).getBoundingClientRect());
    if (!markers.length) return false;
    const corner = (pick, across, down) =>
      this.pointAt({ clientX: pick(...markers.map((each) => each[across])), clientY: pick(...markers.map((each) => each[down])) });
    const first = corner(Math.min, "left", "top");
    const last = corner(Math.max, "right", "bottom");
    const width = Math.max(Math.min(this.whole.width, 600), last.x - first.x + 60);
    const height = Math.max(Math.min(this.whole.height, 300), last.y - first.y + 60);
    const inside = (middle, size, whole) => Math.max(Math.min(middle - size / 2, whole - size), 0);
    const x = inside((first.x + last.x) / 2, width, this.whole.width);
    this.show({ x, y: inside((first.y + last.y) / 2, height, this.whole.height), width, height });
    return true;
  }
}

// Draws any gate between what it reads and what reads it, for designs too large to picture whole.
class Neighbours {
  constructor(data, choose) {
    Object.assign(this, { data, choose, figure: document.getElementById("neighbours") });
    this.activity = data.words; // the first two figures are the activities
  }

  readersOf(row) {
    return this.data.pins.flatMap((pins, reader) => (pins.includes(row) ? [reader] : []));
  }

  show(row) {
    const svg = this.figure.querySelector("svg");
    const sides = [this.data.pins[row], this.readersOf(row)].map((items) =>
      items.length > NEIGHBOURS ? [...items.slice(0, NEIGHBOURS - 1), `${items.length - NEIGHBOURS + 1} more`] : items);
    const height = 46 * Math.max(sides[0].length, sides[1].length, 1) + 16;
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 760 ${height}`);
    sides.forEach((items, side) => items.forEach((item, rank) => {
      const x = side ? 620 : 140;
      const y = height / 2 + 46 * (rank - (items.length - 1) / 2);
      const d = `M ${x} ${y} C ${(x + 380) / 2} ${y} ${(x + 380) / 2} ${height / 2} 380 ${height / 2}`;
      svg.prepend(svgElement(svg, "path", { d, fill: "none", stroke: "#555" }));
      this.drawGate(svg, item, x, y);
    }));
    this.drawGate(svg, row, 380, height / 2);
    this.figure.querySelector("figcaption").textContent =
      `${this.data.rows[row][0]} in the original netlist, between what it reads and what reads it. Click a gate to move on.`;
    this.figure.hidden = false;
    ring(svg.lastChild, svg.lastChild);
  }

  drawGate(svg, item, x, y) {
    const group = svgElement(svg, "g", { transform: `translate(${x} ${y})`, "text-anchor": "middle" });
    const cells = typeof item === "number" ? this.data.rows[item] : null;
    if (cells) {
      const activity = cells[this.activity] + cells[this.activity + 1];
      const [, fill, ink] = this.data.shades.find(([top]) => activity <= top) ?? this.data.shades.at(-1);
      group.innerHTML = this.data.symbols[cells[1]].replaceAll('"@fill"', `"${fill}"`).replaceAll('"@ink"', `"${ink}"`);
      group.dataset.row = item;
      group.onclick = () => this.choose(item);
    }
    svgElement(group, "text", { y: cells ? 24 : -4 }).textContent = cells ? cells[0] : item;
  }
}

class ElementTable {
  constructor(data, viewers) {
    Object.assign(this, { data, viewers, table: document.getElementById("elements") });
    this.order = data.rows.map((_, row) => row);
    this.neighbours = data.pins ? new Neighbours(data, (row) => this.choose(row)) : null;
    this.search = document.getElementById("search");
    this.more = document.getElementById("more");
    data.columns.forEach((title, column) => {
      const heading = this.table.tHead.rows[0].appendChild(document.createElement("th"));
      heading.className = column < data.words ? "" : "figure";
      heading.appendChild(document.createElement("button")).textContent = title;
      heading.onclick = () => this.sort(column, heading);
    });
    this.search.oninput = () => this.filter();
    this.more.onclick = () => this.extend();
    this.filter();
  }

  sort(column, heading) {
    const isWords = column < this.data.words;
    const previous = heading.getAttribute("aria-sort");
    const rising = previous ? previous === "descending" : isWords;
    for (const other of this.table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const compare = isWords ? new Intl.Collator("en", { numeric: true }).compare : (first, second) => first - second;
    const rows = this.data.rows;
    this.order.sort((first, second) => (rising ? 1 : -1) * compare(rows[first][column], rows[second][column]));
    this.filter();
  }

  filter() {
    this.table.parentNode.scrollTop = 0;
    const wanted = this.search.value.trim().toLowerCase();
    const { rows, words } = this.data;
    const has = (cell, column) => column < words && cell.toLowerCase().includes(wanted);
    this.matches = wanted ? this.order.filter((row) => rows[row].some(has)) : this.order;
    this.table.tBodies[0].replaceChildren();
    this.extend();
  }

  extend() {
    const body = this.table.tBodies[0];
    for (const row of this.matches.slice(body.rows.length, body.rows.length + PAGE)) {
      const line = body.insertRow();
      line.tabIndex = 0;
      line.dataset.row = row;
      line.onclick = () => this.choose(row);
      line.onkeydown = (event) => event.key === "Enter" && this.choose(row);
      for (const value of this.data.rows[row]) {
        const cell = line.insertCell();
        const isFigure = typeof value === "number";
        cell.className = isFigure ? "figure" : "";
        const isSmall = isFigure && value && Math.abs(value) < 0.01;
        cell.textContent = isSmall ? value.toExponential(3).replace(/e-(\d)$/, "e-0$1") : value;
      }
    }
    this.more.hidden = body.rows.length >= this.matches.length;
    const count = (number) => number.toLocaleString("en");
    document.getElementById("count").textContent =
      `${count(this.matches.length)} of ${count(this.data.rows.length)} match` +
      (this.more.hidden ? "" : `; ${count(body.rows.length)} shown`);
  }

  choose(row) {
    for (const line of this.table.tBodies[0].rows) line.classList.toggle("chosen", Number(line.dataset.row) === row);
    const showing = this.viewers.filter((viewer) => viewer.find(this.data.rows[row][0]));
    this.neighbours?.show(row);
    (this.neighbours ?? showing[0])?.figure.scrollIntoView({ block: "nearest" });
  }
}

const viewers = [...document.querySelectorAll(".viewer")].map((figure) => new Viewer(figure));
const tableData = document.getElementById("table-data");
if (tableData) new ElementTable(JSON.parse(tableData.textContent), viewers);
