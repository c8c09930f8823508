// A menu under a button, from groups of [label, action].
lab.menu = (() => {
  const { make } = lab.dom;
  let menu, opener;

  function close(refocus) {
    if (!menu) return;
    opener.ariaExpanded = "false";
    if (refocus) opener.focus({ preventScroll: true });
    menu.remove();
    menu = null;
  }

  function item([label, action]) {
    const choose = () => {
      close(true);
      action();
    };
    return lab.dom.button(label, choose, { role: "menuitem", tabIndex: -1 });
  }

  function onkeydown(event) {
    const items = [...menu.querySelectorAll("button")];
    const at = items.indexOf(document.activeElement);
    const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 }[event.key];
    if (next !== undefined) {
      event.preventDefault();
      items.at(next % items.length).focus();
    } else if (event.key === "Escape" || event.key === "Tab") close(true);
  }

  function toggle(button, groups) {
    const wasOpen = menu && opener === button;
    close(wasOpen);
    if (wasOpen) return;
    const parts = groups.map((group) => make("div", { role: "group" }, ...group.map(item)));
    opener = button;
    opener.ariaExpanded = "true";
    const ariaLabel = button.ariaLabel ?? button.textContent;
    menu = make("div", { className: "menu", role: "menu", ariaLabel, onkeydown }, ...parts);
    button.closest("main, header").append(menu);
    const { top, bottom, right } = button.getBoundingClientRect();
    const fitsBelow = bottom + menu.offsetHeight + 8 < innerHeight;
    menu.style.top = `${fitsBelow ? bottom + 4 : Math.max(top - menu.offsetHeight - 4, 4)}px`;
    menu.style.left = `${Math.max(right - menu.offsetWidth, 4)}px`;
    menu.querySelector("button").focus({ preventScroll: true });
    menu.scrolledTo = scrollY;
  }

  addEventListener("pointerdown", ({ target }) => menu && !menu.contains(target) && !opener.contains(target) && close());
  addEventListener("scroll", () => menu && menu.scrolledTo !== scrollY && close(true));
  addEventListener("resize", () => close(true));
  document.addEventListener("lab:page", () => close());
  return { toggle };
})();
