// On the search page: put the results that a query names before Sphinx's full-text results.
(() => {
  const FEW = 4; // so many partial matches may come before the lessons
  const COMMON = 8; // a word in more names than this is a topic, not a name
  const NEARLY = 0.65; // the share of a query's words that a near match must have

  // Words, without case, accents or endings. "Théorèmes1.2" is "theorem" and "1.2".
  function stems(text) {
    const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const spaced = plain
      .replace(/['’]s\b|\b[dl]['’]|\bn[°º]/g, " ")
      .replace(/([a-z]{2})(\d)/g, "$1 $2")
      .replace(/(\d),(?=\d)/g, "$1.");
    const found = spaced.match(/\d+(\.\d+)*|\p{L}[\p{L}\d]*/gu) ?? [];
    return found.map((word) => word.replace(/(?<=...)ies$/, "y").replace(/(?<=...)(es|e|s)$/, ""));
  }

  const FILLERS = new Set(stems(CATALOGUE.fillers));
  const ENGLISH = new Map(
    Object.entries(CATALOGUE.words).flatMap(([word, others]) =>
      stems(others).map((other) => [other, stems(word)[0]]),
    ),
  );
  const words = (text) => [
    ...new Set(stems(text).filter((x) => !FILLERS.has(x)).map((x) => ENGLISH.get(x) ?? x)),
  ];
  const spelling = (text) => stems(text).join(" ");
  const isNumber = (word) => /^\d/.test(word);
  const share = (some, among) => some.filter((x) => among.includes(x)).length / some.length;
  const KINDS = words("theorem lemma corollary proposition remark definition property");

  const PLACES = CATALOGUE.places.map((place) => ({
    ...place,
    spellings: [place.id, place.id && place.anchor, place.id && place.title].map(spelling),
    nameWords: place.names.map(words).filter((name) => name.length),
    sourceWords: words(place.source),
    otherWords: words([...place.names, place.gist, place.credit].join(" ")),
  }));

  // How well a name answers a query: 3 exactly, 2 in part, 1 nearly, 0 not. A fraction breaks ties.
  function score(asked, name, place) {
    const named = [...name, ...place.sourceWords];
    const [given, explained] = [share(name, asked), share(asked, named)];
    const recalled = share(asked, [...named, ...place.otherWords]);
    const closeness = (2 * explained + recalled + given) / 5;
    if (given === 1 && explained === 1) return 3 + name.length / 100;
    if (given > 0 && explained === 1) return 2 + closeness;
    if (given === 1 && name.some(isNumber)) return 2 + closeness;
    const numbers = asked.filter(isNumber);
    if (!numbers.length) {
      const onlySource = share(asked, place.sourceWords) === 1;
      return recalled >= NEARLY && !onlySource ? 1 + closeness : 0;
    }
    const has = (word) => named.some((x) => x === word || x.startsWith(`${word}.`)); // 3 begins 3.1
    return numbers.every(has) && asked.filter(has).length / asked.length >= NEARLY ? 1 + closeness : 0;
  }

  // The places to list before the full-text results, and those to list after them.
  function find(query) {
    const [asked, spelt] = [words(query), spelling(query)];
    if (!asked.length) return [[], []];
    const best = (place) => Math.max(...place.nameWords.map((name) => score(asked, name, place)));
    const scored = PLACES.map((x) => ({ ...x, score: x.spellings.includes(spelt) ? 4 : best(x) }));
    scored.sort((a, b) => b.score - a.score);
    const found = scored.filter((x) => x.score >= (scored[0].score >= 2 ? 2 : 1));
    const above = (least) => found.filter((x) => x.score >= least).length;
    let first = Math.max(above(3), FEW);
    if (asked.some(isNumber)) first = Math.max(above(2), FEW);
    else if (asked.length === 1 && found.length > COMMON && !KINDS.includes(asked[0])) first = above(4);
    return [found.slice(0, first), found.slice(first)];
  }

  const asHtml = (text) => Object.assign(document.createElement("p"), { textContent: text }).innerHTML;

  function asResult({ page, anchor, title, source, gist, score }) {
    const lesson = Search._index.titles[Search._index.docnames.indexOf(page)];
    const about = asHtml(gist.replace(/\.$/, "")) + (lesson === source ? "" : `; in <em>${lesson}</em>`);
    return [page, asHtml(`${title} · ${source}`), `#${anchor}`, about, score, page];
  }

  const fullText = Search._performSearch;
  Search._performSearch = (query, terms, excluded, highlighted, objects) => {
    const [before, after] = find(query).map((places) => places.map(asResult).reverse());
    if (before.length) {
      highlighted.clear(); // or each "theorem" of the lesson would be marked
      localStorage.removeItem("sphinx_highlight_terms");
    }
    const ordinary = fullText(query, terms, excluded, highlighted, objects);
    return [...after, ...ordinary, ...before]; // Sphinx shows the last first
  };

  // Sphinx fetches each page for its summary, which a browser refuses to do from a file.
  if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
})();
