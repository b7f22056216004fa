// The Plotly figures of the designs. Each function draws what it is given, and keeps no state.

const [BLUE, GREY, SLATE, MARK] = ["#1f66b0", "#e6e9ed", "#7a848e", "#d62728"];
const RING = { size: 16, symbol: "circle-open", color: MARK, line: { width: 2.5 } };
// Designs that are not on the front.
const LOOKS = {
  "also non-dominated": { color: "#8db4dc", symbol: "circle" },
  measured: { color: "#a7afb8", symbol: "circle" },
  dominated: { color: "#a7afb8", symbol: "circle" },
  infeasible: { color: "#b59a8c", symbol: "triangle-up-open", size: 7, line: { width: 1.5 } },
  failed: { color: "#8b1a1a", symbol: "x" },
};
const RAMP = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30".split(" ");
const PALETTE = [BLUE, "#f28e2b", "#2ca02c", "#9467bd", "#17becf", "#8c564b", "#e377c2", "#bcbd22"];
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1c2329" };
const AXIS = { automargin: true, zeroline: false, gridcolor: "#eceff2" };
const CONFIG = { responsive: true, displaylogo: false, showTips: false };
const ABSENT_SHARE = -0.14; // a design that lacks a variable passes below its axis

// Plotly reads tags and entities in any text, so users' text is escaped; and cut, to fit.
function plain(text, length = 40) {
  const letters = [...text];
  const short = letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
  return short.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const titleOf = (column, length) =>
  plain(column.name, length) + (column.unit ? ` (${plain(column.unit)})` : "");
const caption = (column) =>
  titleOf(column) + (column.role === "objective" ? `, ${plain(column.note)}` : "");

function ticksOf(column, ...options) {
  const ticks = column.ticks(...options);
  return {
    tickvals: ticks.map(([place]) => place),
    ticktext: ticks.map(([, text]) => plain(text, 20)),
  };
}

// From `low` to `high`, with a margin.
function axisOf(column, count, low = column.low, high = column.high) {
  const margin = column.numeric ? 0.04 * high - 0.04 * low || 0.1 * Math.abs(low) || 1 : 0.5;
  const range = [low - margin, high + margin];
  return { ...AXIS, ...ticksOf(column, count, low, high), range, title: { text: titleOf(column) } };
}

// Lines at the limits and bounds of the column that lies along `axis`.
function marksOf(column, axis) {
  const other = axis === "x" ? "y" : "x";
  const line = (dash, color) => (place) => ({
    type: "line",
    layer: "below",
    [`${other}ref`]: "paper",
    [`${axis}0`]: place,
    [`${axis}1`]: place,
    [`${other}0`]: 0,
    [`${other}1`]: 1,
    line: { dash, color, width: 1.2 },
  });
  return [...column.limits.map(line("dash", MARK)), ...column.bounds.map(line("dot", SLATE))];
}

// The range that the reader has zoomed to lasts until the axis shows another column.
function zoomable(column, zoom) {
  const axis = { ...axisOf(column, 6, ...(zoom ?? [])), title: { text: caption(column) } };
  return zoom ? { ...axis, range: [...zoom] } : axis;
}

// The rows, split into groups of one colour each.
function coloured(rows, column) {
  if (!column) return [{ rows, colour: BLUE }];
  const step = (place) => Math.min(Math.floor(column.share(place) * RAMP.length), RAMP.length - 1);
  const present = rows.filter((row) => column.places[row] !== null);
  const groups = column.numeric
    ? RAMP.map((colour, k) => ({
        colour,
        rows: present.filter((row) => step(column.places[row]) === k),
      }))
    : column.categories.map((name, k) => ({
        name,
        colour: PALETTE[k % PALETTE.length],
        rows: present.filter((row) => column.places[row] === k),
      }));
  const absent = rows.filter((row) => column.places[row] === null);
  return [...groups, { name: "absent", colour: SLATE, rows: absent }];
}

function drawFront(element, { kept, others, dropped, chosen, x, y, colour, zooms, describe }) {
  const points = (rows, marker, more) => ({
    mode: "markers",
    x: rows.map((row) => x.places[row]),
    y: rows.map((row) => y.places[row]),
    customdata: rows,
    text: rows.map(describe),
    hoverinfo: "text",
    showlegend: false,
    marker: { size: 8, ...marker },
    ...more,
  });
  const traces = coloured(kept, colour).map(({ rows, colour, name }) =>
    points(rows, { color: colour }, name && { name: plain(name, 20), showlegend: rows.length > 0 }),
  );
  if (colour?.numeric) {
    const rows = kept.filter((row) => colour.places[row] !== null);
    const shades = {
      color: rows.map((row) => colour.places[row]),
      colorscale: RAMP.map((shade, k) => [k / (RAMP.length - 1), shade]),
      cmin: colour.low,
      cmax: colour.high,
      colorbar: {
        ...ticksOf(colour),
        title: { text: caption(colour), side: "right" },
        thickness: 12,
      },
    };
    traces.splice(0, RAMP.length, points(rows, shades));
  }
  const layout = {
    font: FONT,
    margin: { l: 60, r: 10, t: 24, b: 44 },
    xaxis: zoomable(x, zooms.get(x)),
    yaxis: zoomable(y, zooms.get(y)),
    shapes: [...marksOf(x, "x"), ...marksOf(y, "y")],
    legend: {
      ...(element.clientWidth < 500 && { orientation: "h", y: -0.25 }),
      title: { text: colour ? caption(colour) : "" },
      itemclick: false,
      itemdoubleclick: false,
      ...(colour?.numeric && { x: 1, xanchor: "right" }),
    },
    dragmode: element.layout?.dragmode ?? "select",
    selectdirection: "d",
    hovermode: "closest",
  };
  const marked = points([chosen], RING, { hoverinfo: "skip" });
  const rest = others.map(([status, rows]) => points(rows, { size: 6, ...LOOKS[status] }));
  const all = [points(dropped, { color: GREY }), ...rest, ...traces, marked];
  const modeBarButtons = [["select2d", "zoom2d", "autoScale2d", "toImage"]];
  return Plotly.react(element, all, layout, { ...CONFIG, modeBarButtons, doubleClick: "autosize" });
}

// Drawn as lines, since Plotly's own "parcoords" needs WebGL, which many machines lack, and has
// neither clicks, logarithmic axes nor absent values.
function drawParallel(element, { kept, others, dropped, chosen, axes, ranges, colour, describe }) {
  const clamped = (share) => Math.min(Math.max(share, -0.03), 1.03);
  const height = (axis, row) =>
    axis.places[row] === null ? ABSENT_SHARE : clamped(axis.share(axis.places[row]));
  const strokes = (paths, line, more) => ({
    mode: "lines",
    x: paths.flatMap((path) => [...path.map(([x]) => x), null]),
    y: paths.flatMap((path) => [...path.map(([, y]) => y), null]),
    hoverinfo: "skip",
    line,
    ...more,
  });
  const designs = (rows, line, more) =>
    strokes(rows.map((row) => axes.map((axis, k) => [k, height(axis, row)])), line, more);
  const atEachAxis = (rows, make) => rows.flatMap((row) => Array(axes.length + 1).fill(make(row)));
  const rest = others.map(([status, rows]) => ({ rows, colour: LOOKS[status].color, faint: true }));
  const live = [...rest, ...coloured(kept, colour)].map(({ rows, colour, faint }) =>
    designs(rows, { color: colour, width: 1 }, {
      opacity: faint || kept.length > 200 ? 0.35 : 0.6,
      customdata: atEachAxis(rows, (row) => row),
      text: atEachAxis(rows, describe),
      hoverinfo: "text",
    }),
  );
  const limits = axes.flatMap((axis, k) =>
    axis.limits.map((place) => axis.share(place)).filter((share) => clamped(share) === share)
      .map((share) => [[k - 0.02, share], [k + 0.14, share]]),
  );
  const bands = axes.flatMap((axis, k) =>
    ranges.has(axis) ? [ranges.get(axis).map((place) => [k, clamped(axis.share(place))])] : [],
  );
  const ticks = axes.flatMap((axis, k) => [
    ...axis.ticks().map(([place, text]) => [k, axis.share(place), text]),
    ...(axis.hasAbsent ? [[k, ABSENT_SHARE, axis.role === "variable" ? "absent" : "none"]] : []),
  ]);
  const labels = {
    mode: "markers+text",
    x: ticks.map(([k]) => k),
    y: ticks.map(([, share]) => share),
    text: ticks.map(([, , text]) => plain(text, 20)),
    textposition: "middle left",
    textfont: { size: 11, shadow: "0 0 2px white, 0 0 2px white, 0 0 3px white, 0 0 3px white" },
    marker: { size: 4, color: FONT.color },
    cliponaxis: false,
    hoverinfo: "skip",
  };
  const traces = [
    designs(dropped, { color: GREY, width: 1 }),
    ...live,
    strokes(axes.map((_, k) => [[k, 0], [k, 1]]), { color: FONT.color, width: 1 }),
    strokes(bands, { color: BLUE, width: 14 }, { opacity: 0.4 }),
    designs([chosen], { color: MARK, width: 2.5 }),
    strokes(limits, { color: MARK, width: 3 }),
    labels,
  ];
  const bottom = axes.some((axis) => axis.hasAbsent) ? ABSENT_SHARE : 0;
  const subtitle = ({ unit, note }) => plain([unit, note].filter(Boolean).join(", "), 18);
  const title = ({ name, role }) =>
    role === "objective" ? `<b>${plain(name, 18)}</b>` : plain(name, 18);
  const layout = {
    font: FONT,
    margin: { l: 30, r: 10, t: 40, b: 4 },
    xaxis: {
      range: [-0.6, axes.length - 0.6],
      side: "top",
      tickvals: axes.map((_, k) => k),
      ticktext: axes.map((axis) => `${title(axis)}<br>${subtitle(axis) || " "}`),
      tickangle: 0,
      showgrid: false,
      zeroline: false,
    },
    yaxis: { range: [bottom - 0.06, 1.06], visible: false },
    showlegend: false,
    dragmode: "select",
    selectdirection: "d",
    hovermode: "closest",
  };
  const texts = [...ticks.map(([, , text]) => text), ...axes.map((axis) => axis.name)];
  const letters = most(texts.map((text) => text.length));
  element.style.minWidth = `${Math.min(Math.max(8 * letters, 76), 140) * axes.length}px`;
  return Plotly.react(element, traces, layout, { ...CONFIG, displayModeBar: false });
}
