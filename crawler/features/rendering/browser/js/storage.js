// Gives a page empty storage, and keeps what it has stored over a reload.

const storage = (() => {
  if (!origin.startsWith("http")) return {}; // then it has none

  // No command of the protocol takes away all that the tab's last page has left.
  if (performance.getEntriesByType("navigation")[0]?.type !== "reload") {
    window.name = "";
    sessionStorage.clear();
    localStorage.clear();
  }

  const stored = () => JSON.stringify([document.cookie, window.name, sessionStorage, localStorage]);
  const atFirst = stored();
  return { hasStored: () => stored() !== atFirst };
})();
