// Show the target of a link: unfold it, and hold it in view while formulas change the page's height.
(() => {
  const loaded = new Promise((resolve) => addEventListener("load", resolve));
  const scrollTo = (element) => element.scrollIntoView({ behavior: "instant" });

  // A verdict is one line. Show with it the lesson's statement above, or else the one in its fold.
  function showStatement(verdict) {
    const statement = document.getElementById(`stated-${verdict.id}`)?.closest("p");
    const height = verdict.getBoundingClientRect().bottom - statement?.getBoundingClientRect().top;
    const header = parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop);
    if (statement && header + height < innerHeight) scrollTo(statement);
    else verdict.querySelector("details").open = true;
  }

  async function arrive() {
    const target = document.getElementById(location.hash.slice(1));
    if (!target?.closest(".bd-article")) return;
    for (let x = target; x; x = x.parentElement) if (x.matches("details")) x.open = true;
    let readerMoved = false;
    for (const action of ["wheel", "touchstart", "keydown", "pointerdown"]) {
      addEventListener(action, () => (readerMoved = true), { once: true, passive: true });
    }
    const holder = new ResizeObserver(() => readerMoved || scrollTo(target));
    holder.observe(target.closest(".bd-article"));
    await loaded;
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    holder.disconnect();
    if (readerMoved || !target.matches(":target")) return;
    scrollTo(target);
    if (target.matches(".kn-verdict")) showStatement(target);
  }

  addEventListener("hashchange", arrive);
  // After a reload or a step back, the browser returns to where the reader was.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") arrive();
})();
