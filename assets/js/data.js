// The Data page: what must happen in the browser, because uploads and keys never leave it for good.
(() => {
  const { make, button } = lab.dom;

  function addressOf(id, snapshot, more) {
    if (snapshot?.horizon) return lab.view.address("expectations", { own1: id });
    if (snapshot?.components) return lab.view.address("sectors", { basket: id, ...more });
    return snapshot?.columns ? lab.view.address("surveys", { table: id }) : lab.view.address("explore", { series: id, ...more });
  }

  function refuse(message) {
    const notice = { namespace: "dash_html_components", type: "P", props: { children: message, className: "notice" } };
    dash_clientside.set_props("upload-findings", { children: notice });
    dash_clientside.set_props("upload-ready", { hidden: true });
  }

  function listUploads() {
    const rows = Object.entries(lab.store.uploads()).map(([id, snapshot]) => {
      const link = make("a", { href: addressOf(id, snapshot) }, snapshot?.title || id);
      link.dataset.page = "";
      const remove = () => {
        lab.store.remove(id);
        listUploads();
      };
      return make("li", {}, link, button("Remove", remove, { ariaLabel: `Remove ${link.textContent}` }));
    });
    const list = [make("h3", {}, "Kept in this browser"), make("ul", {}, ...rows)];
    document.getElementById("kept-uploads").replaceChildren(...(rows.length ? list : []));
  }

  // Dash would read a file of any size into memory first.
  function refuseLargeFiles(event) {
    const limit = Number(event.target.closest?.("[data-limit]")?.dataset.limit);
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!(files.reduce((sum, file) => sum + file.size, 0) > limit)) return;
    event.preventDefault();
    event.stopPropagation();
    refuse(`The file is larger than the limit of ${limit / 2 ** 20} MB; keep only the series you need and save it again.`);
  }
  for (const type of ["change", "drop"]) document.addEventListener(type, refuseLargeFiles, true);

  document.addEventListener("lab:page", () => {
    if (lab.view.wiring.page !== "data") return;
    listUploads();
    dash_clientside.set_props("fred-key", { value: lab.store.key() ?? "" });
  });

  document.addEventListener("lab:data", () => {
    if (lab.view.wiring.page === "data") dash_clientside.set_props("data-changed", { data: Date.now() });
  });

  dash_clientside.data = {
    // Clearing the contents lets the same file be chosen again after it was edited.
    collect(contents, _, names, cells) {
      const pasted = dash_clientside.callback_context.triggered[0].prop_id === "upload-read.n_clicks";
      if (pasted) return [[{ name: "", text: cells ?? "" }], null];
      return [contents ? contents.map((each, i) => ({ name: names[i], contents: each })) : dash_clientside.no_update, null];
    },
    collectWeights: (contents, name) => [contents ? { name, contents } : dash_clientside.no_update, null],
    hidesWeights: (holds) => holds !== "components",
    preview: (offer) => void (offer && lab.slots.fill("preview", offer.chart)),
    // Dash also calls this when the buttons appear.
    settleUnits() {
      const { triggered, triggered_id: id } = dash_clientside.callback_context;
      if (triggered.some((each) => each.value)) dash_clientside.set_props("upload-units", { value: id.units });
    },
    use(_, offer, adjust) {
      try {
        lab.store.keep(offer.id, offer.snapshot);
      } catch {
        return refuse("This browser's storage is full; remove an earlier upload and try again.");
      }
      lab.view.go(addressOf(offer.id, offer.snapshot, offer.seasonal && adjust.length ? { adjust: "1" } : {}));
    },
    keepKey: (key) => void lab.store.setKey(key?.trim()),
    openSeries(_, __, name, asOf) {
      const typed = name?.trim().toUpperCase() || "PCEPI";
      const countries = [...document.getElementById("countries").options].map(({ value }) => value);
      const series = countries.find((country) => country.toUpperCase() === typed) ?? typed;
      lab.view.go(addressOf(series, null, asOf?.trim() ? { as_of: asOf.trim() } : {}));
    },
  };
})();
