// The small figures: progress, and what the models say.

const SLANTED = { tickangle: -30, ticklabeloverflow: "allow" };
const BAND = "rgba(31, 102, 176, 0.18)";

function drawSmall(element, traces, layout) {
  const usual =
    { font: FONT, margin: { l: 56, r: 14, t: 8, b: 42 }, showlegend: false, dragmode: false };
  return Plotly.react(
    element,
    traces,
    { ...usual, ...layout },
    { ...CONFIG, displayModeBar: false },
  );
}

// A column's axis for other values than its own. It is linear if they do not suit a logarithm.
function axisFor(column, values, count) {
  const present = values.filter((value) => value !== null);
  const log = column.log && least(present) > 0;
  const scale = Object.assign(Object.create(column), { log, whole: false });
  if (log !== column.log) scale.limits = column.limits.map((place) => 10 ** place);
  const placed = (some) => some.map((value) => scale.place(value));
  const ends = present.length ? placed([least(present), most(present)]) : [0, 0];
  return { scale, placed, axis: axisOf(scale, count, ...ends) };
}

function drawProgress(element, { nfev, values }, column) {
  const own = column ?? new Column({ name: "hypervolume", unit: "%", values: [0.5] });
  const { placed, axis } = axisFor(own, values, 5);
  const text = values.map((value, k) => `${nfev[k]}: ${own.format(value)}`);
  const trace = { x: nfev, y: placed(values), text, hoverinfo: "text", mode: "lines" };
  return drawSmall(element, [{ ...trace, line: { color: BLUE, shape: "hv" } }], {
    xaxis: { ...AXIS, title: { text: "evaluations" }, range: [0, 1.02 * nfev.at(-1)] },
    yaxis: column ? { ...axis, title: { text: `best ${titleOf(column, 22)}` } } : axis,
  });
}

function drawImportance(element, bars) {
  element.style.height = `${26 * bars.length + 56}px`;
  const places = bars.map((_, k) => -k);
  const errors = (room) => bars.map(([, share, error]) => 100 * Math.min(error, room(share)));
  const trace = {
    type: "bar",
    orientation: "h",
    x: bars.map(([, share]) => 100 * share),
    y: places,
    marker: { color: "#8db4dc" },
    error_x: {
      array: errors((share) => 1 - share),
      arrayminus: errors((share) => share),
      thickness: 1,
    },
    hovertemplate: "%{x:.1f}%<extra></extra>",
  };
  const ticktext = bars.map(([name]) => `${plain(name, 18)} `);
  return drawSmall(element, [trace], {
    xaxis: { ...AXIS, title: { text: "share (%)" }, rangemode: "tozero" },
    yaxis: { ...AXIS, tickvals: places, ticktext, showgrid: false },
  });
}

// All of an output's effects share `up`, its axis.
function drawEffect(element, { x, mean, low, high }, variable, up, row) {
  const at = x.map((value) => variable.place(value));
  const floor = up.scale.valueAt(up.axis.range[0] - 1);
  const [middle, top] = [up.placed(mean), up.placed(high)];
  const bottom = up.placed(up.scale.log ? low.map((value) => Math.max(value, floor)) : low);
  const text =
    mean.map((value, k) => `${plain(variable.format(x[k], 4))}: ${up.scale.format(value, 4)}`);
  const order = at.map((_, k) => k).sort((a, b) => at[a] - at[b]);
  const line = (y, more) =>
    ({ x: order.map((k) => at[k]), y: order.map((k) => y[k]), mode: "lines", ...more });
  const edge = { line: { width: 0 }, hoverinfo: "skip" };
  const away = (ends) => ends.map((end, k) => Math.abs(end - middle[k]));
  const error_y = { array: away(top), arrayminus: away(bottom), color: BLUE, thickness: 1 };
  const traces =
    variable.options.length
      ? [
        {
          x: at,
          y: middle,
          text,
          hoverinfo: "text",
          mode: "markers",
          marker: { color: BLUE },
          error_y,
        },
      ]
      : [
          line(bottom, edge),
          line(top, { ...edge, fill: "tonexty", fillcolor: BAND }),
          line(
            middle,
            { line: { color: BLUE }, text: order.map((k) => text[k]), hoverinfo: "text" },
          ),
        ];
  const ring =
    { x: [variable.places[row]], y: up.placed([up.scale.values[row]]), hoverinfo: "skip" };
  return drawSmall(element, [...traces, { ...ring, mode: "markers", marker: { ...RING, size: 11 } }], {
    xaxis: {
      ...axisOf(variable, 3),
      ...(variable.categories?.length > 2 && SLANTED),
      title: { text: titleOf(variable, 24) },
    },
    yaxis: { ...up.axis, title: { text: titleOf(up.scale, 16) } },
    shapes: marksOf(up.scale, "y"),
  });
}

function drawLeftOut(element, { measured, predicted, explained }, column) {
  const values = [...measured, ...predicted.filter((value) => value > 0 || !column.log)];
  const [low, high] = column.log ? [-Infinity, Infinity] : tame(measured.toSorted((a, b) => a - b));
  const isShown = (value) => low <= value && value <= high;
  const { scale, placed, axis } = axisFor(column, values.filter(isShown), 4);
  const beyond = measured.filter((value, k) => !(isShown(value) && isShown(predicted[k]))).length;
  const text =
    measured.map((value, k) => `${scale.format(value)}; predicted ${scale.format(predicted[k])}`);
  const traces = [
    {
      x: axis.range,
      y: axis.range,
      mode: "lines",
      line: { color: SLATE, width: 1 },
      hoverinfo: "skip",
    },
    {
      x: placed(measured),
      y: placed(predicted),
      text,
      hoverinfo: "text",
      mode: "markers",
      marker: { size: 5, color: BLUE, opacity: 0.7 },
    },
  ];
  const remark = beyond ? `; ${beyond} beyond the axes` : "";
  const corner = {
    xref: "paper",
    yref: "paper",
    x: 0,
    y: 1,
    xanchor: "left",
    yanchor: "bottom",
    showarrow: false,
  };
  return drawSmall(element, traces, {
    xaxis: { ...axis, range: [...axis.range], title: { text: `measured ${titleOf(column, 24)}` } },
    yaxis: { ...axis, range: [...axis.range], title: { text: "predicted" } },
    annotations: [{ ...corner, text: `explains ${Math.floor(100 * explained)}%${remark}` }],
    margin: { l: 56, r: 14, t: 26, b: 42 },
  });
}
