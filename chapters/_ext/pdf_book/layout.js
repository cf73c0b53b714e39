// What the style sheet cannot do for the printed book. press.py calls prepare and numberPages.
window.MathJax = {
  startup: { typeset: false },
  tex: { packages: { "[-]": ["noundefined"] } }, // an unknown command is an error
  options: { enableMenu: false, menuOptions: { settings: { assistiveMml: false } } },
};

const LEADINGS = ["", "1.25", "1.21", "1.35"]; // first that of the style sheet
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const lastPiece = (block) => [...block.getClientRects()].at(-1);

// Most formulas occur many times, so each is set once and copied.
async function typeset() {
  await MathJax.startup.promise;
  const known = new Map();
  for (const place of all(".math")) {
    const source = place.textContent.trim();
    if (!known.has(source)) {
      const display = !source.startsWith("\\(");
      const tex = source.replace(/^\\[([]|\\[)\]]$/g, "");
      known.set(source, await MathJax.tex2chtmlPromise(tex, { display }));
    }
    place.replaceChildren(known.get(source).cloneNode(true));
    keepPunctuation(place);
  }
  document.head.append(MathJax.chtmlStylesheet());
}

// A line may break on either side of a formula, even before a comma.
function keepPunctuation(formula) {
  const { previousSibling: before, nextSibling: after } = formula;
  const opening = before?.data?.match(/[^\s]+$/);
  const closing = after?.data?.match(/^[^\s]+/);
  if (opening) formula.prepend(before.splitText(opening.index));
  if (closing) {
    after.splitText(closing[0].length);
    formula.append(after);
  }
}

// Shrink what is wider than its column, and return what would become too small to read.
function fitWidths(chapter) {
  const wide = all("table, div.math > mjx-container", chapter)
    .map((box) => [box, box.parentElement.clientWidth / box.scrollWidth])
    .filter(([, ratio]) => ratio < 0.998);
  for (const [box, ratio] of wide) box.style.zoom = ratio - 0.01;
  return wide.filter(([, ratio]) => ratio < 0.7).map(([box]) => `too wide in ${chapter.id}`);
}

// The blocks after a figure that can fill the gap before it, without parting from their sequel.
function filling(figure, gap) {
  const blocks = [];
  let count = 0;
  for (let block = figure.nextElementSibling; block && gap > 0; block = block.nextElementSibling) {
    const style = getComputedStyle(block);
    const room = gap;
    gap -= block.offsetHeight + Math.max(parseFloat(style.marginTop), parseFloat(style.marginBottom));
    const canSplit = block.matches("p") && room > 50;
    if (block.matches("figure") || (gap < 0 && !canSplit)) break;
    blocks.push(block);
    const next = block.nextElementSibling;
    const isTied = style.breakAfter === "avoid" || (next && getComputedStyle(next).breakBefore === "avoid");
    if (!isTied) count = blocks.length;
  }
  return blocks.slice(0, count);
}

// A figure that does not fit its page leaves a gap. Shrink it a little, or let the text go first.
function float(figure) {
  const last = lastPiece(figure.previousElementSibling);
  const box = figure.getBoundingClientRect();
  if (box.left < last.right) return; // on the same page
  const gap = figure.parentElement.getBoundingClientRect().bottom - last.bottom;
  const picture = figure.querySelector("img");
  const scale = 1 - (box.height + 24 - gap) / picture.getBoundingClientRect().height;
  if (scale > 0.88 && scale < 1 && !figure.matches(".frames")) {
    picture.style.width = `${picture.naturalWidth * scale}px`;
  } else {
    figure.before(...filling(figure, gap));
  }
}

// Chromium would repeat a table's header on pages, but not in the columns that stand in for them.
function repeatHeader(table) {
  let above = table.rows[0];
  for (const row of all("tbody > tr", table)) {
    if (row.getBoundingClientRect().left > above.getBoundingClientRect().right - 1) {
      const header = table.rows[0].cloneNode(true);
      header.className = "again";
      row.before(header);
    }
    above = row;
  }
}

// Place figures and tables. If a few lines are then left on a last page, try another leading.
function fit(chapter) {
  const order = [...chapter.childNodes];
  for (const leading of LEADINGS) {
    chapter.style.lineHeight = leading;
    for (const block of all(":scope > figure, table:has(thead)", chapter)) {
      (block.matches("table") ? repeatHeader : float)(block);
    }
    const { top, height } = chapter.getBoundingClientRect();
    const isFilled = lastPiece(chapter.lastElementChild).bottom - top > height / 7;
    if (isFilled || leading === LEADINGS.at(-1) || chapter.id.startsWith("reference")) return;
    chapter.replaceChildren(...order);
    for (const picture of all("img", chapter)) picture.style.width = "";
    for (const header of all("tr.again", chapter)) header.remove();
  }
}

// Scripts cannot see pages, so columns of the same size stand in for them, a chapter at a time.
// Note the page of each id in `pages`, as far as the chapter that passes `lastPage`.
function paginate(pages, prepareChapter, lastPage = Infinity) {
  let first = 2; // after the cover
  for (const chapter of all("#contents, article")) {
    if (first > lastPage) break;
    numberPages(pages, chapter);
    chapter.classList.add("as-pages");
    prepareChapter(chapter);
    const { left, width } = chapter.getBoundingClientRect();
    for (const place of [chapter, ...all("[id]", chapter)]) {
      pages[place.id] = first + Math.floor((place.getBoundingClientRect().left - left + 1) / width);
    }
    first += Math.round(chapter.scrollWidth / width);
    chapter.classList.remove("as-pages");
  }
}

// Return the faults that should stop the printing, and the page foreseen for each id.
async function prepare() {
  await typeset();
  await Promise.allSettled([...document.fonts].map((font) => font.load()));
  const pages = {};
  const faults = [];
  paginate(pages, () => {}, 100); // a draft, to learn which numbers have under three digits
  paginate(pages, (chapter) => {
    faults.push(...fitWidths(chapter));
    fit(chapter);
  });
  const targets = all("a[href^='#']").map((link) => link.getAttribute("href").slice(1));
  faults.push(
    ...all("mjx-merror").map((error) => `a formula fails: ${error.dataset.mjxError}`),
    ...all("img").filter((image) => !image.naturalWidth).map((image) => `no picture for "${image.alt}"`),
    ...targets.filter((id) => !(id in pages)).map((id) => `a link to ${id} leads nowhere`),
  );
  return { faults, pages };
}

function numberPages(pages, root = document) {
  for (const link of all("a[href^='#']", root)) {
    link.dataset.page = pages[link.getAttribute("href").slice(1)] ?? 999;
  }
}
