// A column of the table of designs: how its values read, sort, and lie along an axis.

const MOST_CATEGORIES = 24; // text with more distinct values gets no axis
const ABSENT = "–";

const least = (numbers) => numbers.reduce((a, b) => Math.min(a, b), Infinity);
const most = (numbers) => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
const byText = new Intl.Collator(undefined, { numeric: true }).compare;

function rounded(value, digits) {
  const short = Number(value.toPrecision(Math.min(digits, 17)));
  const size = Math.abs(short);
  return size && (size < 1e-4 || size >= 1e9) ? short.toExponential() : String(short);
}

class Column {
  constructor({ name, role, note, scale, values }) {
    Object.assign(this, { name, role, note, values, log: scale === "log" });
    const present = values.filter((value) => value !== null);
    this.numeric = present.every((value) => typeof value === "number");
    this.whole = present.every(Number.isSafeInteger);
    this.varies = new Set(values).size > 1;
    if (!this.numeric) {
      this.categories = [...new Set(present.map(String))].sort(byText);
      this.indices = new Map(this.categories.map((category, index) => [category, index]));
    }
    // An output's text is worth an axis only if designs share it, unlike a file's name.
    const few = Math.min(MOST_CATEGORIES, role === "variable" ? Infinity : present.length / 2);
    this.drawable =
      scale !== "none" && present.length > 0 && (this.numeric || this.categories.length <= few);
    this.places = values.map((value) => this.place(value));
  }

  // Makes the axis span the first `count` rows, which are those on show.
  fit(count) {
    const taken = this.places.slice(0, count).filter((place) => place !== null);
    this.hasAbsent = taken.length < count;
    const ends = this.numeric ? taken : [0, this.categories.length - 1];
    [this.low, this.high] = ends.length ? [least(ends), most(ends)] : [0, 0];
    // Values that differ only in late digits need those digits.
    const closeness = Math.max(-this.low, this.high) / (this.high - this.low);
    this.extraDigits = closeness > 1 && isFinite(closeness) ? Math.floor(Math.log10(closeness)) : 0;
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
    if (typeof value !== "number" || (this.whole && Number.isInteger(value))) return String(value);
    return rounded(value, digits + this.extraDigits);
  }

  // [place, label] for each category, or for a few values from the lowest to the highest.
  ticks() {
    if (!this.numeric) return this.categories.map((category, index) => [index, category]);
    const values = [0, 0.25, 0.5, 0.75, 1].map((share) => this.valueAt(this.placeAt(share)));
    const isNoise = (value) => !this.log && Math.abs(value) < 1e-9 * (this.high - this.low);
    const tidy = (value) => (isNoise(value) ? 0 : this.whole ? Math.round(value) : value);
    const distinct = new Set(values.map(tidy));
    return [...distinct].map((value) => [this.place(value), this.format(value, 3)]);
  }

  // Compares two rows. Absent values come last in either direction.
  compare(first, second, direction) {
    const [a, b] = [this.values[first], this.values[second]];
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (this.numeric ? a - b : byText(String(a), String(b)));
  }
}
