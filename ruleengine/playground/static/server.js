// The page's one way to the engine.
import { send } from "./transport.js";

/** The answer to one request. A refusal is thrown, with the whole reply as its `reply`. */
export async function call(action, request = {}) {
  const reply = await send(action, request);
  if (reply.error) throw Object.assign(new Error(reply.error), { reply });
  return reply;
}
