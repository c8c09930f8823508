// Loaded first. It makes `lab`, to which the other scripts add themselves: see docs/scripts.md.
window.lab = {};
window.dash_clientside ??= {};

// Elements, dialogs and downloads. Text enters as text nodes, never as HTML.
lab.dom = (() => {
  function make(tag, properties = {}, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.filter(Boolean));
    return element;
  }

  const div = (className, ...children) => make("div", { className }, ...children);
  const button = (label, onclick, properties = {}) => make("button", { type: "button", onclick, ...properties }, label);

  // The element that matches a selector, remembered, since a drag cannot afford to search the page.
  const found = new Map();
  function find(selector) {
    if (!found.get(selector)?.isConnected) found.set(selector, document.querySelector(selector));
    return found.get(selector);
  }

  function dialog(title, ...content) {
    const box = make("dialog", { className: "dialog", ariaLabel: title }, make("h2", {}, title), ...content);
    box.onclose = () => box.remove();
    document.body.appendChild(box).showModal();
    return box;
  }

  // Only letters and digits of the title reach the file's name.
  function download(content, title, extension) {
    const pieces = title.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["inflation-lab"];
    const name = `${[...pieces.join("-")].slice(0, 60).join("")}.${extension}`;
    const href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
    make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    lab.status.say(`Saved ${name}`);
  }

  return { make, div, button, find, dialog, download };
})();
