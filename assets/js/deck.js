// The open deck. It is kept in this browser, in the format of its file, and shared by its tabs.
lab.deck = (() => {
  const KEPT = "inflation-lab/deck";
  const SET_ASIDE = "inflation-lab/unreadable-deck";
  // As in dashboard/decks/format.py.
  const EMPTY = { format: "inflation-lab-deck", version: 1, title: "", slides: [], data: {} };
  const LIMITS = { bytes: 20 * 2 ** 20, slides: 200, title: 200, note: 1000 };
  const FULL =
    "This browser's storage is full, so the deck's last changes end with this tab. Save it to a file on the Seminar page.";

  // What the browser had no room for.
  let unstored = null;

  function parse(text) {
    try {
      const kept = JSON.parse(text);
      const { version, slides, data } = kept.deck;
      return version === EMPTY.version && data && slides.every((slide) => slide.settings && slide.data) ? kept : null;
    } catch {
      return null;
    }
  }

  // As `in_older_slides` on the server: a slide from before the choice of pool had the learned one,
  // and a briefing from before the sectors put its aggregates through a model.
  function upgraded(kept) {
    for (const slide of kept?.deck.slides ?? []) {
      if (["briefing", "record"].includes(slide.page)) slide.settings.pool ??= "learned";
      if (slide.page === "briefing") slide.settings.under ??= "models";
    }
    return kept;
  }

  // `filed` says that a file holds the deck as it is now.
  const state = () => structuredClone(unstored ?? upgraded(parse(localStorage.getItem(KEPT))) ?? { deck: EMPTY, filed: true });
  const get = () => state().deck;

  function unreadable() {
    const text = localStorage.getItem(KEPT);
    return text && !parse(text) ? text : localStorage.getItem(SET_ASIDE);
  }

  function discardUnreadable() {
    localStorage.removeItem(SET_ASIDE);
    if (!parse(localStorage.getItem(KEPT))) localStorage.removeItem(KEPT);
  }

  function put(kept) {
    try {
      if (unreadable()) localStorage.setItem(SET_ASIDE, unreadable());
      localStorage.setItem(KEPT, JSON.stringify(kept));
      unstored = null;
    } catch {
      unstored = kept;
    }
  }

  // Half an emoji is not valid in a JSON file.
  const fileText = (deck) => JSON.stringify(deck, (_, value) => value?.toWellFormed?.() ?? value);

  function change(edit) {
    const deck = get();
    edit(deck);
    const used = new Set(deck.slides.flatMap((slide) => Object.values(slide.data)));
    deck.data = Object.fromEntries(Object.entries(deck.data).filter(([key]) => used.has(key)));
    if (deck.slides.length > LIMITS.slides || new Blob([JSON.stringify(deck)]).size > LIMITS.bytes) {
      throw new Error(`A deck holds at most ${LIMITS.slides} slides and 20 MB; remove a slide or start a new deck.`);
    }
    put({ deck, filed: false });
  }

  const add = (slide, data) =>
    change((deck) => Object.assign(deck, { slides: [...deck.slides, slide], data: { ...deck.data, ...data } }));

  function save() {
    const deck = get();
    lab.dom.download(fileText(deck), deck.title || "seminar", "deck.json");
    put({ deck, filed: true });
  }

  // The server reads the file first, so one that it refuses never touches the open deck.
  const readFile = async (file) => (await lab.tasks.send("deck/open", null, { body: file.slice(0, LIMITS.bytes + 1) })).json();

  const dataOf = (deck, slide) => Object.fromEntries(Object.entries(slide.data).map(([name, key]) => [name, deck.data[key]]));

  // Has the server work a slide out, so that it is there at once when its turn comes.
  async function computeSlide(task, deck, slide) {
    const { page, slot, settings } = slide;
    return (await lab.tasks.sendAndWait(task, "deck/preview", { page, slot, settings, data: dataOf(deck, slide) })).json();
  }

  const textFields = ({ title, note }) => [
    lab.dom.make("input", { value: title.slice(0, LIMITS.title), maxLength: LIMITS.title }),
    lab.dom.make("textarea", { value: note, maxLength: LIMITS.note, rows: 3 }),
  ];

  addEventListener("beforeunload", (event) => unstored && !unstored.filed && event.preventDefault());
  addEventListener("storage", ({ key }) => key === KEPT && document.dispatchEvent(new CustomEvent("lab:deck")));

  const empty = () => structuredClone(EMPTY);
  const storage = { state, put, storageWarning: () => (unstored ? FULL : ""), unreadable, discardUnreadable };
  return { ...storage, empty, get, change, add, save, fileText, readFile, dataOf, computeSlide, textFields };
})();
