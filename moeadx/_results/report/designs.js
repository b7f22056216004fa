// The page's state, and the linked views of the designs.
// Users' text enters the page only as textContent.

const MOST_COLUMNS = 80; // in the table and as axes; the chosen design shows every column
const MOST_ROWS = 1000;
const MOST_AT_FIRST = 600; // with more designs, the page opens on the front alone
const ROLES = {
  objective: "Objectives",
  constraint: "Constraints",
  variable: "Variables",
  other: "Other outputs",
};

const find = (selector) => document.querySelector(selector);
const data = JSON.parse(find("#data").textContent);
const columns = data.columns.map((column) => new Column(column));
const objectives = columns.filter((column) => column.role === "objective");
const drawable = columns.filter((column) => column.drawable);
const informative = drawable.filter(
  (column) => column.role === "objective" || (column.varies && column !== columns.at(-1)),
);
const [axes, tabled] = [informative.slice(0, MOST_COLUMNS), columns.slice(0, MOST_COLUMNS)];

const isCrowded = data.statuses.length > MOST_AT_FIRST && objectives.length > 1;

const state = {
  ranges: new Map(), // for a column, the lowest and the highest place that pass
  zooms: new Map(), // for a column, the places that its axis spans
  chosen: data.pick ?? 0,
  statuses: new Set(isCrowded ? data.statuses.slice(0, 1) : data.statuses),
  sortedBy: null,
  direction: 1,
};

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function passes(row) {
  return [...state.ranges].every(
    ([{ places }, [low, high]]) =>
      places[row] !== null && low <= places[row] && places[row] <= high,
  );
}

function describe(row) {
  const lines = objectives
    .slice(0, 8)
    .map((column) => `${plain(column.name)}: ${column.format(column.values[row])}`);
  return [`<b>Design ${row + 1}</b>, ${data.statuses[row]}`, ...lines].join("<br>");
}

function narrow(column, ends) {
  state.ranges.set(column, [least(ends), most(ends)]);
}

function choose(row) {
  state.chosen = row;
  update();
}

function showFilters() {
  const chips = [...state.ranges].map(([column, range]) => {
    const end = (k) =>
      make("input", {
        value: column.format(column.valueAt(range[k]), 4),
        ariaLabel: `${k ? "highest" : "lowest"} ${column.name}`,
        onchange: ({ target }) => {
          const place = column.place(parseFloat(target.value.replace(",", ".")));
          if (!Number.isNaN(place)) narrow(column, [place, range[1 - k]]);
          update();
        },
      });
    const passing = column.numeric
      ? [end(0), " to ", end(1)]
      : [column.categories.filter((_, k) => range[0] <= k && k <= range[1]).join(", ") || "none"];
    const onclick = () => state.ranges.delete(column) && update();
    const clear = make("button", { onclick, ariaLabel: `clear ${column.name}` }, "×");
    return make("span", { className: "filter" }, `${column.name}: `, ...passing, clear);
  });
  find("#filters").replaceChildren(...chips);
  find("#reset").hidden = chips.length === 0;
}

function showDesign() {
  const row = state.chosen;
  const lines = Object.entries(ROLES).flatMap(([role, heading]) => {
    const entries = columns
      .filter((column) => column.role === role && column.values[row] !== null)
      .map((column) => {
        const value = column.values[row];
        const cell =
          make("td", { title: value }, `${column.format(value, 7)} ${column.unit}`.trimEnd());
        return make("tr", {}, make("td", { className: "text" }, column.name), cell);
      });
    const head = make("tr", {}, make("th", { className: "text", colSpan: 2 }, heading));
    return entries.length ? [head, ...entries] : [];
  });
  const remark = `: ${row === data.pick ? data.pickIs : data.statuses[row]}`;
  find("#design h2").textContent = `Design ${row + 1}${remark}`;
  find("#design table").replaceChildren(...lines);
}

function showTable(kept) {
  const { sortedBy, direction } = state;
  const rows = sortedBy ? [...kept].sort((a, b) => sortedBy.compare(a, b, direction)) : kept;
  const alignment = (column) => (column.numeric ? "" : "text");
  const lines = rows.slice(0, MOST_ROWS).map((row) => {
    const cells = tabled.map((column) =>
      make("td", { className: alignment(column) }, column.format(column.values[row])),
    );
    const status = make("td", { className: "text" }, data.statuses[row]);
    const className = row === state.chosen ? "chosen" : "";
    return make(
      "tr",
      { className, onclick: () => choose(row) },
      make("td", {}, row + 1),
      status,
      ...cells,
    );
  });
  const names = tabled.map((column) => {
    const onclick = () => {
      Object.assign(state, { sortedBy: column, direction: column === sortedBy ? -direction : 1 });
      showTable(kept);
    };
    const ariaSort = column !== sortedBy ? "none" : direction > 0 ? "ascending" : "descending";
    const className = `${column.role} ${alignment(column)}`;
    const button =
      make("button", {}, column.unit ? `${column.name} (${column.unit})` : column.name);
    return make("th", { className, ariaSort, onclick, title: column.note }, button);
  });
  find("#table thead").replaceChildren(
    make("tr", {}, make("th", {}, "#"), make("th", { className: "text" }, "status"), ...names),
  );
  find("#table tbody").replaceChildren(...lines);
  find("#cells-left-out").textContent =
    rows.length > MOST_ROWS || columns.length > tabled.length
      ? `It shows the first ${lines.length} rows and ${tabled.length} columns.`
      : "";
}

function update() {
  const rows = [...data.statuses.keys()].filter((row) => state.statuses.has(data.statuses[row]));
  const isFront = (row) => row < data.frontSize;
  columns.forEach((column) => column.fit(rows, rows.filter(isFront)));
  const [x, y, colour] = ["#x", "#y", "#colour"].map((menu) => drawable[find(menu).value]);
  const passing = rows.filter(passes);
  const others = Object.keys(LOOKS).map((status) => [
    status,
    passing.filter((row) => data.statuses[row] === status),
  ]);
  const dropped = rows.filter((row) => !passes(row));
  const view =
    { ...state, kept: passing.filter(isFront), others, dropped, x, y, colour, axes, describe };
  const noun = rows.length === 1 ? "design" : "designs";
  find("#count").textContent = `${passing.length} of ${rows.length} ${noun}`;
  const unseen = passing.filter((row) => !(x.holds(row) && y.holds(row))).length;
  find("#left-out").textContent = [
    unseen ? `Designs without these values, or far beyond the axes: ${unseen}.` : "",
    data.leftOut ? `The page leaves out ${data.leftOut.toLocaleString("en")} evaluations.` : "",
  ].join(" ");
  showFilters();
  showDesign();
  showTable(passing);
  drawFront(find("#front"), view);
  drawParallel(find("#parallel"), view);
}

// A box for each status, which is its legend too.
function showStatuses() {
  const signs = { circle: "●", "triangle-up-open": "△", x: "✖" };
  for (const status of new Set([data.statuses[0], ...Object.keys(LOOKS)])) {
    const count = data.statuses.filter((one) => one === status).length;
    const { color, symbol } = LOOKS[status] ?? { color: BLUE, symbol: "circle" };
    const onchange = () => {
      if (!state.statuses.delete(status)) state.statuses.add(status);
      update();
    };
    const box = make("input", { type: "checkbox", checked: state.statuses.has(status), onchange });
    const sign = make("span", { ariaHidden: true }, ` ${signs[symbol]} `);
    sign.style.color = color;
    if (count) find("#statuses").append(make("label", {}, box, sign, `${status} (${count})`));
  }
}

// Ticks are ours, so a zoom is drawn again.
function onZoom(change) {
  for (const axis of ["x", "y"]) {
    const [column, key] = [drawable[find(`#${axis}`).value], `${axis}axis`];
    const ends = [0, 1].map((k) => change[`${key}.range[${k}]`]);
    if (change[`${key}.autorange`]) state.zooms.delete(column);
    else if (!ends.includes(undefined)) state.zooms.set(column, ends);
  }
  if (Object.keys(change).some((key) => key.includes("range"))) setTimeout(update);
}

function fillMenus() {
  const variables = informative.filter((column) => column.role === "variable");
  const measured = objectives.filter((column) => column.drawable);
  const [x, y] = measured.length > 1 ? measured : [
    columns.at(-1),
    ...measured,
    ...variables,
    ...drawable,
  ];
  const isShortList = (column) =>
    objectives.length > 1 && column.categories?.length <= PALETTE.length;
  const colour = measured[2] ?? variables.find(isShortList);
  find("#colour").append(new Option("none", -1));
  for (const [menu, first] of [["#x", x], ["#y", y], ["#colour", colour]]) {
    find(menu).append(...drawable.map((column, k) => new Option(column.name, k)));
    Object.assign(find(menu), { value: drawable.indexOf(first), onchange: update });
  }
}

// Plotly is still busy with the gesture when it reports it, so the redrawing waits its turn.
function onGestures(chart, onBox) {
  chart.on("plotly_click", ({ points }) => setTimeout(choose, 0, points[0].customdata));
  chart.on("plotly_selected", (box) => {
    if (!box?.range) return;
    onBox(box.range);
    setTimeout(update);
  });
}

function showDesigns() {
  find("#designs").hidden = false;
  showStatuses();
  find("#reset").onclick = () => {
    state.ranges.clear();
    update();
  };
  if (axes.length < informative.length) {
    find("#axes-left-out").textContent = `It shows the first ${axes.length} axes.`;
  }
  fillMenus();
  update();
  find("#front").on("plotly_relayout", onZoom);
  onGestures(find("#front"), ({ x, y }) => {
    narrow(drawable[find("#x").value], x);
    narrow(drawable[find("#y").value], y);
  });
  onGestures(find("#parallel"), ({ x, y }) => {
    const axis = axes[Math.min(Math.max(Math.round((x[0] + x[1]) / 2), 0), axes.length - 1)];
    narrow(axis, y.map((share) => axis.placeAt(share)));
  });
}
