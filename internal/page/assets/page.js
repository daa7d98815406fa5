"use strict";
// Draws each article's plots from the JSON in it. No user's text passes through here into markup.

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name).trim();
const figure = (x) => (x == null ? "" : x.toLocaleString("en", { maximumSignificantDigits: Math.abs(x) < 1000 ? 3 : 13 }));
const series = (label, more) => ({ label, value: (_, x) => figure(x), width: 1.5, points: { show: false }, ...more });
const axis = (more) => ({ stroke: colour("faint"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false }, ...more });
const widthOf = (_, labels) => 22 + 7 * Math.max(2, ...(labels ?? []).map((label) => label.length));
const wholeSteps = [...Array(13).keys()].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));

function draw(box, options, data) {
  const size = () => ({ width: box.clientWidth, height: 190 });
  const plot = new uPlot({ ...size(), ...options }, data, box);
  new ResizeObserver(() => plot.setSize(size())).observe(box);
}

// Events are spaced evenly, as the charts take them, and labelled with their times.
function overEvents(process, firing, lines, yAxis, range) {
  const times = new Map(process.points.map((p) => [p.n, p.time]));
  const [first, last] = [process.points[0], process.points.at(-1)];
  const span = Math.abs(new Date(last.time) - new Date(first.time));
  const [date, clock] = [{ day: "numeric", month: "short" }, { hour: "2-digit", minute: "2-digit" }];
  const parts = span > 200 * 864e5 ? { month: "short", year: "numeric" } : span > 20 * 864e5 ? date : span > 864e5 ? { ...date, ...clock } : { ...clock, second: "2-digit" };
  const tick = (n) => (span >= 5000 ? (times.get(n) ? new Date(times.get(n)).toLocaleString("en-GB", { ...parts, timeZone: "UTC" }) : "") : String(n));
  const shade = (plot) => {
    plot.ctx.save();
    plot.ctx.fillStyle = colour("blush");
    process.points.forEach((p, i) => {
      const [left, right] = [-0.5, 0.5].map((half) => plot.valToPos(p.n + half, "x", true));
      const [start, end] = [Math.max(left, plot.bbox.left), Math.min(right + 1, plot.bbox.left + plot.bbox.width)];
      if (firing(i) && start < end) plot.ctx.fillRect(start, plot.bbox.top, end - start, plot.bbox.height);
    });
    plot.ctx.restore();
  };
  return {
    scales: { x: { time: false, range: (_, low, high) => [low - 0.5, high + 0.5] }, y: { range } },
    cursor: { sync: { key: process.process } },
    hooks: { drawClear: [shade] },
    axes: [axis({ size: 32, space: 85, incrs: wholeSteps, values: (_, ns) => ns.map(tick) }), axis({ size: widthOf, ...yAxis })],
    series: [{ label: " ", value: (_, n) => (n == null ? "" : ["event " + n, times.get(n)?.replace("T", " ").replace(/(\.\d+)?Z/, " UTC")].filter(Boolean).join(", ")) }, ...lines],
  };
}

const fromZero = (_, __, high) => [0, Math.max(1, high) * 1.08];

const plots = {
  counts(box, process) {
    const firing = (i) => (process.charts ?? []).some((chart) => chart.firing?.[i]);
    const dots = { show: process.points.length <= 400, size: 5, fill: colour("blue") };
    const lines = [series("count", { stroke: colour("blue"), width: 1, points: dots }), series("expected", { stroke: colour("ink"), dash: [6, 4] })];
    const column = (name) => process.points.map((p) => p[name] ?? null);
    draw(box, overEvents(process, firing, lines, { incrs: wholeSteps }, fromZero), [column("n"), column("count"), column("expected")]);
  },

  chart(box, process) {
    const chart = process.charts[box.dataset.chart];
    const limits = ["lower", "upper"].filter((side) => chart[side] != null);
    const opened = chart.statistics.map((x, i) => (chart.firing[i] && i > 0 && !chart.firing[i - 1] ? x : null));
    const lines = [
      series("statistic", { stroke: colour("blue"), width: 2 }),
      series("alarm", { class: "unlisted", stroke: colour("red"), paths: () => null, points: { show: true, size: 10, fill: colour("red") } }),
      ...limits.map((side) => series(side, { class: "unlisted", stroke: colour("red"), width: 1, dash: [6, 4] })),
    ];
    // A stuck sensor sends a statistic so far out that the limits would merge.
    const gap = limits.length === 2 ? chart.upper - chart.lower : Infinity;
    const range = (_, low, high) => {
      high = Math.min(high, (chart.upper ?? high) + 8 * gap);
      const margin = (high - low || 1) * 0.1;
      return [low - margin, high + margin];
    };
    const levels = limits.map((side) => chart.statistics.map(() => chart[side]));
    draw(box, overEvents(process, (i) => chart.firing[i], lines, {}, range), [process.points.map((p) => p.n), chart.statistics, opened, ...levels]);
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

if ("live" in document.body.dataset) {
  const inUse = () => document.hidden || document.querySelector("input:focus, .plot:hover") || String(getSelection());
  setInterval(() => inUse() || location.reload(), 30000);
}
