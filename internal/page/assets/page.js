"use strict";
// Draws each article's plots from the JSON in it. No user's text passes through here into markup.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name).trim();
const figure = (x) => (x == null ? "" : x.toLocaleString("en", { maximumSignificantDigits: Math.abs(x) < 1000 ? 3 : 13 }));
const series = (label, more) => ({ label, value: (_, x) => figure(x), width: 1.5, points: { show: false }, ...more });
const axis = (more) => ({ stroke: colour("faint"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false }, ...more });
const widthOf = (_, labels) => 22 + 7 * Math.max(2, ...(labels ?? []).map((label) => label.length));
const wholeSteps = [...Array(13).keys()].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));

const drawn = [];
function draw(box, options, data) {
  const size = () => ({ width: box.clientWidth, height: options.height ?? 190 });
  const plot = new uPlot({ ...size(), ...options }, data, box);
  const resizing = new ResizeObserver(() => plot.setSize(size()));
  resizing.observe(box);
  drawn.push({ plot, resizing });
}

// Each unit numbers its periods, from the shortest, and says how to label the start of one.
const clock = { hour: "2-digit", minute: "2-digit" };
const date = { day: "numeric", month: "short" };
const timeUnits = [
  ...[1, 5, 15, 30].map((n) => [(t) => t / (n * 1e3), { ...clock, second: "2-digit" }]),
  ...[1, 5, 15, 30, 60, 180, 360, 720].map((n) => [(t) => t / (n * 6e4), clock]),
  ...[1, 2, 7, 14].map((n) => [(t) => (t / 864e5 + 3) / n, date]), // from a Monday
  ...[1, 3, 6].map((n) => [(t) => (12 * t.getUTCFullYear() + t.getUTCMonth()) / n, { month: "short", year: "numeric" }]),
  ...[1, 2, 5, 10, 20, 50, 100].map((n) => [(t) => t.getUTCFullYear() / n, { year: "numeric" }]),
];

// Returns labels by event, for the first event of each period of the shortest unit that fits.
function timeTicks(points, most) {
  const times = points.map((p) => new Date(p.time));
  const [first, last] = [times[0], times.at(-1)];
  const unit = timeUnits.find(([period]) => Math.floor(period(last)) - Math.floor(period(first)) <= most);
  if (!unit || !(last - first >= 5000)) return null;
  const [period, parts] = unit;
  const labels = new Map();
  let [reached, previous] = [Math.floor(period(first)), -Infinity];
  times.forEach((time, i) => {
    if (!(Math.floor(period(time)) > reached)) return;
    reached = Math.floor(period(time));
    if (i - previous < (0.8 * points.length) / (most + 1)) return; // a gap in time has brought two together
    previous = i;
    const newDay = parts === clock && time.getUTCDate() !== times[i - 1].getUTCDate();
    labels.set(points[i].n, time.toLocaleString("en-GB", { ...(newDay ? date : parts), timeZone: "UTC" }));
  });
  return labels.size > 0 ? labels : null;
}

// Calls paint with the first and last event of each stretch of points that pass a test.
function eachStretch(points, test, paint) {
  let first = null;
  points.forEach((p, i) => {
    if (!test(i)) return;
    first ??= p.n;
    if (i + 1 < points.length && test(i + 1)) return;
    paint(first, p.n);
    first = null;
  });
}

const shading = (points, firing) => (plot) => {
  const { left, top, width, height } = plot.bbox;
  plot.ctx.save();
  plot.ctx.fillStyle = colour("shade");
  eachStretch(points, firing, (first, last) => {
    const start = Math.max(plot.valToPos(first - 0.5, "x", true), left);
    const end = Math.min(plot.valToPos(last + 0.5, "x", true), left + width);
    if (start < end) plot.ctx.fillRect(start, top, Math.max(end - start, 2), height);
  });
  plot.ctx.restore();
};

const uprights = (places) => (plot) => {
  const { left, top, width, height } = plot.bbox;
  plot.ctx.save();
  plot.ctx.fillStyle = colour("ink");
  const inView = places.map((n) => plot.valToPos(n, "x", true)).filter((x) => x > left && x < left + width);
  for (const x of inView) {
    for (let y = top; y < top + height; y += 4 * uPlot.pxRatio) plot.ctx.fillRect(x, y, uPlot.pxRatio, 2 * uPlot.pxRatio);
  }
  plot.ctx.restore();
};

// Events are spaced evenly, as the charts take them, and labelled with their times.
function overEvents(process, firing, lines, yAxis, range) {
  const times = new Map(process.points.map((p) => [p.n, p.time]));
  let labels = null;
  const splits = (plot, _, low, high, step) => {
    labels = timeTicks(process.points.filter((p) => p.n >= low && p.n <= high), Math.max(3, Math.floor(plot.width / 100)));
    if (labels) return [...labels.keys()];
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  };
  const ticks = (_, ns) => ns.map((n) => labels?.get(n) ?? String(n));
  const moment = (_, n) => (n == null ? "" : ["event " + n, times.get(n)?.replace("T", " ").replace(/(\.\d+)?Z/, " UTC")].filter(Boolean).join(", "));
  return {
    scales: { x: { time: false, range: (_, low, high) => [low - 0.5, high + 0.5] }, y: { range } },
    cursor: { sync: { key: process.process } },
    hooks: { drawClear: [shading(process.points, firing)] },
    axes: [axis({ size: 32, space: 85, incrs: wholeSteps, splits, values: ticks }), axis({ size: widthOf, ...yAxis })],
    series: [{ label: " ", value: moment }, ...lines],
  };
}

const fromZero = (_, __, high) => [0, Math.max(1, high) * 1.08];
// Counts that stay far from zero would be a thin line above an empty plot.
const aroundCounts = (_, low, high) => (low > 0.3 * high ? [low - 0.1 * (high - low) - 1, high + 0.1 * (high - low) + 1] : fromZero(_, low, high));
const marks = (label, name, more) => series(label, { stroke: colour(name), paths: () => null, points: { show: true, size: 8, width: 2, fill: colour("card") }, ...more });

const asRate = (p, factor) => ({
  ...p,
  count: factor * p.count,
  expected: p.expected && factor * p.expected,
  band: p.band && { low: factor * p.band.low, high: factor * p.band.high },
});

const plots = {
  counts(box, whole) {
    const skipped = box.dataset.latest ? whole.points.length - box.dataset.latest : 0;
    const points = whole.points.slice(skipped).map((p) => (whole.per ? asRate(p, whole.per / p.exposure) : p));
    const process = { ...whole, points };
    const firing = (i) => (process.charts ?? []).some((chart) => chart.firing?.[skipped + i]);
    const onsets = new Set(process.onsets);
    const crowded = (plot) => plot.series[0].idxs[1] - plot.series[0].idxs[0] > plot.width / 3;
    const dots = { show: (plot) => !crowded(plot), size: 4, fill: colour("blue") };
    const range = (plot, _, __, i) => (points[i]?.band ? figure(points[i].band.low) + " to " + figure(points[i].band.high) : "");
    const layers = [
      [series("band", { fill: colour("band"), width: 0, value: range }), (p) => p.band?.high],
      [series("low", { class: "unlisted", width: 0 }), (p) => p.band?.low],
      [series(whole.per ? "observed" : "count", { stroke: colour("blue"), width: points.length > 1000 ? 0.6 : 1, points: dots }), (p) => p.count],
      [series("expected", { stroke: colour("ink") + (points.length > 6000 ? "40" : ""), width: points.length > 1000 ? 0.6 : 1.2 }), (p) => p.expected],
      [marks("special day, not charted", "amber"), (p) => (p.special ? p.count : null)],
      [marks("incomplete, not charted", "amber"), (p) => (p.incomplete ? p.count : null)],
      [marks("paused, not charted", "faint"), (p) => (p.paused ? p.count : null)],
      [marks("held back by min_count", "green"), (p) => (p.held_back ? p.count : null)],
      [marks("onset", "red"), (p) => (onsets.has(p.n) ? p.count : null)],
    ].map(([line, value]) => [line, points.map((p) => value(p) ?? null)]).filter(([, values]) => values.some((x) => x != null));
    // A young baseline's band can be so wide that it would flatten the counts.
    const ceiling = 1.3 * points.reduce((most, p) => Math.max(most, p.count, p.expected ?? 0), whole.per ? 0 : 3);
    const scale = (plot, low, high) => (whole.per ? [0, 1.08 * Math.min(high, ceiling) || 1] : aroundCounts(plot, low, Math.min(high, ceiling)));
    const options = overEvents(process, firing, layers.map(([line]) => line), whole.per ? { values: (_, all) => all.map(figure) } : { incrs: wholeSteps }, scale);
    if (skipped > 0) options.cursor = {}; // it does not zoom with the others
    options.bands = points.some((p) => p.band) ? [{ series: [1, 2], fill: colour("band") }] : [];
    draw(box, { ...options, height: 260 }, [points.map((p) => p.n), ...layers.map(([, values]) => values)]);
  },

  chart(box, process) {
    const chart = process.charts[box.dataset.chart];
    const { points } = process;
    const runs = chart.runs ?? [{ n: 0, lower: chart.lower, upper: chart.upper }];
    const limit = (side) => points.map((p, i) => (chart.statistics[i] == null ? null : (runs.findLast((run) => run.n <= p.n)?.[side] ?? null)));
    const opened = chart.statistics.map((x, i) => (chart.firing[i] && i > 0 && !chart.firing[i - 1] ? x : null));
    const lines = [
      series("statistic", { stroke: colour("blue"), width: points.length > 1000 ? 0.7 : 1.5 }),
      ...["lower", "upper"].map((side) => series(side, { class: "unlisted", stroke: colour("red"), width: 1, dash: [6, 4] })),
      marks("alarm", "red", { class: "unlisted", points: { show: true, size: 7, fill: colour("red") } }),
    ];
    // A stuck sensor sends a statistic so far out that the limits would merge.
    const ceiling = Math.max(...runs.map((run) => (run.lower == null || run.upper == null ? Infinity : run.upper + 3 * (run.upper - run.lower))));
    const floor = Math.min(...runs.map((run) => (run.lower == null || run.upper == null ? -Infinity : run.lower - 3 * (run.upper - run.lower))));
    const range = (_, low, high) => {
      [low, high] = [Math.max(low, floor), Math.min(high, ceiling)];
      const margin = (high - low || 1) * 0.1;
      return [low - margin, high + margin];
    };
    const inView = opened.map((x) => (x == null ? null : Math.min(Math.max(x, floor), ceiling)));
    const options = overEvents(process, (i) => chart.firing[i], lines, {}, range);
    options.hooks.draw = [uprights(runs.slice(1).map((run) => run.n - 0.5))];
    draw(box, options, [points.map((p) => p.n), chart.statistics, limit("lower"), limit("upper"), inView]);
  },

  frequencies(box, process) {
    const bins = process.frequencies;
    const label = (i) => bins[i]?.counts ?? "";
    const longest = Math.max(...bins.map((bin) => bin.counts.length));
    draw(box, {
      scales: { x: { time: false, range: () => [-0.6, bins.length - 0.4] }, y: { range: fromZero } },
      cursor: { drag: { x: false } },
      axes: [axis({ size: 28, space: 8 * longest + 4, incrs: wholeSteps, grid: { show: false }, values: (_, all) => all.map(label) }), axis({ size: widthOf, incrs: wholeSteps })],
      series: [
        { label: " ", value: (_, i) => label(i) && "a count of " + label(i) },
        series("observed", { stroke: colour("blue"), fill: colour("blue") + "66", width: 1, paths: uPlot.paths.bars({ size: [0.75] }) }),
        series("expected", { stroke: colour("ink"), dash: [6, 4], points: { show: true, size: 5, fill: colour("ink") } }),
      ],
    }, [bins.map((_, i) => i), bins.map((bin) => bin.observed), bins.map((bin) => bin.expected)]);
  },
};

// A long report draws its later articles only as they come near.
const nearing = new IntersectionObserver((entries) => entries.forEach((entry) => entry.isIntersecting && drawAll(entry.target)), { rootMargin: "1500px" });
const undrawn = new Set(document.querySelectorAll("article"));
function drawAll(article) {
  if (!undrawn.delete(article)) return;
  const process = JSON.parse(article.querySelector("script").textContent);
  article.querySelectorAll(".plot").forEach((box) => plots[box.dataset.plot](box, process));
}
[...undrawn].forEach((article, i) => (i < 10 ? drawAll(article) : nearing.observe(article)));
addEventListener("beforeprint", () => [...undrawn].forEach(drawAll));

function redraw() {
  for (const { plot, resizing } of drawn.splice(0)) {
    resizing.disconnect();
    plot.destroy();
  }
  for (const article of document.querySelectorAll("article")) {
    undrawn.add(article);
    drawAll(article);
  }
}
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
