// The Plotly figures. Each function draws what it is given, and keeps no state.

const [BLUE, GREY, MARK] = ["#1f66b0", "#d9dde2", "#d62728"];
const RAMP = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30".split(" ");
const PALETTE = [BLUE, "#f28e2b", "#2ca02c", "#9467bd", "#17becf", "#8c564b", "#e377c2", "#bcbd22"];
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1c2329" };
const AXIS = { automargin: true, zeroline: false, gridcolor: "#eceff2", exponentformat: "e" };
const CONFIG = { responsive: true, displaylogo: false, showTips: false };
const ABSENT_SHARE = -0.14; // a design that lacks a variable passes below its axis

// Plotly reads tags and entities in any text, so users' text is escaped; and cut, to fit.
function plain(text, length = 40) {
  const letters = [...text];
  const short = letters.length > length ? `${letters.slice(0, length - 1).join("")}…` : text;
  return short.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

const caption = (column) => plain(column.name) + (column.note ? ` (${plain(column.note)})` : "");

function ticksOf(column) {
  if (column.numeric && !column.log) return {};
  const ticks = column.ticks();
  const ticktext = ticks.map(([, text]) => plain(text, 20));
  return { tickvals: ticks.map(([place]) => place), ticktext };
}

// With `uirevision`, the reader's zoom lasts until the axis shows another column.
function axisOf(column) {
  return { ...AXIS, ...ticksOf(column), title: { text: caption(column) }, uirevision: column.name };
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
  return [...groups, { name: "absent", colour: "#7a848e", rows: absent }];
}

function drawFront(element, { kept, dropped, chosen, x, y, colour, describe }) {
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
    points(rows, { color: colour }, name && { name: plain(name, 20), showlegend: true }),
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
        exponentformat: "e",
      },
    };
    traces.splice(0, RAMP.length, points(rows, shades));
  }
  const ring = { size: 16, symbol: "circle-open", color: MARK, line: { width: 2.5 } };
  const layout = {
    font: FONT,
    margin: { l: 60, r: 10, t: 24, b: 44 },
    xaxis: axisOf(x),
    yaxis: axisOf(y),
    legend: {
      title: { text: colour ? caption(colour) : "" },
      itemclick: false,
      itemdoubleclick: false,
      ...(colour?.numeric && { x: 1, xanchor: "right" }),
    },
    dragmode: "select",
    selectdirection: "d",
    hovermode: "closest",
  };
  const marked = points([chosen], ring, { hoverinfo: "skip" });
  const all = [points(dropped, { color: GREY }), ...traces, marked];
  const modeBarButtons = [["select2d", "zoom2d", "autoScale2d", "toImage"]];
  return Plotly.react(element, all, layout, { ...CONFIG, modeBarButtons });
}

// Drawn as lines, since Plotly's own "parcoords" needs WebGL, which many machines lack, and has
// neither clicks, logarithmic axes nor absent values.
function drawParallel(element, { kept, dropped, chosen, axes, ranges, colour, describe }) {
  const height = (axis, row) =>
    axis.places[row] === null ? ABSENT_SHARE : axis.share(axis.places[row]);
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
  const live = coloured(kept, colour).map(({ rows, colour }) =>
    designs(rows, { color: colour, width: 1 }, {
      opacity: kept.length > 200 ? 0.35 : 0.6,
      customdata: atEachAxis(rows, (row) => row),
      text: atEachAxis(rows, describe),
      hoverinfo: "text",
    }),
  );
  const clamped = (share) => Math.min(Math.max(share, -0.03), 1.03);
  const bands = axes.flatMap((axis, k) =>
    ranges.has(axis) ? [ranges.get(axis).map((place) => [k, clamped(axis.share(place))])] : [],
  );
  const ticks = axes.flatMap((axis, k) => [
    ...axis.ticks().map(([place, text]) => [k, axis.share(place), text]),
    ...(axis.hasAbsent ? [[k, ABSENT_SHARE, "absent"]] : []),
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
    labels,
  ];
  const bottom = axes.some((axis) => axis.hasAbsent) ? ABSENT_SHARE : 0;
  const title = ({ name, role }) =>
    role === "objective" ? `<b>${plain(name, 18)}</b>` : plain(name, 18);
  const layout = {
    font: FONT,
    margin: { l: 30, r: 10, t: 40, b: 4 },
    xaxis: {
      range: [-0.6, axes.length - 0.6],
      side: "top",
      tickvals: axes.map((_, k) => k),
      ticktext: axes.map((axis) => `${title(axis)}<br>${plain(axis.note, 16) || " "}`),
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

function drawProgress(element, nfev, { best, mean, ...objective }) {
  const dotted = { color: "#7a848e", dash: "dot", width: 1.5 };
  const stepped = { color: BLUE, shape: "hv" };
  const traces = [
    { x: nfev, y: mean, name: "mean", mode: "lines", line: dotted },
    { x: nfev, y: best, name: "best", mode: "lines+markers", marker: { size: 4 }, line: stepped },
  ];
  const layout = {
    font: FONT,
    margin: { l: 60, r: 16, t: 8, b: 40 },
    xaxis: { ...AXIS, title: { text: "evaluations" }, rangemode: "tozero", exponentformat: "SI" },
    yaxis: { ...AXIS, title: { text: caption(objective) } },
    showlegend: false,
    hovermode: "x unified",
  };
  return Plotly.react(element, traces, layout, { ...CONFIG, displayModeBar: false });
}
