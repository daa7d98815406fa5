"use strict";
// Keeps a live page up to date in place, and says so when it is not.

const refreshEvery = 5000;
const staleAfter = 60000;
let updated = new Date();

const isZoomed = ({ plot }) => plot.series[0].idxs?.[1] - plot.series[0].idxs?.[0] < plot.data[0].length - 1;
const isInUse = () => document.querySelector(".actions details[open], .plot:hover, main a:active") || String(getSelection()) || drawn.some(isZoomed);
const folds = (main) => [...main.querySelectorAll("details:not(.actions *)")];
const identity = (control) => control.getAttribute("href") ?? control.textContent;

async function fetchAgain() {
  // An address with a password in it cannot be fetched.
  const response = await fetch(location.origin + location.pathname + location.search, { signal: AbortSignal.timeout(15000) });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok) throw new Error(fresh.querySelector("main p")?.textContent ?? response.statusText);
  return fresh;
}

// The reader keeps their place: what is unfolded, the focus, and the scroll.
function show(fresh) {
  const [main, next] = [document.querySelector("main"), fresh.querySelector("main")];
  const opened = folds(main).map((fold) => fold.open);
  const focused = main.contains(document.activeElement) && identity(document.activeElement);
  folds(next).forEach((fold, i) => (fold.open ||= opened[i] ?? false));
  next.style.minHeight = main.offsetHeight + "px";
  main.replaceWith(next);
  redraw();
  requestAnimationFrame(() => (next.style.minHeight = ""));
  [...next.querySelectorAll("a, summary")].find((control) => identity(control) === focused)?.focus({ preventScroll: true });
  document.title = fresh.title;
  updated = new Date();
}

// Returns why the page is out of date, or nothing.
async function refresh() {
  try {
    const fresh = await fetchAgain();
    if (!isInUse()) return show(fresh);
    if (new Date() - updated > staleAfter) return "It is not refreshed while a form is open, a plot is in use, or text is selected.";
  } catch (error) {
    return `It cannot be refreshed: ${error instanceof TypeError ? "Steinwatch does not answer" : error.message}.`;
  }
}

async function keepFresh() {
  const cause = await refresh();
  const stale = document.querySelector(".stale");
  stale.hidden = !cause;
  stale.textContent = cause ? `This is how things stood at ${updated.toLocaleTimeString()}. ${cause}` : "";
  setTimeout(keepFresh, refreshEvery); // a browser stretches this for a hidden tab
}

// The answer to a form that failed has no address of its own.
if (!location.pathname.endsWith("/act")) setTimeout(keepFresh, refreshEvery);
