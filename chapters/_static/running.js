// What depends on where the site is hosted: the install line, and the button that starts Python.

// These characters would mean something to a shell, even between double quotes.
const forShell = (address) =>
  address.replace(/[$!`"\\]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);

for (const line of document.querySelectorAll(".kn-install pre")) {
  const wheel = forShell(document.querySelector("a.kn-wheel").href);
  line.textContent = line.textContent.replace(/".*"/, () => `"${wheel}"`);
}

// JupyterLite does not start from file://, so there the button says how to serve the site.
function explainServing(button) {
  const path = button.getAttribute("href").replace(/^(\.\.\/)+/, "");
  const note = document.createElement("div");
  note.className = "kn-run-note kn-screen";
  note.role = "status";
  note.innerHTML = `<p>Python cannot start in a page that was opened from disk. Run
    <code>make serve</code> in your clone, or this in the folder that holds the site:</p>
    <p><code>python -m http.server 8000 --bind 127.0.0.1</code></p>
    <p>Then <a>open this notebook at 127.0.0.1:8000</a>.</p>`;
  note.querySelector("a").href = `http://127.0.0.1:8000/${path}`;
  button.addEventListener("click", (click) => {
    click.preventDefault();
    button.parentElement.after(note);
  });
}

if (location.protocol === "file:") {
  document.querySelectorAll(".kn-run-button").forEach(explainServing);
}
