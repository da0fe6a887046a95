// The page's one way to the engine.

/** The answer to one request. A refusal is thrown, with the whole reply as its `reply`. */
export async function call(action, request = {}) {
  const reply = await send(action, request);
  if (reply.error) throw Object.assign(new Error(reply.error), { reply });
  return reply;
}

async function send(action, request) {
  const response = await fetch(`api/${action}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
  }).catch(() => null);
  if (!response) return { error: "The server does not answer. Is `ruleengine serve` still running?" };
  return response.json().catch(() => ({ error: `The server answered with status ${response.status}.` }));
}
