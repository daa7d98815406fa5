"use strict";
// Keeps a live page up to date in place, and says so when it cannot.

const refreshEvery = 5000;
let updated = new Date();

const isZoomed = ({ plot }) => plot.series[0].idxs?.[1] - plot.series[0].idxs?.[0] < plot.data[0].length - 1;
const isInUse = () => document.querySelector(".actions details[open], .plot:hover, main a:active") || String(getSelection()) || drawn.some(isZoomed);

async function refresh() {
  // An address with a password in it cannot be fetched.
  const response = await fetch(location.origin + location.pathname + location.search, { signal: AbortSignal.timeout(15000) });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok) throw new Error(fresh.querySelector("main p")?.textContent ?? response.statusText);
  if (isInUse()) return;
  const [main, next] = [document.querySelector("main"), fresh.querySelector("main")];
  const opened = [...main.querySelectorAll("details:not(.actions *)")].map((details) => details.open);
  next.querySelectorAll("details:not(.actions *)").forEach((details, i) => (details.open ||= opened[i] ?? false));
  next.style.minHeight = main.offsetHeight + "px"; // or the page would jump before its plots are drawn
  main.replaceWith(next);
  redraw();
  requestAnimationFrame(() => (next.style.minHeight = ""));
  document.title = fresh.title;
  updated = new Date();
}

async function keepFresh() {
  const stale = document.querySelector(".stale");
  try {
    if (!document.hidden) {
      await refresh();
      stale.hidden = true;
    }
  } catch (error) {
    const cause = error instanceof TypeError ? "Steinwatch does not answer" : error.message;
    stale.textContent = `This is how things stood at ${updated.toLocaleTimeString()}. It cannot be refreshed: ${cause}.`;
    stale.hidden = false;
  }
  setTimeout(keepFresh, refreshEvery);
}

// The answer to a form that failed has no address of its own.
if (!location.pathname.endsWith("/act")) setTimeout(keepFresh, refreshEvery);
