// Runs inside JupyterLite, which holds only the notebooks.
const PAGES = document.currentScript.dataset.pages.split(" ");

// A notebook's link to one of the book's Markdown pages opens that page on the website.
function openOnTheWebsite(click) {
  const link = click.target.closest?.("a[data-commandlinker-args]");
  const { path, id } = JSON.parse(link?.dataset.commandlinkerArgs ?? "{}");
  if (!PAGES.includes(path)) return;
  click.preventDefault();
  click.stopPropagation();
  open(`../../chapters/${path.replace(/md$/, "html")}${(id ?? "").toLowerCase()}`);
}

addEventListener("click", openOnTheWebsite, { capture: true });
