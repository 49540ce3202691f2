"use strict";
// The map: zooming, pointing at a site, and tracing its routes. Names only ever become text nodes.

const byId = (id) => document.getElementById(id);
const facts = JSON.parse(byId("facts").textContent);
const sites = facts.sites.map(([name, role, x, y, radius], id) => ({ id, name, role, x, y, radius }));
const map = byId("map");
const { width, height } = map.viewBox.baseVal;
const view = { x: 0, y: 0, z: 1 };
const DEEPEST = 1 / 64, REACH = 14, MOST_LABELS = 90, MOST_TRIED = 500, DRAGGED = 4;
const LONGEST = 26, ENDING = 8;
let featured = [];

function shape(tag, attributes) {
  const node = document.createElementNS(map.namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return node;
}

function pathThrough(paths, strokeWidth, kind = "") {
  const d = paths.map((path) => "M" + path.map((id) => `${sites[id].x} ${sites[id].y}`).join("L"));
  const node = shape("path", { class: `line ${kind}`, d: d.join("") });
  node.style.setProperty("--w", strokeWidth);
  return node;
}

// `paths` are lists of sites. With no site, the whole network shows again.
function trace(site, paths) {
  featured = site ? [...new Set([site.id, ...paths.flat().sort((a, b) => a - b)])].map((id) => sites[id]) : [];
  byId("traced").replaceChildren(...(site ? [pathThrough(paths, paths.length > 150 ? 1 : 2.2)] : []));
  map.classList.toggle("choosing", Boolean(site));
  if (site && !isInView(site)) look(site.x - (width * view.z) / 2, site.y - (height * view.z) / 2, view.z);
  else relabel();
}

function point(paths) {
  map.querySelector(".pointed")?.remove();
  if (paths) byId("traced").append(pathThrough(paths, 3.5, "pointed"));
}

function isInView({ x, y }) {
  return x >= view.x && y >= view.y && x <= view.x + width * view.z && y <= view.y + height * view.z;
}

// Labels are placed afresh for each view, clear of every provider and of each other.
const ruler = document.createElement("canvas").getContext("2d");
function relabel() {
  const { z } = view, [first] = featured, labels = [];
  const ring = first && shape("circle", { cx: first.x, cy: first.y, r: (first.radius + 6) * z });
  byId("chosen").replaceChildren(...(ring ? [ring] : []));
  const seen = first || z < 1 ? sites.filter(isInView) : [];
  const around = ({ x, y, radius }) => [x - radius * z, y - radius * z, x + radius * z, y + radius * z];
  const taken = seen.filter((site) => site.role !== "endsystem").map(around);
  const isFree = ([a, b, c, d]) =>
    isInView({ x: a, y: b }) && isInView({ x: c, y: d }) &&
    !taken.some((box) => box[0] < c && box[2] > a && box[1] < d && box[3] > b);
  const family = getComputedStyle(map).fontFamily;
  const crowded = seen.length > 2 * MOST_LABELS;
  const ranked = [...featured, ...seen].filter(isInView)
    .filter((site) => !crowded || z < 1 || site === first || site.role === "provider");
  for (const site of [...new Set(ranked)].slice(0, MOST_TRIED)) {
    if (labels.length === MOST_LABELS) break;
    const letters = [...site.name], bold = site.role === "provider" || site === first;
    if (letters.length > LONGEST) letters.splice(LONGEST - ENDING - 1, letters.length - LONGEST + 1, "…");
    const name = letters.join("");
    const size = bold && seen.length <= MOST_LABELS ? 13 : 11.5;
    ruler.font = `${bold ? 700 : 400} ${size}px ${family}`;
    const w = ruler.measureText(name).width * z, h = 1.3 * size * z;
    const away = (site.radius + (site === first ? 9 : 3)) * z;
    const box = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]]
      .map(([dx, dy]) => [site.x + dx * (away + w / 2) - w / 2, site.y + dy * (away + h / 2) - h / 2])
      .map(([x, y]) => [x, y, x + w, y + h])
      .find(isFree);
    if (!box) continue;
    taken.push(box);
    const at = { x: box[0], y: box[1] + 0.77 * h };
    labels.push(shape("text", { ...at, "font-size": size * z, class: bold ? "bold" : "" }));
    labels.at(-1).textContent = name;
  }
  byId("relabelled").replaceChildren(...labels);
}

function look(x, y, z) {
  const within = (value, most) => Math.max(0, Math.min(value, most));
  Object.assign(view, { x: within(x, width * (1 - z)), y: within(y, height * (1 - z)), z });
  map.setAttribute("viewBox", [view.x, view.y, width * z, height * z].join(" "));
  map.style.setProperty("--z", z);
  map.classList.toggle("zoomed", z < 1);
  relabel();
}

function zoom(factor, centre) {
  const z = Math.max(DEEPEST, Math.min(1, view.z * factor));
  const middle = { x: view.x + (width * view.z) / 2, y: view.y + (height * view.z) / 2 };
  const { x, y } = centre ?? featured.slice(0, 1).find(isInView) ?? middle;
  look(x - (width * z) / 2, y - (height * z) / 2, z);
}

function onCanvas(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
}

function nearest(event) {
  const { x, y } = onCanvas(event);
  let found = null, least = REACH * view.z;
  for (const site of sites) {
    const far = Math.hypot(site.x - x, site.y - y);
    if (far < least) [found, least] = [site, far];
  }
  return found;
}

function watchMap(choose) {
  const tip = byId("tip");
  let grip = null;
  map.onpointerdown = (event) => (grip = { at: onCanvas(event), event, moved: false });
  map.onpointerleave = () => (tip.hidden = true);
  map.onpointermove = (event) => {
    if (grip && event.buttons && view.z < 1) {
      const at = onCanvas(event);
      grip.moved ||= Math.hypot(event.clientX - grip.event.clientX, event.clientY - grip.event.clientY) > DRAGGED;
      if (grip.moved) look(view.x + grip.at.x - at.x, view.y + grip.at.y - at.y, view.z);
    }
    const site = event.buttons ? null : nearest(event), frame = map.getBoundingClientRect();
    map.classList.toggle("pointing", Boolean(site));
    tip.hidden = !site;
    tip.textContent = site?.name ?? "";
    tip.style.left = `${event.clientX - frame.left}px`;
    tip.style.top = `${event.clientY - frame.top}px`;
  };
  map.onclick = (event) => grip?.moved || choose(nearest(event));
  map.ondblclick = (event) => zoom(1 / 2, onCanvas(event));
  const [closer, further, whole] = byId("controls").querySelectorAll("button");
  closer.onclick = () => zoom(1 / 2);
  further.onclick = () => zoom(2);
  whole.onclick = () => look(0, 0, 1);
}
