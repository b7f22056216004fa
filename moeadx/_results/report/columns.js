// A column of the table of designs: how its values read, sort, and lie along an axis.

const MOST_CATEGORIES = 24; // text with more distinct values gets no axis
const ABSENT = "–";
const WILD = 0.05; // the share of the values at each end that an axis need not reach

const least = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
const byText = new Intl.Collator(undefined, { numeric: true }).compare;

// The range outside which one of the `sorted` numbers is wild. None of the `core` is.
function tame(sorted, core = []) {
  const cut = Math.floor(WILD * sorted.length);
  const bulk = [sorted[cut], sorted.at(-1 - cut), ...core];
  const reach = 2 * (most(bulk) - least(bulk)) || Infinity;
  return [least(bulk) - reach, most(bulk) + reach];
}

// About `count` round numbers from `low` to `high`.
function roundNumbers(low, high, count) {
  const rough = high / count - low / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  if (!(step > 1e-15 * Math.max(-low, high))) return [low];
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step);
}

// The same on a logarithmic axis, whose ends are exponents.
function roundPowers(low, high, count) {
  if (high - low < 1) return roundNumbers(10 ** low, 10 ** high, count);
  const factors = [[1, 2, 5], [1, 3]].find((all) => all.length * (high - low) <= count + 1) ?? [1];
  const stride = Math.ceil((high - low) / count);
  const found = [];
  for (let power = stride * Math.floor(low / stride); power <= high + 1e-9; power += stride) {
    found.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  return found.filter(
    (value) => low - 1e-9 <= Math.log10(value) && Math.log10(value) <= high + 1e-9,
  );
}

function rounded(value, digits) {
  const short = Number(value.toPrecision(Math.min(digits, 17)));
  const size = Math.abs(short);
  return size && (size < 1e-4 || size >= 1e6) ? short.toExponential().replace("+", "") : String(short);
}

class Column {
  constructor({ name, role, note, unit, scale, values, bounds = [], limits = [], options = [] }) {
    Object.assign(
      this,
      { name, role, note, unit, values, options, log: scale === "log", extraDigits: 0 },
    );
    const present = [...options, ...values.filter((value) => value !== null)];
    this.numeric = present.every((value) => typeof value === "number");
    this.whole = present.every(Number.isSafeInteger);
    this.varies = new Set(values).size > 1;
    if (!this.numeric) {
      this.categories = [...new Set(present.map(String))];
      if (!options.length) this.categories.sort(byText);
      this.indices = new Map(this.categories.map((category, index) => [category, index]));
    }
    // An output's text is worth an axis only if designs share it, unlike a file's name.
    const few = Math.min(MOST_CATEGORIES, role === "variable" ? Infinity : present.length / 2);
    this.drawable =
      scale !== "none" && present.length > 0 && (this.numeric || this.categories.length <= few);
    this.places = values.map((value) => this.place(value));
    const placed = (marks) => marks.map((value) => this.place(value)).filter(Number.isFinite);
    this.ends = bounds.filter((value) => rounded(value, 12).length <= 6); // those that make a tick
    [this.bounds, this.limits] = [placed(bounds), placed(limits)];
  }

  // Makes the axis span its bounds and the `rows` on show. Of an output, it may leave out wild
  // values that are not in the `core`, and limits that are far off.
  fit(rows, core) {
    const placesOf = (some) =>
      some.map((row) => this.places[row]).filter((place) => place !== null);
    const taken = placesOf(rows).sort((a, b) => a - b);
    this.hasAbsent = taken.length < rows.length;
    let ends = this.numeric ? [...taken, ...this.bounds] : [0, this.categories.length - 1];
    if (this.numeric && this.role !== "variable" && taken.length) {
      const [low, high] = tame(taken, placesOf(core));
      ends = [...ends, ...this.limits].filter((place) => low <= place && place <= high);
    }
    [this.low, this.high] = ends.length ? [least(ends), most(ends)] : [0, 0];
    // Values that differ only in late digits need those digits.
    const closeness = Math.max(-this.low, this.high) / (this.high - this.low);
    this.extraDigits = closeness > 1 && isFinite(closeness) ? Math.floor(Math.log10(closeness)) : 0;
  }

  holds(row) {
    const place = this.places[row];
    return place !== null && this.low <= place && place <= this.high;
  }

  // A place is a coordinate on the axis: the number, its logarithm, or a category's index.
  place(value) {
    if (value === null) return null;
    if (!this.numeric) return this.indices.get(String(value));
    return this.log ? Math.log10(value) : value;
  }

  valueAt(place) {
    if (!this.numeric) return this.categories[Math.round(place)];
    return this.log ? 10 ** place : place;
  }

  // From 0 at the lowest place to 1 at the highest. Halves, so that no difference overflows.
  share(place) {
    if (this.low === this.high) return 0.5;
    return (place / 2 - this.low / 2) / (this.high / 2 - this.low / 2);
  }

  placeAt(share) {
    return this.low === this.high ? this.low : this.low * (1 - share) + this.high * share;
  }

  format(value, digits = 5) {
    if (value === null) return ABSENT;
    if (
      typeof value !== "number" || (this.whole && Number.isInteger(value) && Math.abs(value) < 1e6)
    ) return String(value);
    return rounded(value, digits + this.extraDigits);
  }

  // [place, label] for each category, or for about `count` values that the column can have.
  ticks(count = 5, low = this.low, high = this.high) {
    if (!this.numeric) return this.categories.map((category, index) => [index, category]);
    let values = (this.log ? roundPowers : roundNumbers)(low, high, count);
    if (low === high) values = [this.valueAt(low)];
    else if (this.options.length) values = [...this.options].sort((a, b) => a - b);
    else if (this.whole && values.some(Number.isInteger)) values = values.filter(Number.isInteger);
    const found = [];
    for (const value of [...this.ends, ...values]) {
      const place = this.place(value);
      const isApart =
        found.every(([other]) => Math.abs(place - other) > (high - low) / (2.5 * count));
      if (isApart) found.push([place, rounded(value, low === high ? 6 : 12)]);
    }
    return found.sort(([a], [b]) => a - b);
  }

  // Compares two rows. Absent values come last in either direction.
  compare(first, second, direction) {
    const [a, b] = [this.values[first], this.values[second]];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (this.numeric ? a - b : byText(String(a), String(b)));
  }
}
