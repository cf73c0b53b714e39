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

// JupyterLab's own autosave waits two minutes, and misses what is typed while it saves.
const watched = new WeakSet();
function saveEachChange({ shell }) {
  const context = shell.currentWidget?.context;
  if (!context?.isReady || watched.has(context)) return;
  watched.add(context);
  let timer, saving = Promise.resolve();
  const save = () => (saving = saving.then(() => context.isDisposed || context.save()).catch(console.error));
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(save, 400);
  };
  context.model.contentChanged.connect(soon);
  if (context.model.dirty) soon();
}

// JupyterLite reads an uploaded text as UTF-8, which would damage a CSV file from Excel.
// It goes by the name that comes with the file, and keeps the bytes of one that has none.
function keepUploadsWhole({ serviceManager: { contents } }) {
  const save = contents.save.bind(contents);
  const isUtf8 = (base64) => {
    const bytes = Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
    return !new TextDecoder().decode(bytes).includes("\ufffd");
  };
  contents.save = async (path, model) => {
    const { name, ...nameless } = model ?? {};
    const isText = model?.format === "base64" && /\.(csv|txt|md|html)$/i.test(name);
    if (isText && model.chunk === -1) return save(path, nameless); // the end of a large file
    const saved = await save(path, model);
    return isText && !model.chunk && !isUtf8(model.content) ? save(path, nameless) : saved;
  };
}

// JupyterLite drops the notebook from the address, so a reload would show none.
function keepInTheAddress({ shell }) {
  const path = shell.currentWidget?.context?.path;
  const query = `?${new URLSearchParams({ path })}`;
  if (path && location.search !== query) history.replaceState(null, "", query);
}

// JupyterLite itself says nothing while Python is downloaded, or if that fails.
async function announceStart({ commands }, session) {
  const notify = (type, message) =>
    commands.execute("apputils:notify", { type, message, options: { autoClose: false } });
  const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const runtime = new URL(config.litePluginSettings[KERNEL].pyodideUrl, location);
  if (!(await fetch(runtime).then((response) => response.ok, () => false))) {
    const advice = "Check your connection, and reload this page.";
    return notify("error", `Python could not be downloaded from ${runtime.host}. ${advice}`);
  }
  const wait = "Starting Python, a large download the first time. Cells that you run now will wait.";
  const id = await notify("in-progress", wait);
  await until(() => session.isDisposed || ["idle", "busy"].includes(session.kernel?.status));
  commands.execute("apputils:dismiss-notification", { id });
}

addEventListener("click", openOnTheWebsite, { capture: true });
until(() => window.jupyterapp).then(async () => {
  holdEarlyRuns(jupyterapp);
  keepUploadsWhole(jupyterapp);
  await jupyterapp.restored;
  for (const habit of [saveEachChange, keepInTheAddress]) setInterval(habit, 250, jupyterapp);
  const session = () => jupyterapp.shell.currentWidget?.sessionContext?.session;
  await until(session);
  if (innerWidth < 700) jupyterapp.shell.collapseLeft(); // the list of files would fill a phone
  await announceStart(jupyterapp, session());
});
