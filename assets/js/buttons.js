// Dash's entry points, and the buttons that need no server.
dash_clientside.lab = {
  start: () => void setTimeout(lab.view.start),
  controlMoved() {
    const context = dash_clientside.callback_context;
    const hasMoved = ({ id }) => context.triggered.some(({ prop_id }) => prop_id.includes(`"${id.name}",`));
    lab.controls.moved(context.inputs_list[0].filter(hasMoved).map(({ id, value }) => ({ name: id.name, value })));
  },
};

(() => {
  const BUTTONS = {
    "[data-change]": (button) => lab.view.change(JSON.parse(button.dataset.change)),
    "[data-update]": (button) => lab.updates.run(button.dataset.update),
    "a[data-page]": (link) => lab.view.go(link.href),
    "#cancel": () => lab.panels.cancel(),
    "#resume": () => lab.panels.refresh(),
    "#reset-zoom": () => lab.charts.resetZoom(),
    "#drawer"(button) {
      button.ariaExpanded = button.ariaExpanded !== "true";
      // The drawer would cover the first chart, which is what its sliders move.
      const chart = document.querySelector(".slot.chart");
      if (button.ariaExpanded === "true" && chart?.getBoundingClientRect().top > 0) chart.scrollIntoView();
    },
    "#theme": () => lab.theme.toggle(),
    async "#copy-link"() {
      try {
        await navigator.clipboard.writeText(location.origin + lab.view.address());
        const needsFile = Object.values(lab.view.settings).some((text) => text.includes("file:"));
        lab.status.say(needsFile ? "Link copied. Whoever opens it needs your file too." : "Link copied.");
      } catch {
        lab.status.say("Copy the link from the address bar.");
      }
    },
  };

  document.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    for (const [selector, press] of Object.entries(BUTTONS)) {
      const button = event.target.closest(selector);
      if (!button) continue;
      event.preventDefault();
      press(button);
    }
  });
})();
