// On the search page: put the results that a query names before Sphinx's full-text results.
(() => {
  // How well a place answers a query. A fraction on top of these orders the places of one grade.
  const [NEARLY, IN_PART, EXACTLY, BY_TITLE] = [1, 2, 3, 4];
  const FEW = 4; // so many partial matches may come before the lessons
  const MANY = 8; // a word in more names than this is a topic

  // Words and numbers, without case or accents. "Théorème1,2" is "theoreme" and "1.2".
  function split(text) {
    const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const spaced = plain
      .replace(/['’]s\b|\b[dl]['’]|\bn°/g, " ")
      .replace(/(?<!prop\S* )\ba\b/g, " ") // the article, not the label of Proposition A
      .replace(/([a-z]{2})(\d)/g, "$1 $2")
      .replace(/(\d)[,-](?=\d)/g, "$1.");
    return spaced.match(/\d+(\.\d+)*|\p{L}[\p{L}\d]*/gu) ?? [];
  }

  const stem = (word) => word.replace(/(?<=...)ies$/, "y").replace(/(?<=...)(es|e|s)$/, "");
  const FILLERS = new Set(split(CATALOGUE.fillers));
  const ENGLISH = new Map();
  for (const [word, others] of Object.entries(CATALOGUE.words)) {
    for (const other of split(others)) ENGLISH.set(stem(other), stem(word));
  }

  function words(text) {
    const stems = split(text).filter((x) => !FILLERS.has(x)).map(stem);
    return [...new Set(stems.map((x) => ENGLISH.get(x) ?? x))];
  }

  const spelling = (text) => split(text).join(" ");
  const isNumber = (word) => /^\d/.test(word);
  const share = (some, among) => some.filter((x) => among.includes(x)).length / some.length;
  const KINDS = words("theorem lemma corollary proposition remark definition property");
  const PLACES = CATALOGUE.places.map((place) => ({
    ...place,
    titles: place.id ? [place.id, place.title].map(spelling) : [],
    spellings: place.names.map(spelling),
    nameWords: place.names.map(words),
    sourceWords: words(place.source),
    allWords: words([...place.names, place.source, place.gist, place.credit].join(" ")),
  }));

  function scoreName(query, name, place) {
    const asked = query.filter((x) => name.includes(x) || !place.sourceWords.includes(x));
    if (!asked.length) return 0;
    const numbers = asked.filter(isNumber);
    const given = share(name, asked);
    const explained = share(asked, name);
    const recalled = share(asked, place.allWords);
    const closeness = (2 * explained + recalled + given) / 5;
    if (given === 1 && explained === 1) return EXACTLY + name.length / 100;
    if (given === 1 && name.some(isNumber)) return IN_PART + closeness; // "proof of Lemma 2"
    if (explained >= 3 / 4 && numbers.every((x) => name.includes(x))) return IN_PART + closeness;
    if (!numbers.length) return recalled >= 2 / 3 ? NEARLY + closeness : 0;
    const begins = (word) => name.some((x) => `${x}.`.startsWith(`${word}.`)); // 3 begins 3.1
    return asked.every(begins) ? NEARLY : 0;
  }

  function scorePlace(asked, spelt, place) {
    if (place.titles.includes(spelt)) return BY_TITLE;
    if (place.spellings.includes(spelt)) return EXACTLY + 0.5;
    return Math.max(...place.nameWords.map((name) => scoreName(asked, name, place)));
  }

  // How many of the places come before the full-text results. For a topic, the lessons lead.
  function leading(asked, spelt, found) {
    const count = (grade) => found.filter((x) => x.score >= grade).length;
    if (Search._index.titles.some((title) => spelling(title) === spelt)) return count(BY_TITLE);
    if (asked.some(isNumber)) return Math.max(count(IN_PART), FEW);
    if (asked.length === 1 && !KINDS.includes(asked[0])) {
      const hasLesson = Search._index.titles.some((title) => words(title).includes(asked[0]));
      if (hasLesson || found.length > MANY || !count(IN_PART)) return count(BY_TITLE);
    }
    return Math.max(count(EXACTLY), FEW);
  }

  function find(query) {
    const [asked, spelt] = [words(query), spelling(query)];
    if (!asked.length) return [[], []];
    const scored = PLACES.map((place) => ({ ...place, score: scorePlace(asked, spelt, place) }));
    scored.sort((a, b) => b.score - a.score);
    const found = scored.filter((x) => x.score >= (scored[0].score >= IN_PART ? IN_PART : NEARLY));
    const first = leading(asked, spelt, found);
    return [found.slice(0, first), found.slice(first)];
  }

  const asHtml = (textContent) => Object.assign(document.createElement("p"), { textContent }).innerHTML;

  function asResult({ page, anchor, title, source, gist, score }) {
    const lesson = Search._index.titles[Search._index.docnames.indexOf(page)];
    const where = lesson === source ? "" : `; in <em>${lesson}</em>`;
    return [page, asHtml(`${title} · ${source}`), `#${anchor}`, asHtml(gist) + where, score, page];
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
  // Sphinx would take the method that every object has for the pages that have this word.
  for (const index of [Search._index.terms, Search._index.titleterms]) {
    if (!Object.hasOwn(index, "constructor")) index.constructor = [];
  }
})();
