// A page with thousands of folded formulas would freeze while MathJax sets them all.
// There, set them in batches, those that can be seen first.
const BATCH = 150;

async function typesetInBatches(formulas) {
  const folded = (formula) => Number(formula.closest("details:not([open])") !== null);
  while (formulas.length) {
    formulas.sort((a, b) => folded(a) - folded(b));
    await MathJax.typesetPromise(formulas.splice(0, BATCH));
    await new Promise((resume) => setTimeout(resume));
  }
}

if (window.MathJax) {
  // MathJax's usual bundle also has a context menu, which is a third of its weight.
  MathJax.loader = { load: ["input/tex", "output/chtml", "a11y/assistive-mml"] };
  MathJax.startup = {
    pageReady() {
      const formulas = [...document.querySelectorAll(".math")];
      const many = formulas.length > 5 * BATCH;
      return many ? typesetInBatches(formulas) : MathJax.startup.defaultPageReady();
    },
  };
}
