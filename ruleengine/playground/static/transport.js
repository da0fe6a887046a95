// Carries a request to `ruleengine serve`. An exported playground has another file of this name.

export async function send(action, request) {
  const response = await fetch(`api/${action}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
  }).catch(() => null);
  if (!response) return { error: "The server does not answer. Is `ruleengine serve` still running?" };
  return response.json().catch(() => ({ error: `The server answered with status ${response.status}.` }));
}
