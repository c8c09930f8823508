// Light or dark: the system's choice until the user makes one.
lab.theme = (() => {
  const NAME = "inflation-lab/theme";
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;

  function apply() {
    root.dataset.theme = localStorage.getItem(NAME) ?? (system.matches ? "dark" : "light");
    lab.charts.repaint();
  }

  function toggle() {
    localStorage.setItem(NAME, root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  }

  system.addEventListener("change", apply);
  apply();
  return { toggle };
})();
