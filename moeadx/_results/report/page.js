// The sections below the designs, and the start.

// An output that is named like a variable has given way.
const outputNamed = (name) =>
  columns.find((one) => one.role !== "variable" && [name, `${name} (output)`].includes(one.name));

function chartsIn(section, items, draw) {
  const holder = find(`${section} .charts`);
  [...holder.children].forEach((chart) => chart.drawn.then(() => Plotly.purge(chart)));
  const charts = items.map(() => make("div"));
  holder.replaceChildren(...charts); // all first, which settles their widths
  charts.forEach((chart, k) => (chart.drawn = draw(chart, items[k])));
}

function showProgress() {
  find("#progress").hidden = false;
  chartsIn(
    "#progress",
    data.progress,
    (chart, one) => drawProgress(chart, one, objectives[one.objective]),
  );
}

function showEffects() {
  const { name, trusted, covered, importance, effects } = data.models[find("#output").value];
  find("#variables .warning").hidden = trusted;
  find("#variables .split").hidden = !trusted;
  if (!trusted) return;
  find("#uncovered").hidden = covered;
  const output = outputNamed(name);
  // A wide band must not flatten the curves, and may run off the axis.
  const means = [...effects.flatMap(({ mean }) => mean), output.values[data.pick]];
  const [lowest, highest] = [least(means), most(means)];
  const reach = (highest - lowest) / 2;
  const ends = effects
    .flatMap(({ low, high }) => [...low, ...high])
    .map(
      (end) => Math.min(Math.max(end, output.log ? lowest / 2 : lowest - reach), highest + reach),
    );
  const up = axisFor(output, [...means, ...ends], 4);
  drawImportance(find("#importance"), importance);
  chartsIn("#variables", effects, (chart, effect) => {
    const variable = columns.find((one) => one.role === "variable" && one.name === effect.variable);
    return drawEffect(chart, effect, variable, up, data.pick);
  });
}

function showModels() {
  find("#variables").hidden = false;
  find("#anchor").textContent = `design ${data.pick + 1}`;
  find("#output").append(...data.models.map(({ name }, k) => new Option(name, k)));
  const first = data.models.findIndex((model) => model.trusted && model.leftOut);
  Object.assign(find("#output"), { value: Math.max(first, 0), onchange: showEffects });
  showEffects();
  const tested = data.models.filter((model) => model.leftOut);
  find("#trust").hidden = tested.length === 0;
  chartsIn(
    "#trust",
    tested,
    (chart, model) => drawLeftOut(chart, model.leftOut, outputNamed(model.name)),
  );
}

function showFailures() {
  find("#failures").hidden = false;
  for (const [reason, count] of data.failures) {
    const cells = [make("td", {}, count), make("td", { className: "text" }, reason)];
    find("#failures tbody").append(make("tr", {}, ...cells));
  }
}

find("#summary").classList.toggle("warning", !data.success);
if (data.failures.length) showFailures();
if (data.statuses.length) showDesigns();
if (data.progress.length) showProgress();
if (data.models.length) showModels();
