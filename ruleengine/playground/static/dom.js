export const byId = (id) => document.getElementById(id);

/** An element. Strings among the children become text, never markup. */
export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...present(children));
  return made;
}

export function svgElement(name, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...present(children));
  return made;
}

export function fill(parent, ...children) {
  parent.replaceChildren(...present(children));
}

const present = (children) => children.flat(Infinity).filter(Boolean);

export const span = (className, ...children) => element("span", { className }, ...children);

export const link = (text, onclick) => element("button", { className: "link", onclick }, text);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Brings a node into view by scrolling only this box, so that the page stays still. */
export function reveal(box, node, margin = 26) {
  const outer = box.getBoundingClientRect(), inner = node.getBoundingClientRect();
  const shift = (before, after) => (before < margin ? before - margin : Math.min(Math.max(after + margin, 0), before - margin));
  box.scrollBy(shift(inner.left - outer.left, inner.right - outer.right), shift(inner.top - outer.top, inner.bottom - outer.bottom));
}

/** Shows a dialog, and gives the value of the button that closed it. */
export function ask(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

/** `tone` is "error", "warning" or none. */
export function say(message, tone = "") {
  Object.assign(byId("status"), { textContent: message, className: tone });
}

/** Shows an action's failure in the status line. */
export const guarded = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (error) {
    say(error.message, "error");
  }
};
