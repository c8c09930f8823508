// What belongs to this user stays in this browser: uploads, and a FRED key until the tab closes.
lab.store = (() => {
  const UPLOAD = "inflation-lab/upload/";
  const KEY = "inflation-lab/fred-key";
  let supplied = {};

  function uploads() {
    const found = {};
    for (const name of Object.keys(localStorage).filter((name) => name.startsWith(UPLOAD))) {
      try {
        found[name.slice(UPLOAD.length)] = JSON.parse(localStorage.getItem(name));
      } catch {
        // A damaged entry must not hide the others.
      }
    }
    return found;
  }

  function dataFor(settings) {
    const named = Object.values(settings).join(" ");
    const candidates = named.includes("file:") ? Object.entries(uploads()) : [];
    return { ...Object.fromEntries(candidates.filter(([id]) => named.includes(id))), ...supplied };
  }

  return {
    uploads,
    dataFor,
    // Throws when the browser's storage is full.
    keep: (id, snapshot) => localStorage.setItem(UPLOAD + id, JSON.stringify(snapshot)),
    remove: (id) => localStorage.removeItem(UPLOAD + id),
    // Snapshots that replace the server's data, as a slide's do.
    supply: (snapshots) => (supplied = snapshots),
    key: () => sessionStorage.getItem(KEY),
    setKey: (key) => (key ? sessionStorage.setItem(KEY, key) : sessionStorage.removeItem(KEY)),
  };
})();
