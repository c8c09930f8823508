// Fetches panels' answers, and keeps for a short while those at and around a slider's position.
lab.answers = (() => {
  const KEPT = 60;
  const FRESH = 30_000; // ms, since the server's data can be updated at any time
  const kept = new Map();

  const isFinished = (reply) => Boolean(reply?.depends) && !reply.problem && !reply.pending.length;
  const keyOf = ({ panel, settings }) => JSON.stringify([panel, settings]);
  const post = (question) => lab.panels.postForJson("answer", { ...question, explain_waits: true });

  function recall(question) {
    const entry = kept.get(keyOf(question));
    return entry && performance.now() - entry.at < FRESH ? entry.reply : null;
  }

  function keep(question, reply) {
    kept.delete(keyOf(question));
    kept.set(keyOf(question), { reply, at: performance.now() });
    if (kept.size > KEPT) kept.delete(kept.keys().next().value);
    return reply;
  }

  // The server's reply, or null if there is none. With `reuse`, a finished one that is at hand serves.
  async function get(question, reuse) {
    const known = reuse && (await recall(question));
    return isFinished(known) ? known : keep(question, post(question));
  }

  // Resolves to whether the answer could be had. The server starts no long work for it.
  const getAhead = async (question) => isFinished(await keep(question, post({ ...question, ahead: true })));

  return { get, getAhead, has: (question) => Boolean(recall(question)), forget: () => kept.clear() };
})();
