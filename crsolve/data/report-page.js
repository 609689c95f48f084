// The tables, and the choice of a leaf or a taxon. The choice is in the address, so that it can be shared or gone back to.

const PAGE = 200;
const MOST_ANCHORS = 24;
const byId = (id) => document.getElementById(id);
const collator = new Intl.Collator("en", { numeric: true });
const undecided = ranks.some((rank) => rank.summary.undecided || rank.summary.status !== "optimal");
const list = { tab: "leaves", sort: null, descending: false, shown: PAGE };
let choice = {};

const chosenRank = () => ranks[byId("rank").value];
const mark = (verdict) => element("span", { class: `mark ${verdict}`, title: verdict, role: "img", "aria-label": verdict });
const link = (text, action) => element("button", { class: "link", click: (event) => (event.stopPropagation(), action()) }, text);
const joined = (items) => items.flatMap((item, i) => (i ? [", ", item] : [item]));

// A column has a title and a value to sort by, and may have a class and a cell of its own.
function fill(table, columns, rows, { choose, isChosen, sort }) {
  const heading = (column) => {
    const order = sort && list.sort === column.title ? (list.descending ? "descending" : "ascending") : undefined;
    const title = sort ? element("button", { click: () => sort(column) }, column.title) : column.title;
    return element("th", { class: column.kind, scope: "col", "aria-sort": order }, title);
  };
  const cell = (column, row) => {
    const value = column.value(row), tone = value && column.tone ? ` ${column.tone}` : "";
    const content = column.cell?.(row) ?? [typeof value === "number" ? number(value) : value];
    return element("td", { class: (column.kind ?? "") + tone, title: column.kind === "text" ? value : undefined }, ...content);
  };
  const line = (row) =>
    element("tr", { class: isChosen(row) ? "chosen" : undefined, ...choosable(() => choose(row)) }, ...columns.map((column) => cell(column, row)));
  table.replaceChildren(element("thead", {}, element("tr", {}, ...columns.map(heading))), element("tbody", {}, ...rows.map(line)));
}

function counts(keys, source) {
  const tone = (key) => (key === "always" || key === "sometimes" ? key : undefined);
  return keys.map((key) => ({ title: key.replace("_", " "), kind: "number", tone: tone(key), value: (row) => source(row)[key] }));
}

function showSummary() {
  const keys = ["taxa", "not_monophyletic", "labelled", "kept", "always", "sometimes", ...(undecided ? ["undecided", "bound"] : [])];
  const columns = [{ title: "rank", value: (rank) => rank.name }, ...counts(keys, (rank) => rank.summary)];
  if (data.weighted) columns[4].title = "kept weight";
  const choose = (rank) => {
    byId("rank").value = rank === chosenRank() ? "" : ranks.indexOf(rank);
    refilter();
  };
  fill(byId("summary"), columns, ranks, { choose, isChosen: (rank) => rank === chosenRank() });
}

// The rank at which a leaf is listed: the chosen one, or its highest in question, or its lowest with a label.
function rankOf(v) {
  const flagged = (verdict) => ranks.find((rank) => rank.verdict(v) === verdict);
  return chosenRank() ?? flagged("always") ?? flagged("sometimes") ?? ranks.findLast((rank) => rank.taxon(v)) ?? ranks[0];
}

function leafTable(matches, problems) {
  const rank = chosenRank(), gravity = { always: 3, sometimes: 2, undecided: 1 };
  const hits = ranks.map((each) => each.taxa.map((taxon) => matches(taxon.taxon)));
  const wanted = (v) => matches(data.names[v]) || ranks.some((each, i) => hits[i][each.sole[v]]);
  const verdicts = ranks.map((each) => ({
    title: each.name,
    kind: "narrow",
    value: (v) => gravity[each.verdict(v)] ?? 0,
    cell: (v) => (each.taxon(v) ? [mark(each.verdict(v) ?? "fine")] : []),
  }));
  return {
    rows: (problems ? data.flagged.filter((v) => !rank || rank.verdict(v)) : leaves).filter(wanted),
    noun: ["leaf", "leaves"],
    columns: [
      { title: "leaf", kind: "text", value: (v) => data.names[v], cell: (v) => [pinned.has(v) ? "★ " : "", data.names[v]] },
      ...verdicts,
      { title: "label", kind: "text", value: (v) => rankOf(v).taxon(v)?.taxon ?? "" },
      { title: "would fit", kind: "text", value: (v) => rankOf(v).fits(v).map((taxon) => taxon.taxon).join(", ") },
    ],
    choose: (v) => go(rankOf(v), "leaf", v),
    isChosen: (v) => v === choice.leaf,
  };
}

function taxonTable(matches, problems) {
  const inQuestion = (taxon) => taxon.intruders || taxon.always || taxon.sometimes || taxon.undecided;
  const rows = (chosenRank() ? [chosenRank()] : ranks).flatMap((rank) => rank.taxa);
  return {
    rows: rows.filter((taxon) => (!problems || inQuestion(taxon)) && (matches(taxon.taxon) || matches(taxon.lineage)))
      .sort((a, b) => b.always - a.always || b.sometimes - a.sometimes || b.clades - a.clades),
    noun: ["taxon", "taxa"],
    columns: [
      { title: "taxon", kind: "text", value: (taxon) => taxon.taxon },
      { title: "rank", value: (taxon) => -ranks.indexOf(taxon.rank), cell: (taxon) => [taxon.rank.name] },
      ...counts(["leaves", "always", "sometimes", ...(undecided ? ["undecided"] : [])], (taxon) => taxon),
      { title: "monophyletic", value: (taxon) => taxon.intruders && taxon.clades, cell: (taxon) => [taxon.intruders ? `no, ${number(taxon.clades)} clades` : "yes"] },
    ],
    choose: (taxon) => go(taxon.rank, "taxon", taxon.id),
    isChosen: (taxon) => choice.leaf === undefined && taxon === choice.taxon,
  };
}

function showList() {
  const query = byId("search").value.trim().toLowerCase(), problems = byId("problems").checked;
  const matches = (text) => text.toLowerCase().includes(query), make = list.tab === "leaves" ? leafTable : taxonTable;
  let table = make(matches, problems), note = "";
  if (!table.rows.length && problems && query) [table, note] = [make(matches, false), ", none in question"];
  const column = table.columns.find((each) => each.title === list.sort);
  let rows = table.rows;
  if (column) {
    const compare = ([a], [b]) => (list.descending ? -1 : 1) * (typeof a === "number" ? a - b : collator.compare(a, b));
    rows = rows.map((row) => [column.value(row), row]).sort(compare).map(([, row]) => row);
  }
  const sort = ({ title, kind }) => {
    list.descending = list.sort === title ? !list.descending : kind !== "text";
    list.sort = title;
    refilter();
  };
  fill(byId("table"), table.columns, rows.slice(0, list.shown), { ...table, sort });
  byId("count").textContent = (rows.length > list.shown ? `${number(list.shown)} of ` : "") + counted(rows.length, ...table.noun) + note;
  byId("more").hidden = rows.length <= list.shown;
  for (const tab of ["leaves", "taxa"]) byId(`tab-${tab}`).setAttribute("aria-pressed", tab === list.tab);
}

function refilter() {
  list.shown = PAGE;
  byId("rows").scrollTop = 0;
  showSummary();
  showList();
}

function go(rank, kind, id) {
  location.hash = `rank=${ranks.indexOf(rank)}&${kind}=${id}`;
}

const taxonLink = (taxon) => link(taxon.taxon, () => go(taxon.rank, "taxon", taxon.id));

function leafDetails(v) {
  const table = element("table"), verdict = (rank) => rank.verdict(v) ?? (rank.taxon(v) ? "fine" : "");
  const columns = [
    { title: "rank", value: (rank) => rank.name },
    { title: "label", value: () => "", cell: (rank) => (rank.taxon(v) ? [taxonLink(rank.taxon(v))] : []) },
    { title: "dropped", value: () => "", cell: (rank) => (rank.verdict(v) ? [mark(verdict(rank)), ` ${verdict(rank)}`] : [verdict(rank) && "never"]) },
    { title: "would fit", value: () => "", cell: (rank) => joined(rank.fits(v).map(taxonLink)) },
  ];
  const labelled = ranks.filter((rank) => rank.taxon(v) || rank === choice.rank);
  fill(table, columns, labelled, { choose: (rank) => go(rank, "leaf", v), isChosen: (rank) => rank === choice.rank });
  const rivals = (choice.rank.findings.get(v)?.contradicts ?? []).map((u) => link(data.names[u], () => go(choice.rank, "leaf", u)));
  return [table, rivals.length ? element("p", {}, "This pin cannot be kept together with the pins ", ...joined(rivals), ".") : ""];
}

function taxonDetails(taxon) {
  const shape = taxon.intruders
    ? `in ${counted(taxon.clades, "clade")}. Not monophyletic: the smallest clade with all of them also holds ${counted(taxon.intruders, "leaf", "leaves")} of other taxa.`
    : "in one clade. Monophyletic.";
  const dropped = ` ${number(taxon.always)} always dropped, ${number(taxon.sometimes)} sometimes.`;
  const hidden = taxon.clades > MOST_ANCHORS ? ` ${MOST_ANCHORS} of the clades are shown: the largest, and first those in question.` : "";
  const lineage = taxon.lineage === taxon.taxon ? "" : element("p", { class: "quiet" }, taxon.lineage);
  return [element("p", {}, `${counted(taxon.leaves, "leaf", "leaves")} ${shape}${dropped}${hidden}`), lineage];
}

// Show what the address names; by default the first leaf in question, or else the first taxon.
function follow() {
  const asked = new URLSearchParams(location.hash.slice(1)), whole = (key) => Number.parseInt(asked.get(key), 10);
  let rank = ranks[whole("rank")], leaf = isLeaf(whole("leaf")) ? whole("leaf") : undefined, taxon = rank?.taxa[whole("taxon")];
  if (leaf === undefined && !taxon) [rank, leaf, taxon] = [undefined, data.flagged[0], ranks.at(-1).taxa[0]];
  if (leaf === undefined) {
    rank = taxon.rank;
    const [largest, ...others] = rank.clades(taxon), doubted = (v) => leavesOf(v).some((x) => rank.findings.has(x));
    const anchors = [largest, ...others.filter(doubted), ...others.filter((v) => !doubted(v))].slice(0, MOST_ANCHORS);
    choice = { rank, taxon, piece: new Piece(rank, anchors, MOST_ANCHORS) };
  } else {
    rank ??= rankOf(leaf);
    taxon = rank.taxon(leaf);
    const home = taxon ? rank.clades(taxon).filter((v) => !holds(v, leaf)).slice(0, 1) : [];
    choice = { rank, leaf, taxon, piece: new Piece(rank, [leaf, ...home, ...(rank.findings.get(leaf)?.contradicts ?? [])], 1) };
  }
  byId("chosen").replaceChildren(leaf === undefined ? taxon.taxon : data.names[leaf], element("span", { class: "quiet" }, ` · ${rank.name}`));
  byId("details").replaceChildren(...(leaf === undefined ? taxonDetails(taxon) : leafDetails(leaf)));
  byId("piece").scrollTop = 0;
  showList();
  showPiece();
  const row = byId("tree").querySelector(".chosen")?.getBoundingClientRect();
  if (row) byId("piece").scrollTop = Math.max(row.bottom + 60 - byId("piece").getBoundingClientRect().bottom, 0);
}

function showPiece() {
  const { rank, leaf, taxon, piece } = choice, width = Math.max(byId("piece").clientWidth - 16, 520);
  piece.draw(byId("tree"), { width, scaled: byId("scaled").checked, taxon, leaf, choose: (v) => go(rank, "leaf", v), redraw: showPiece });
  byId("wider").disabled = piece.top === 0;
}

const facts = [counted(leaves.length, "leaf", "leaves"), `${number(data.flagged.length)} in question`, data.model];
byId("facts").textContent = [...facts, ...(pinned.size ? [`${number(pinned.size)} pinned (★)`] : [])].join(" · ");
byId("warnings").append(...data.warnings.map((text) => element("li", {}, `Warning: ${text}.`)));
byId("rank").append(element("option", { value: "" }, "all ranks"), ...ranks.map((rank, i) => element("option", { value: i }, rank.name)));
byId("scaled-label").hidden = !data.lengths.some((length) => length > 0);
for (const part of document.querySelectorAll("#key .open")) part.hidden = !undecided;
for (const id of ["search", "rank", "problems"]) byId(id).addEventListener("input", refilter);
for (const tab of ["leaves", "taxa"]) byId(`tab-${tab}`).addEventListener("click", () => (Object.assign(list, { tab, sort: null }), refilter()));
byId("more").addEventListener("click", () => ((list.shown += 2 * PAGE), showList()));
byId("wider").addEventListener("click", () => (choice.piece.widen(), showPiece()));
byId("scaled").addEventListener("input", showPiece);
addEventListener("hashchange", follow);
addEventListener("resize", showPiece);
showSummary();
follow();
