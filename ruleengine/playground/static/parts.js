// Ties the parts of a drawing (tags, nodes, arcs, words) to the decisions that made them.

export function partOf(node) {
  const { layer, start, end, value } = node.dataset;
  return { layer, value, start: Number(start), end: Number(end) };
}

/** The server's account of a drawn part. A tag in a tree may be a chosen tag, a word's category, or a candidate. */
function accountOf(sentence, { layer, start, end, value }) {
  const here = sentence.parts.filter((part) => part.start === start && part.end === end);
  const find = (wanted, fits = () => true) => here.find((part) => part.layer === wanted && fits(part.value));
  const same = (other) => other === value;
  if (layer === "tag") return find("xpos", same) ?? find("upos", same) ?? find("phrase", same) ?? find("candidates");
  if (layer === "word") return here.find((part) => part.history.length) ?? find("token");
  if (layer === "match") return find(layer, (other) => other.startsWith(`${value}(`));
  if (layer === "morphs") return find(layer, (other) => other.startsWith(`${value}:`));
  return layer === "phrase" || layer === "translation" ? find(layer, same) : find(layer);
}

/** Every decision about a drawn part in order, the one that made it, and a note for when no rule did. */
export function storyOf(sentence, drawn) {
  const account = accountOf(sentence, drawn);
  const own = (account?.history ?? []).map((number) => sentence.changes[number]);
  const isTag = ["tag", "xpos", "upos"].includes(drawn.layer);
  const isAbout = ({ layer, start, end }) =>
    start === drawn.start && end === drawn.end && (drawn.layer === "word" || (isTag && layer === "candidates"));
  const history = sentence.changes.filter((change) => own.includes(change) || isAbout(change));
  return { history, maker: own.at(-1), note: account?.note };
}

/** Each drawing is one stop for the Tab key; arrows move inside it, and Enter acts as a click. */
export function makeClickable(container, clicked) {
  for (const drawing of container.querySelectorAll(".picture, .matches")) {
    const parts = [...drawing.querySelectorAll("[data-layer]")];
    parts.forEach((node, index) => {
      const { layer, value } = partOf(node);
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
