// The view: which page is open and with what settings. The address bar always holds it.
lab.view = (() => {
  const view = { wiring: null, settings: {}, loading: true };
  let carried = {};
  let addressTimer;

  const prefix = () => JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  view.url = (path) => prefix() + path;

  // The settings that differ from the page's defaults.
  view.changed = (settings = view.settings) =>
    Object.fromEntries(Object.entries(settings).filter(([name, text]) => text !== view.wiring.defaults[name]));

  view.address = (page = view.wiring.page, settings = view.changed()) => {
    const query = new URLSearchParams(settings).toString().replaceAll("%2C", ",").replaceAll("%3A", ":");
    return view.url(page) + (query && `?${query}`);
  };

  // Browsers limit how often the address may change, so a drag writes it only when it pauses.
  function writeAddress(delay) {
    clearTimeout(addressTimer);
    addressTimer = setTimeout(() => history.replaceState(null, "", view.address()), delay);
    const { travelling } = view.wiring;
    if ("series" in view.settings && !lab.presenting.active()) {
      carried = Object.fromEntries(Object.entries(view.changed()).filter(([name]) => travelling.includes(name)));
    }
    const { last_years } = view.changed();
    if (!lab.presenting.active()) carried = { ...carried, last_years };
    if (!carried.last_years) delete carried.last_years;
    for (const link of document.querySelectorAll("nav [data-page]")) {
      link.href = view.address(link.dataset.page, carried);
      link.ariaCurrent = link.dataset.page === view.wiring.page ? "page" : null;
    }
  }

  // An empty text restores a setting's default.
  view.change = (changes) => {
    if (view.loading) return;
    const before = JSON.stringify(view.settings);
    const newSeries = "series" in changes && changes.series !== view.settings.series;
    if (newSeries) Object.assign(view.settings, { as_of: "", units: "" });
    if (newSeries && "core" in view.settings) view.settings.core = view.wiring.defaults.core;
    for (const [name, { resetBy }] of Object.entries(view.wiring.controls)) {
      if (resetBy in changes && changes[resetBy] !== view.settings[resetBy]) view.settings[name] = view.wiring.defaults[name];
    }
    for (const [name, text] of Object.entries(changes)) view.settings[name] = text || view.wiring.defaults[name];
    if (JSON.stringify(view.settings) === before) return;
    lab.panels.refresh();
    if (newSeries || ["start", "end", "last_years"].some((name) => name in changes)) lab.charts.resetZoom();
    lab.controls.sync();
    writeAddress(80);
  };

  function load() {
    clearTimeout(addressTimer);
    view.loading = true;
    lab.panels.close();
    const page = location.pathname.slice(prefix().length).replace(/\/$/, "");
    const settings = Object.fromEntries(new URLSearchParams(location.search));
    dash_clientside.set_props("route", { data: { page, settings, at: Date.now() } });
  }

  view.go = (address, { replace = false } = {}) => {
    if (view.wiring) history.replaceState(null, "", view.address());
    history[replace ? "replaceState" : "pushState"](null, "", address);
    load();
  };

  function pageArrived() {
    const text = document.querySelector("[data-wiring]")?.dataset.wiring;
    const wiring = text && JSON.parse(text);
    // Dash can mount a page's parts after the page itself.
    if (!wiring || wiring.visit === view.wiring?.visit || !document.getElementById(`end-${wiring.visit}`)) return;
    Object.assign(view, { wiring, settings: { ...wiring.settings }, loading: false });
    document.title = `${wiring.title} · Inflation Lab`;
    document.body.classList.toggle("has-side", Boolean(document.querySelector(".side")));
    scrollTo(0, 0);
    lab.charts.forgetAll();
    lab.controls.open();
    lab.panels.open(wiring);
    writeAddress(0);
    document.dispatchEvent(new CustomEvent("lab:page"));
  }

  view.start = () => {
    new MutationObserver(pageArrived).observe(document.getElementById("page"), { childList: true });
    // A jump within the page, such as the skip link's, is no new view.
    addEventListener("popstate", () => location.hash || load());
    load();
  };

  return view;
})();
