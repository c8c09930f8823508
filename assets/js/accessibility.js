// Mends what Dash's components tell a screen reader. They arrive after the page, so it watches.
(() => {
  const PARTS = "[role=slider], .ticks, .segments, .dash-input-element, .dash-dropdown, textarea, [type=file]";

  function mend(group) {
    const label = group.ariaLabel;
    for (const part of group.querySelectorAll(PARTS)) {
      part.removeAttribute("aria-labelledby");
      part.ariaLabel = part.matches(".dash-dropdown") ? `${label}: ${part.textContent}` : label;
      const help = group.querySelector(".help[id]");
      if (help) part.setAttribute("aria-describedby", help.id);
      // A slider's own value is its notch, which means nothing on a log scale.
      if (part.role === "slider") part.ariaValueText = group.querySelector(".reading").textContent;
    }
    // Real radio buttons and checkboxes, wrongly wrapped in a listbox's roles.
    for (const list of group.querySelectorAll(".ticks, .segments")) {
      list.role = list.querySelector("[type=radio]") ? "radiogroup" : "group";
      for (const option of list.querySelectorAll("label")) option.role = option.ariaSelected = null;
    }
    // An upload's invisible input would be a second stop after its button.
    for (const input of group.querySelectorAll("[type=file]")) input.tabIndex = -1;
    // A hidden input stands in for the dropdown's button in the tab order.
    for (const standIn of group.querySelectorAll(".dash-dropdown-focus-target")) {
      standIn.hidden = true;
      standIn.nextElementSibling.tabIndex = 0;
    }
  }

  const changes = new MutationObserver((records) => {
    const groups = records.map(({ target }) => (target.closest ? target : target.parentElement)?.closest(".control"));
    for (const group of new Set(groups)) if (group) mend(group);
    changes.takeRecords();
  });

  document.addEventListener("lab:page", () => {
    changes.disconnect();
    for (const group of document.querySelectorAll(".control")) {
      mend(group);
      changes.observe(group, { subtree: true, childList: true, characterData: true, attributeFilter: ["aria-selected"] });
    }
  });
})();
