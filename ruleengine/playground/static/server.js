/** The answer to one request. A refusal is thrown, with the server's reply as its `reply`. */
export async function call(action, request = {}) {
  const response = await fetch(`api/${action}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
  }).catch(() => {
    throw new Error("The server does not answer. Is `ruleengine serve` still running?");
  });
  const reply = await response.json().catch(() => ({ error: `The server answered with status ${response.status}.` }));
  if (!response.ok) throw Object.assign(new Error(reply.error), { reply });
  return reply;
}

/**
 * Runs `job` soon after the last of a burst of calls, and never twice at once, so that typing builds no queue.
 * The job receives a function that tells whether a later call has made its answer out of date.
 */
export function coalesced(job, delay) {
  let calls = 0, running = false, timer;
  async function start() {
    if (running) return;
    running = true;
    const served = calls;
    try {
      await job(() => calls !== served);
    } finally {
      running = false;
      if (calls !== served) timer = setTimeout(start, 0);
    }
  }
  return () => {
    calls += 1;
    clearTimeout(timer);
    timer = setTimeout(start, delay);
  };
}
