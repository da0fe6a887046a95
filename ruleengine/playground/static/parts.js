// The parts of a drawing (tags, nodes, arcs, words), which the mouse and the keyboard can choose.

/** The same for a part in the server's report and for the `dataset` of its node. */
export const keyOf = ({ layer, start, end, value }) => `${layer} ${start} ${end} ${value}`;

/** Each drawing is one stop for the Tab key; arrows move inside it, and Enter acts as a click. */
export function makeClickable(container, clicked) {
  for (const drawing of container.querySelectorAll(".picture, .matches, .layer")) {
    const parts = [...drawing.querySelectorAll("[data-layer]")];
    parts.forEach((node, index) => {
      const { layer, value } = node.dataset;
      Object.assign(node, { tabIndex: index ? -1 : 0, role: "button", ariaLabel: `${layer} ${value}` });
      node.addEventListener("click", () => clicked(node));
      node.addEventListener("keydown", (event) => {
        const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
        if (!by && event.key !== "Enter" && event.key !== " ") return;
        event.preventDefault();
        if (!by) return clicked(node);
        const next = parts.at((index + by) % parts.length);
        node.tabIndex = -1;
        next.tabIndex = 0;
        next.focus();
      });
    });
  }
}
