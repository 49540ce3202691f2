// The panel that tells of the chosen site, and the buttons that unfold tables.

const MOST_LISTED = 200, ROUTE_ENDS = 3;
const routes = new Map(facts.routes.map((path, k) => [`${path[0]} ${path.at(-1)}`, k]));
const members = new Map();
for (const [id, home] of Object.entries(facts.home)) {
  if (!members.has(home)) members.set(home, []);
  members.get(home).push(Number(id));
}
const accessOf = new Map(facts.access.map((link) => [link[0], link]));

const number = (value) =>
  value.toLocaleString("en", value < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });
const traffic = (value) => `${number(value)} ${facts.units.traffic}`.trim();
const money = (value) => `${number(value)} ${facts.units.cost}`.trim();

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children.filter(Boolean));
  return node;
}

function siteButton(id) {
  return Object.assign(element("button", sites[id].name), { type: "button", onclick: () => choose(sites[id]) });
}

// A row has a site, lines of small print, numbers, and the paths to stress while it is pointed at.
function list(title, headings, rows, count = rows.length) {
  if (!rows.length) return [];
  const figure = (tag, words) => Object.assign(element(tag, words), { className: "n" });
  const body = rows.slice(0, MOST_LISTED).map(({ id, notes, numbers, paths }) => {
    const name = element("td", siteButton(id), ...notes.map((note) => element("small", note)));
    const row = element("tr", name, ...numbers.map((value) => figure("td", number(value))));
    return Object.assign(row, { onpointerenter: () => point(paths), onpointerleave: () => point(null) });
  });
  const head = element("tr", element("th", "To"), ...headings.map((words) => figure("th", words)));
  const part = body.length < count ? `: the top ${body.length} of ${number(count)}` : "";
  return [element("h4", title + part), element("table", element("thead", head), element("tbody", ...body))];
}

function routeBetween(a, b) {
  if (a === b) return { path: [a], delay: 0 };
  const k = routes.get(`${a} ${b}`);
  return { path: facts.routes[k], delay: facts.routeDelay ? facts.routeDelay[k] : 0 };
}

function routeInWords(stops) {
  const names = stops.map((stop) => sites[stop].name), between = names.length - 2 * ROUTE_ENDS;
  if (between > 2) names.splice(ROUTE_ENDS, between, `${between} more`);
  return names.join(" › ");
}

// `homeOf` gives the provider at which a site's traffic enters the backbone.
function routeRows(id, partners, homeOf, accessDelay) {
  const describe = (from, to) => {
    const { path, delay } = routeBetween(homeOf(from), homeOf(to));
    const parts = [accessDelay ? accessDelay[from] : 0, delay, accessDelay ? accessDelay[to] : 0];
    const timed = (accessDelay || facts.routeDelay) && !parts.includes(null);
    const time = timed ? ` (${number(parts[0] + parts[1] + parts[2])} ms)` : "";
    const words = (stops) => routeInWords(stops) + time;
    return { path: [from, ...path, to], words: words(path), turned: words([...path].reverse()) };
  };
  return partners.map(([other, out, back]) => {
    const there = out ? describe(id, other) : null, home = back ? describe(other, id) : null;
    const notes = [there?.words, home && home.turned !== there?.words && `back: ${home.words}`];
    const paths = [there, home].filter(Boolean).map((way) => way.path);
    return { id: other, notes: notes.filter(Boolean), numbers: [out, back], paths };
  });
}

function asEndsystem(id) {
  const home = facts.home[id], link = accessOf.get(id), [count, ...partners] = facts.partners[id] ?? [0];
  const where = home === id ? ["Attached to its own provider"] : ["Attached to ", siteButton(home)];
  const before = id in facts.before ? `, in place of ${facts.before[id]}` : "";
  const terms = link ? ` Access: ${facts.terms[link[5]]}, for ${money(link[4])}.` : "";
  const rows = routeRows(id, partners, (site) => facts.home[site], facts.accessDelay);
  return {
    lead: [element("p", ...where, `${before}.${terms}`)],
    lists: list("Its traffic and routes", ["Out", "Back"], rows, count),
    paths: [[id, home], ...rows.flatMap((row) => row.paths)],
  };
}

function asProvider(id) {
  const [fee, load, capacity, relayed, interrupted, cutOff] = facts.providers[id];
  const own = members.get(id) ?? [];
  const sentences = [
    own.length ? `Provider of ${number(own.length)} site${own.length > 1 ? "s" : ""}, sending ${traffic(load)}` +
      (capacity === null ? "." : ` of the ${number(capacity)} allowed.`) : "As a provider, it has no sites.",
    relayed && `It passes on ${traffic(relayed)}.`,
    fee && `Its fee is ${money(fee)}.`,
    interrupted && `Its failure would interrupt ${traffic(interrupted)}, ` +
      (cutOff ? `of which ${number(cutOff)} has no other path.` : "all of which has another path."),
  ];
  const linkRow = ([a, b, out, back, cost, terms]) => ({
    id: a === id ? b : a,
    notes: [facts.terms[terms]],
    numbers: a === id ? [out, back, cost] : [back, out, cost],
    paths: [[a, b]],
  });
  const links = facts.transport.filter(([a, b]) => a === id || b === id).map(linkRow);
  const access = own.filter((site) => site !== id).map((site) =>
    accessOf.has(site) ? linkRow(accessOf.get(site)) : { id: site, notes: [], numbers: [0, 0, 0], paths: [[site, id]] });
  access.sort((a, b) => b.numbers[2] - a.numbers[2]);
  const [count, ...peers] = facts.peers[id] ?? [0];
  // With no other site, its routes are those listed for the site itself.
  const toOthers = access.length ? routeRows(id, peers, (site) => site, null) : [];
  const through = own.length ? [] : facts.routes.filter((path) => path.includes(id));
  const headings = ["Out", "Back", "Cost"];
  return {
    lead: [element("p", sentences.filter(Boolean).join(" "))],
    lists: [
      ...list(facts.cut ? "Its costliest transport links" : "Transport links", headings, links),
      ...list("Access links", headings, access),
      ...list("Routes between providers", ["Out", "Back"], toOthers, count),
    ],
    paths: [...[...links, ...access, ...toOthers].flatMap((row) => row.paths), ...through],
  };
}

function choose(site) {
  const kinds = [[facts.home, asEndsystem], [facts.providers, asProvider]];
  const roles = (site?.role === "provider" ? kinds.reverse() : kinds)
    .filter(([table]) => site && site.id in table)
    .map(([, describe]) => describe(site.id));
  const all = (part) => roles.flatMap((role) => role[part]);
  byId("details").replaceChildren(...(site ? [element("h3", site.name), ...all("lead"), ...all("lists")] : []));
  byId("site").value = site?.id ?? "";
  byId("side").scrollTop = 0;
  trace(site, all("paths"));
}

function fillChooser() {
  const chooser = byId("site"), { compare } = new Intl.Collator(undefined, { numeric: true });
  chooser.append(new Option("The whole network", ""));
  for (const [label, wanted] of [["Providers", true], ["Sites", false]]) {
    const group = Object.assign(element("optgroup"), { label });
    const fitting = sites.filter((site) => (site.role !== "endsystem") === wanted);
    for (const site of fitting.sort((a, b) => compare(a.name, b.name))) group.append(new Option(site.name, site.id));
    if (fitting.length) chooser.append(group);
  }
  chooser.onchange = () => choose(sites[chooser.value]);
  byId("chooser").hidden = false;
}

fillChooser();
watchMap(choose);
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
for (const button of document.querySelectorAll(".folded button")) {
  button.onclick = () => button.closest("tbody").classList.add("open");
}
