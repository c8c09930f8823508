// Underlines each term of the glossary once in a card or a control, and explains it on hover and focus.
(() => {
  const PLACES = ".sentence, dt, .figures dd, h3, .subtitle, .legend li, thead th, .control .label:not(.unseen)";
  const GRACE = 200; // ms for the pointer to cross from a term to its explanation
  let meanings, pattern, tip, explained, timer;

  function load() {
    const entries = JSON.parse(document.querySelector("[data-glossary]").dataset.glossary);
    meanings = new Map(entries.flatMap(({ spellings, meaning }) => spellings.map((word) => [word.toLowerCase(), meaning])));
    const longestFirst = [...meanings.keys()].sort((a, b) => b.length - a.length);
    pattern = new RegExp(`(?<![\\p{L}'-])(?:${longestFirst.join("|")})(?![\\p{L}'-])`, "giu");
    tip = lab.dom.make("div", { id: "term-tip", role: "tooltip", hidden: true });
    document.querySelector(".floating").append(tip);
  }

  const meaningOf = (word) => meanings.get(word.toLowerCase());

  function mark(container) {
    const seen = new Set([...container.querySelectorAll(".term")].map((term) => meaningOf(term.textContent)));
    const texts = [...container.querySelectorAll(`${PLACES}, .label > var`)].flatMap((place) => [...place.childNodes]);
    for (const text of texts.filter(({ nodeType }) => nodeType === Node.TEXT_NODE)) {
      const isFirst = ([word]) => !seen.has(meaningOf(word)) && seen.add(meaningOf(word));
      // From the end, so that splitting the text leaves the earlier positions true.
      for (const { 0: word, index } of [...text.data.matchAll(pattern)].filter(isFirst).reverse()) {
        const piece = text.splitText(index);
        piece.splitText(word.length);
        piece.replaceWith(lab.dom.make("span", { className: "term", tabIndex: 0 }, word));
      }
    }
  }

  function hide() {
    explained?.removeAttribute("aria-describedby");
    if (explained) tip.hidden = true;
    explained = null;
  }

  function show(term) {
    hide();
    explained = term;
    term.setAttribute("aria-describedby", tip.id);
    Object.assign(tip, { textContent: meaningOf(term.textContent), hidden: false });
    const { left, top, bottom } = term.getBoundingClientRect();
    const fitsBelow = bottom + tip.offsetHeight + 12 < innerHeight;
    tip.style.left = `${Math.max(Math.min(left, innerWidth - tip.offsetWidth - 12), 8)}px`;
    tip.style.top = `${fitsBelow ? bottom + 5 : top - tip.offsetHeight - 5}px`;
  }

  function follow({ target, type, buttons }) {
    clearTimeout(timer);
    if (target.matches?.(".term") && !buttons) show(target);
    else if (target !== tip) timer = setTimeout(hide, type === "focusin" ? 0 : GRACE);
  }

  document.addEventListener("lab:page", () => {
    if (!meanings) load();
    hide();
    document.querySelectorAll(".control").forEach(mark);
  });
  document.addEventListener("lab:block", ({ target }) => {
    if (explained && !explained.isConnected) hide();
    if (meanings) mark(target);
  });
  for (const type of ["pointerover", "focusin"]) addEventListener(type, follow);
  addEventListener("keydown", ({ key }) => key === "Escape" && hide());
  // The focus scrolls its term into view, and the explanation goes with it.
  addEventListener("scroll", () => (explained === document.activeElement ? show(explained) : hide()), true);
})();
