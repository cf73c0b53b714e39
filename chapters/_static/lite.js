// Runs inside JupyterLite, and smooths a student's first minute there.
const PAGES = document.currentScript.dataset.pages.split(" ");
const KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel";

async function until(condition) {
  while (!condition()) await new Promise((resume) => setTimeout(resume, 50));
}

// JupyterLite holds only the notebooks. A link to another page of the book opens the website.
function openOnTheWebsite(click) {
  const link = click.target.closest?.("a[data-commandlinker-args]");
  const { path, id } = JSON.parse(link?.dataset.commandlinkerArgs ?? "{}");
  if (!PAGES.includes(path)) return;
  click.preventDefault();
  click.stopPropagation();
  open(`../../chapters/${path.replace(/md$/, "html")}${(id ?? "").toLowerCase()}`);
}

// "Run all", pressed as soon as a notebook shows, would ask for a kernel and run nothing.
function holdEarlyRuns({ commands, shell }) {
  const execute = commands.execute.bind(commands);
  commands.execute = (id, args) => {
    const session = shell.currentWidget?.sessionContext;
    const early = /^(notebook|runmenu):(run|restart)/.test(id) && session && !session.isReady;
    return early ? session.ready.then(() => execute(id, args)) : execute(id, args);
  };
}

// JupyterLite itself says nothing while Python is downloaded, or if that fails.
async function announceStart({ commands, shell }) {
  const session = () => shell.currentWidget?.sessionContext?.session;
  const id = await commands.execute("apputils:notify", {
    message: "Starting Python, a download of 50 MB the first time. Cells that you run now will wait.",
    type: "in-progress",
    options: { autoClose: false },
  });
  const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const runtime = new URL(config.litePluginSettings[KERNEL].pyodideUrl, location);
  if (await fetch(runtime).then((response) => response.ok, () => false)) {
    await until(() => ["idle", "busy"].includes(session()?.kernel?.status));
    commands.execute("apputils:dismiss-notification", { id });
  } else {
    const message = `Python could not be downloaded from ${runtime.host}. Check your connection, and reload.`;
    commands.execute("apputils:update-notification", { id, message, type: "error" });
  }
}

addEventListener("click", openOnTheWebsite, { capture: true });
until(() => window.jupyterapp).then(async () => {
  holdEarlyRuns(jupyterapp);
  await jupyterapp.restored;
  await until(() => jupyterapp.shell.currentWidget?.sessionContext?.session);
  if (innerWidth < 700) jupyterapp.shell.collapseLeft();  // the list of files would fill a phone
  await announceStart(jupyterapp);
});
